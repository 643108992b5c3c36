"""What the estimator tells its caller of the sensors' calibrations."""

from typing import NamedTuple

from attiq.core.types import VECTORS, Mat3, Quat, Real, Vec3
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.dynamics import holds_body
from attiq.reference.estimator.filtering import gyro_bias
from attiq.reference.estimator.learning import gyro_matrix_variance
from attiq.reference.estimator.report import get_covariance
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.math.factor_states import factor_triple
from attiq.reference.math.quaternion import quat_identity
from attiq.reference.math.scalar import real_max, real_sqrt
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_diagonal,
    mat3_gain,
    mat3_scale,
    mat3_solve,
    vec3_add,
    vec3_dot,
    vec3_scale,
    vec3_square,
    vec3_zero,
)
from attiq.reference.sensors.calibration import (
    first_of,
    gyro_matrix,
    learns_gyro_matrix,
    tracker_mounting,
    vector_calibration,
)
from attiq.reference.state import Estimator
from attiq.settings.blocks import (
    BLOCK_MATRIX,
    BLOCK_MOTION,
    BLOCK_MOUNTING,
    BLOCK_OFFSET,
    has_block,
)


class CalibrationReport(NamedTuple):
    matrix: Mat3
    offset: Vec3
    matrix_sigma: Mat3
    offset_sigma: Vec3
    mounting: Quat
    mounting_sigma: Vec3


def sigmas_through(covariance: Mat3, matrix: Mat3) -> Vec3:
    columns = (Vec3(*column) for column in zip(*matrix, strict=True))
    return Vec3(*(real_sqrt(real_max(vec3_dot(c, mat3_apply(covariance, c)), 0)) for c in columns))


def sigmas_of(estimator: Estimator, block: int, skip: int, through: Mat3) -> Vec3:
    covariance = mat3_diagonal(estimator.real(0))
    if has_block(estimator.blocks, block):
        covariance = factor_triple(qkf_of(estimator).factor, first_of(estimator, block) + skip)
    return sigmas_through(covariance, through)


def matrix_sigmas(estimator: Estimator, block: int, matrix: Mat3) -> Mat3:
    return Mat3(*(sigmas_of(estimator, block, skip, matrix) for skip in (0, 3, 6)))


def blank_report(zero: Real) -> CalibrationReport:
    origin = vec3_zero(zero)
    return CalibrationReport(
        mat3_diagonal(zero + 1), origin, mat3_diagonal(zero), origin, quat_identity(zero), origin
    )


def per_gain(matrix: Mat3) -> Real:
    gain = mat3_gain(matrix)
    return 1 / gain if gain > type(gain)(1e-12) else type(gain)(0)


def gyro_matrix_sigmas(estimator: Estimator, matrix: Mat3) -> Mat3:
    if not learns_gyro_matrix(estimator):
        return mat3_diagonal(estimator.real(0))
    if holds_body(estimator):
        sigmas = sigmas_through(mat3_diagonal(gyro_matrix_variance(estimator)), matrix)
        return Mat3(sigmas, sigmas, sigmas)
    return matrix_sigmas(estimator, BLOCK_MOTION, matrix)


def get_gyro_calibration(estimator: Estimator) -> CalibrationReport:
    matrix, offset = gyro_matrix(estimator), estimator.settings.gyro.calibration.offset
    bias, scale = mat3_solve(matrix, gyro_bias(estimator)), per_gain(matrix)
    report = blank_report(estimator.real(0))._replace(
        matrix=matrix,
        offset=vec3_add(offset, bias) if vec3_square(bias) < 1e24 else offset,
        matrix_sigma=gyro_matrix_sigmas(estimator, matrix),
    )
    if (core := get_covariance(estimator)) is None:
        return report
    covariance = Mat3(*(Vec3(*row[STATE_BIAS:]) for row in core[STATE_BIAS:]))
    return report._replace(
        offset_sigma=sigmas_through(covariance, mat3_scale(matrix, scale * scale))
    )


def get_vector_calibration(estimator: Estimator, vector: int) -> CalibrationReport:
    found, blank = vector_calibration(estimator, vector), blank_report(estimator.real(0))
    offset_sigma = sigmas_of(estimator, BLOCK_OFFSET + vector, 0, blank.matrix)
    return blank._replace(
        matrix=found.matrix,
        offset=found.offset,
        matrix_sigma=matrix_sigmas(estimator, BLOCK_MATRIX + vector, found.matrix),
        offset_sigma=vec3_scale(offset_sigma, per_gain(found.matrix)),
        mounting_sigma=sigmas_of(estimator, BLOCK_MOUNTING + vector, 0, blank.matrix),
    )


def get_tracker_calibration(estimator: Estimator, tracker: int) -> CalibrationReport:
    blank = blank_report(estimator.real(0))
    return blank._replace(
        mounting=tracker_mounting(estimator, tracker),
        mounting_sigma=sigmas_of(estimator, BLOCK_MOUNTING + VECTORS + tracker, 0, blank.matrix),
    )

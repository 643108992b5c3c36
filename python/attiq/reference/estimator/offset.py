"""A magnetometer's offset: from its own fit at first, and from the filter once that is close."""

from attiq.core.types import VECTORS, Mat3, Quat, Real, Vec3
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.math.factor import FLOOR, factor_add_noise
from attiq.reference.math.quaternion import quat_rotate_back, quat_vector
from attiq.reference.math.scalar import real_flush, real_max, real_min
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_diagonal,
    mat3_trace,
    vec3_all,
    vec3_dot,
    vec3_scale,
    vec3_square,
)
from attiq.reference.monitor.evidence import clear_evidence
from attiq.reference.motion.gyro import calibrated
from attiq.reference.motion.motion import Carry
from attiq.reference.sensors.calibration import attitude_then, first_of
from attiq.reference.sensors.offset_fit import (
    TYPICAL_FIELD,
    FitSample,
    KnownAxis,
    fit_is_coarse,
    fit_offset,
    is_unit_length,
)
from attiq.reference.sensors.sensor import SensorSample, own_or
from attiq.reference.solvers.solvers import Pair
from attiq.reference.state import Estimator
from attiq.settings.blocks import BLOCK_OFFSET, has_block

MOVING_TIME = 100
WALK_GROWTH = 4


def learns_offset(estimator: Estimator, sensor: int) -> bool:
    return sensor < VECTORS and has_block(estimator.blocks, BLOCK_OFFSET + sensor)


def known_axis(covariance: Mat3, attitude: Quat, axis: Vec3) -> KnownAxis:
    along = vec3_dot(axis, mat3_apply(covariance, axis))
    return KnownAxis(
        Pair(quat_rotate_back(attitude, axis), axis), abs(mat3_trace(covariance) - along)
    )


def find_known_axes(estimator: Estimator, since: Carry) -> list[KnownAxis]:
    modes = estimator.monitor.modes
    has_direction = (
        modes.idle < estimator.settings.coast_after and vec3_square(modes.last_reference) > 0
    )
    lone = [modes.last_reference] if has_direction else []
    axes = mat3_diagonal(estimator.real(1)) if modes.is_fixed else lone
    attitude = attitude_then(estimator, since)
    return [known_axis(estimator.covariance.attitude, attitude, axis) for axis in axes]


def acquire_offset(estimator: Estimator, sensor: int, sample: SensorSample, since: Carry) -> bool:
    """True while the offset is still coarse."""
    learnt = estimator.learnt
    if not learns_offset(estimator, sensor) or learnt.fit[sensor].is_over or sample.strength <= 0:
        return False
    settings, fit = estimator.settings.vector[sensor], learnt.fit[sensor]
    reading = calibrated(settings.calibration, quat_vector(sample.measured))
    if is_unit_length(fit, reading):
        sample.strength = estimator.real(0)
        return False
    field = vec3_scale(sample.unit.reference, sample.strength)
    sigma = own_or(sample.sigma, own_or(settings.noise, settings.sigma))
    if result := fit_offset(
        fit,
        settings,
        FitSample(
            reading, field, sigma, sample.reference_variance, find_known_axes(estimator, since)
        ),
    ):
        learnt.vector[sensor] = result.calibration
        first = first_of(estimator, BLOCK_OFFSET + sensor)
        qkf_of(estimator).factor.d[first : first + 3] = vec3_all(real_max(result.variance, FLOOR))
    is_coarse = fit_is_coarse(fit)
    fit.is_over = learnt.is_open and not is_coarse
    return is_coarse


def reopen_offset(estimator: Estimator, sensor: int, error: Real) -> None:
    learnt = estimator.learnt
    if error <= 0 or not (
        learns_offset(estimator, sensor) and learnt.fit[sensor].is_over and learnt.is_open
    ):
        return
    variance = real_flush(error * TYPICAL_FIELD**2)
    for i in range(3):
        factor_add_noise(
            qkf_of(estimator).factor, first_of(estimator, BLOCK_OFFSET + sensor) + i, variance
        )
    walk = WALK_GROWTH * learnt.added_walk[sensor] + variance / MOVING_TIME
    learnt.added_walk[sensor] = real_min(walk, 1)
    clear_evidence(estimator.monitor.sensor[sensor].evidence)

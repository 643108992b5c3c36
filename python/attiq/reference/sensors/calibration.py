"""The calibration that is in force for each sensor, and its blocks of states."""

from collections.abc import Sequence
from dataclasses import replace

from attiq.core.types import TRACKERS, VECTORS, Mat3, Quat, Real, Vec3
from attiq.reference.filters.observation import Observation
from attiq.reference.learnt_state import Learnt, unlearnt
from attiq.reference.light_state import Light
from attiq.reference.math.quaternion import (
    quat_axes,
    quat_conjugate,
    quat_flush,
    quat_from_angle,
    quat_identity,
    quat_multiply,
    quat_rotate_back,
    quat_unit,
)
from attiq.reference.math.scalar import real_flush, real_max
from attiq.reference.math.vector import (
    mat3_flush,
    mat3_gain,
    mat3_multiply,
    vec3_add,
    vec3_add_scaled,
    vec3_flush,
    vec3_square,
    vec3_zero,
)
from attiq.reference.motion.motion import Carry
from attiq.reference.state import Estimator
from attiq.settings.blocks import (
    BLOCK_ALBEDO,
    BLOCK_FIELD,
    BLOCK_MATRIX,
    BLOCK_MOTION,
    BLOCK_MOUNTING,
    BLOCK_NORMALS,
    BLOCK_OFFSET,
    block_size,
    blocks_of_sensor,
    has_block,
    prior_sigmas,
    states_before,
)
from attiq.settings.structs import Calibration, CoreSettings


def attitude_then(estimator: Estimator, since: Carry) -> Quat:
    now = estimator.filter.mean.attitude.quaternion
    return now if since.turn is None else quat_multiply(now, quat_conjugate(since.turn))


def blocks_of_vector(vector: int) -> int:
    return sum(1 << block for block in blocks_of_sensor(vector).values())


def first_of(estimator: Estimator, block: int) -> int:
    return states_before(estimator.blocks, block)


def learns_gyro_matrix(estimator: Estimator) -> bool:
    is_wanted = bool(estimator.settings.gyro.matrix_sigma > 0)
    return has_block(estimator.blocks, BLOCK_MOTION) and is_wanted


def gyro_matrix(estimator: Estimator) -> Mat3:
    if learns_gyro_matrix(estimator):
        return estimator.learnt.gyro
    return estimator.settings.gyro.calibration.matrix


def vector_calibration(estimator: Estimator, vector: int) -> Calibration:
    if estimator.blocks & blocks_of_vector(vector):
        return estimator.learnt.vector[vector]
    return estimator.settings.vector[vector].calibration


def tracker_mounting(estimator: Estimator, tracker: int) -> Quat:
    if has_block(estimator.blocks, BLOCK_MOUNTING + VECTORS + tracker):
        return estimator.learnt.tracker[tracker].turn
    return estimator.settings.tracker[tracker].mounting


def block_prior_variance(settings: CoreSettings, block: int) -> Real:
    sigma = real_flush(prior_sigmas(settings)[block])
    return sigma * sigma


def start_calibrations(estimator: Estimator, kept: int) -> None:
    learnt, fresh, zero = estimator.learnt, unlearnt(estimator.settings), estimator.real(0)
    if not has_block(kept, BLOCK_ALBEDO):
        estimator.light.clouds = vec3_zero(zero)
    if not has_block(kept, BLOCK_NORMALS):
        estimator.light.mounting = quat_identity(zero)
    if not has_block(kept, BLOCK_FIELD):
        learnt.field = fresh.field
    if not has_block(kept, BLOCK_MOTION):
        learnt.gyro = fresh.gyro
    for i in range(VECTORS):
        if not kept & blocks_of_vector(i):
            learnt.vector[i] = fresh.vector[i]
    for i in range(TRACKERS):
        if not has_block(kept, BLOCK_MOUNTING + VECTORS + i):
            learnt.tracker[i] = fresh.tracker[i]


def put_block(
    estimator: Estimator, block: int, measurement: Observation, parts: Sequence[Sequence[Real]]
) -> None:
    """Lengthens the rows to the end of a block. Those beyond `parts` get zeros there."""
    first = first_of(estimator, block)
    for row in measurement.rows:
        row.h += [estimator.real(0)] * (first + block_size(block) - len(row.h))
    for row, part in zip(measurement.rows, parts, strict=False):
        row.h[first:] = part


def observe_mounting(
    estimator: Estimator, sensor: int, since: Carry, measurement: Observation
) -> None:
    if has_block(estimator.blocks, BLOCK_MOUNTING + sensor):
        parts = [quat_rotate_back(attitude_then(estimator, since), a) for a in measurement.axes]
        put_block(estimator, BLOCK_MOUNTING + sensor, measurement, parts)


def corrected_matrix(matrix: Mat3, error: Mat3) -> Mat3:
    """(I + error) matrix."""
    return mat3_flush(Mat3(*map(vec3_add, matrix, mat3_multiply(error, matrix))))


def correct_vector_matrix(learnt: Learnt, vector: int, error: Mat3) -> None:
    old = learnt.vector[vector]
    learnt.vector[vector] = replace(old, matrix=corrected_matrix(old.matrix, error))


def turned(mounting: Quat, angle: Vec3) -> Quat:
    return quat_flush(quat_unit(quat_multiply(quat_from_angle(angle), mounting)))


def correct_mounting(learnt: Learnt, sensor: int, angle: Vec3) -> None:
    if sensor >= VECTORS:
        mounting = learnt.tracker[sensor - VECTORS]
        mounting.turn = turned(mounting.turn, angle)
        return
    x, y, z = quat_axes(quat_conjugate(quat_from_angle(angle)))
    error = Mat3(x._replace(x=x.x - 1), y._replace(y=y.y - 1), z._replace(z=z.z - 1))
    correct_vector_matrix(learnt, sensor, error)


def correct_light(light: Light, block: int, correction: Vec3) -> None:
    if block == BLOCK_ALBEDO:
        clouds = vec3_flush(vec3_add(light.clouds, correction))
        light.clouds = clouds if vec3_square(clouds) < 1 else light.clouds
    else:
        light.mounting = turned(light.mounting, correction)


def correct_block(estimator: Estimator, block: int, correction: Sequence[Real]) -> None:
    triples = [Vec3(*correction[i : i + 3]) for i in range(0, block_size(block), 3)]
    learnt = estimator.learnt
    if block >= BLOCK_NORMALS:
        correct_light(estimator.light, block, triples[0])
    elif block >= BLOCK_MOUNTING:
        correct_mounting(learnt, block - BLOCK_MOUNTING, triples[0])
    elif block >= BLOCK_MATRIX:
        correct_vector_matrix(learnt, block - BLOCK_MATRIX, Mat3(*triples))
    elif block == BLOCK_MOTION:
        learnt.gyro = corrected_matrix(learnt.gyro, Mat3(*triples))
    elif block >= BLOCK_OFFSET:
        old = learnt.vector[block - BLOCK_OFFSET]
        gain = real_max(mat3_gain(old.matrix), 1e-12)
        offset = vec3_flush(vec3_add_scaled(old.offset, triples[0], 1 / gain))
        learnt.vector[block - BLOCK_OFFSET] = replace(old, offset=offset)
    else:
        learnt.field = vec3_flush(vec3_add(learnt.field, triples[0]))

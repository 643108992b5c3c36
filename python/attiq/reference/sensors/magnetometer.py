"""A magnetometer. Its rows are in radians: two angles, and the share that the strength lacks."""

from attiq.core.codes import Role, Status
from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.filters.observation import Observation
from attiq.reference.math.factor_update import LinearRow
from attiq.reference.math.quaternion import quat_axes, quat_rotate_back, quat_vector
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt, real_within
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_apply_transposed,
    mat3_gain,
    mat3_trace,
    vec3_add,
    vec3_cross,
    vec3_dot,
    vec3_is_direction,
    vec3_scale,
    vec3_square,
    vec3_zero,
)
from attiq.reference.motion.gyro import calibrated
from attiq.reference.motion.motion import Carry, motion_rate
from attiq.reference.sensors.calibration import (
    attitude_then,
    observe_mounting,
    put_block,
    vector_calibration,
)
from attiq.reference.sensors.direction import (
    observe_direction,
    observe_direction_sample,
    read_direction,
)
from attiq.reference.sensors.offset_fit import TYPICAL_FIELD
from attiq.reference.sensors.sensor import LARGEST_SIGMA, SensorOperations, SensorSample, own_or
from attiq.settings.blocks import BLOCK_FIELD, BLOCK_MATRIX, BLOCK_OFFSET, has_block

WEAKEST_FIELD = 10
STRONGEST_FIELD = 100
FIELD_TURN_RATE = 2e-3
LASTING_TURN = 1


def noise_variance(sample: SensorSample, strength: Real) -> Real:
    settings = sample.estimator.settings.vector[sample.index]
    if settings.noise > 0:
        sigma = own_or(sample.sigma, settings.noise) / strength
    else:
        sigma = own_or(sample.sigma, settings.sigma)
    return real_min(real_max(sigma * sigma, 1e-18), 1e8)


def second_order_variance(covariance: Mat3, field: Vec3) -> Real:
    whole = real_flush(mat3_trace(covariance))
    across = abs(whole - vec3_dot(field, mat3_apply(covariance, field)))
    return 0.25 * (whole * real_flush(across))


def lasting_samples(sample: SensorSample) -> Real:
    rate = motion_rate(sample.estimator.motion, sample.estimator.filter.mean)
    turn = (real_sqrt(vec3_square(rate)) + FIELD_TURN_RATE) * sample.interval
    return 1 + LASTING_TURN / real_max(turn, 1e-6)


def observe_blocks(
    sample: SensorSample, since: Carry, strength: Real, measurement: Observation
) -> None:
    estimator, field = sample.estimator, measurement.pair.reference
    axes = quat_axes(attitude_then(estimator, since))
    along = [*(vec3_cross(axis, field) for axis in measurement.axes), field]
    in_body = [mat3_apply(axes, each) for each in along]
    if has_block(estimator.blocks, BLOCK_FIELD):
        put_block(
            estimator, BLOCK_FIELD, measurement, [vec3_scale(a, -1 / strength) for a in along]
        )
    if has_block(estimator.blocks, BLOCK_OFFSET + sample.index):
        matrix = estimator.learnt.vector[sample.index].matrix
        scale = -1 / (strength * mat3_gain(matrix))
        parts = [vec3_scale(mat3_apply_transposed(matrix, each), scale) for each in in_body]
        put_block(estimator, BLOCK_OFFSET + sample.index, measurement, parts)
    if has_block(estimator.blocks, BLOCK_MATRIX + sample.index):
        products = [[b * a for a in each for b in in_body[2]] for each in in_body]
        put_block(estimator, BLOCK_MATRIX + sample.index, measurement, products)
    observe_mounting(estimator, sample.index, since, measurement)


def observe_vector(sample: SensorSample, since: Carry) -> Observation:
    estimator = sample.estimator
    field = vec3_scale(sample.unit.reference, sample.strength)
    body = calibrated(vector_calibration(estimator, sample.index), quat_vector(sample.measured))
    second_order = inflation = estimator.real(0)
    if estimator.learnt.is_open:
        field = vec3_add(field, estimator.learnt.field)
        second_order = second_order_variance(estimator.covariance.attitude, sample.unit.reference)
        inflation = second_order * lasting_samples(sample)
    if not vec3_is_direction(body) or not vec3_is_direction(field):
        return observe_direction_sample(sample, since)
    if since.turn is not None:
        body = quat_rotate_back(since.turn, body)
    strength, measured = real_sqrt(vec3_square(field)), real_sqrt(vec3_square(body))
    variance = noise_variance(sample, strength) + inflation
    measurement = observe_direction(
        estimator.filter.mean.attitude.quaternion,
        vec3_scale(body, 1 / measured),
        vec3_scale(field, 1 / strength),
        variance + since.variance,
    )
    lack = real_max(1 - measured / strength, -1e6)
    measurement.rows.append(LinearRow(list(vec3_zero(lack)), lack, variance))
    measurement.shortfall, measurement.lasting, measurement.inflation = (
        lack,
        second_order,
        inflation,
    )
    observe_blocks(sample, since, strength, measurement)
    return measurement


def likely_strength(sample: SensorSample) -> Real:
    is_in_microtesla = real_within(sample.length, WEAKEST_FIELD, STRONGEST_FIELD)
    typical = sample.estimator.real(TYPICAL_FIELD)
    return own_or(sample.strength, sample.length if is_in_microtesla else typical)


def read_field(sample: SensorSample) -> Status:
    settings = sample.estimator.settings.vector[sample.index]
    if (status := read_direction(sample)) != Status.OK:
        return status
    is_given = settings.role == Role.DIRECTION
    if is_given and not real_within(sample.strength, WEAKEST_FIELD, STRONGEST_FIELD):
        sample.strength = sample.estimator.real(0)
    if sample.sigma > 0 and settings.noise > 0:
        sample.angle_sigma = real_min(sample.sigma / likely_strength(sample), LARGEST_SIGMA)
    return Status.OK


def observe_field(sample: SensorSample, since: Carry) -> Observation:
    return (observe_vector if sample.strength > 0 else observe_direction_sample)(sample, since)


MAGNETOMETER_OPERATIONS = SensorOperations(read_field, observe_field)

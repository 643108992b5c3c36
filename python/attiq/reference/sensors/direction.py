"""A sensor that gives a direction in the body, such as a Sun sensor."""

from attiq.core.codes import Status
from attiq.core.types import Quat, Real, Vec3
from attiq.reference.filters.observation import Observation, angle_row
from attiq.reference.math.quaternion import quat_between, quat_rotate, quat_rotate_back, quat_vector
from attiq.reference.math.scalar import real_sqrt
from attiq.reference.math.vector import (
    vec3_cross,
    vec3_is_direction,
    vec3_perpendicular,
    vec3_scale,
    vec3_square,
    vec3_unit,
)
from attiq.reference.motion.gyro import calibrated
from attiq.reference.motion.motion import Carry
from attiq.reference.sensors.calibration import (
    blocks_of_vector,
    observe_mounting,
    vector_calibration,
)
from attiq.reference.sensors.reference import find_reference
from attiq.reference.sensors.sensor import SensorOperations, SensorSample, own_or
from attiq.reference.solvers.solvers import Pair


def observe_direction(estimate: Quat, body: Vec3, reference: Vec3, variance: Real) -> Observation:
    innovation = quat_between(quat_rotate(estimate, body), reference)
    across = vec3_perpendicular(reference)
    rows = [angle_row(a, innovation, variance) for a in (across, vec3_cross(reference, across))]
    return Observation(rows, 2, innovation, Pair(body, reference))


def read_direction(sample: SensorSample) -> Status:
    reading = quat_vector(sample.measured)
    body = calibrated(sample.estimator.settings.vector[sample.index].calibration, reading)
    if not vec3_is_direction(body) or not vec3_square(reading) >= 1e-24:
        return Status.BAD_VALUE
    sample.length = real_sqrt(vec3_square(body))
    sample.unit = sample.unit._replace(body=vec3_scale(body, 1 / sample.length))
    return find_reference(sample)


def learnt_direction(sample: SensorSample) -> Vec3:
    body = calibrated(
        vector_calibration(sample.estimator, sample.index), quat_vector(sample.measured)
    )
    return vec3_unit(body) if vec3_is_direction(body) else sample.unit.body


def observe_direction_sample(sample: SensorSample, since: Carry) -> Observation:
    estimator, (body, reference) = sample.estimator, sample.unit
    sigma = own_or(sample.angle_sigma, estimator.settings.vector[sample.index].sigma)
    if estimator.blocks & blocks_of_vector(sample.index):
        body = learnt_direction(sample)
    if since.turn is not None:
        body = quat_rotate_back(since.turn, body)
    estimate = estimator.filter.mean.attitude.quaternion
    measurement = observe_direction(estimate, body, reference, sigma * sigma + since.variance)
    observe_mounting(estimator, sample.index, since, measurement)
    return measurement


DIRECTION_OPERATIONS = SensorOperations(read_direction, observe_direction_sample)

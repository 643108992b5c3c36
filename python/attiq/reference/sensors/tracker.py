"""A star tracker, or any sensor that gives a whole attitude."""

from attiq.core.codes import Status
from attiq.core.types import VECTORS, Quat, Real, Vec3
from attiq.reference.filters.observation import Observation, angle_row, no_pair
from attiq.reference.math.quaternion import (
    quat_axes,
    quat_conjugate,
    quat_is_rotation,
    quat_multiply,
    quat_shortest,
    quat_unit,
    quat_vector,
)
from attiq.reference.math.scalar import real_min
from attiq.reference.math.vector import vec3_add, vec3_all, vec3_scale, vec3_squares, vec3_zero
from attiq.reference.motion.motion import Carry
from attiq.reference.sensors.calibration import observe_mounting, tracker_mounting
from attiq.reference.sensors.sensor import LARGEST_SIGMA, SensorOperations, SensorSample
from attiq.reference.solvers.solvers import Pair


def observe_attitude(estimate: Quat, measured: Quat, sensor: Quat, variance: Vec3) -> Observation:
    innovation = quat_shortest(quat_multiply(measured, quat_conjugate(estimate)))
    rows = [angle_row(a, innovation, v) for a, v in zip(quat_axes(sensor), variance, strict=True)]
    return Observation(rows, 3, innovation, no_pair(innovation.w))


def read_tracker(sample: SensorSample) -> Status:
    sample.unit = Pair(quat_vector(quat_shortest(sample.measured)), vec3_zero(sample.strength))
    return Status.OK if quat_is_rotation(sample.measured) else Status.BAD_VALUE


def scaled_to(sigma: Vec3, least: Real) -> Vec3:
    scaled = vec3_scale(sigma, least / real_min(real_min(sigma.x, sigma.y), sigma.z))
    return Vec3(*(real_min(each, LARGEST_SIGMA) for each in scaled))


def observe_tracker_sample(sample: SensorSample, since: Carry) -> Observation:
    estimator, tracker = sample.estimator, quat_unit(sample.measured)
    stated = estimator.settings.tracker[sample.index].sigma
    sigma = scaled_to(stated, sample.sigma) if sample.sigma > 0 else stated
    mounting = quat_unit(tracker_mounting(estimator, sample.index))
    then = quat_multiply(tracker, quat_conjugate(mounting))
    measurement = observe_attitude(
        estimator.filter.mean.attitude.quaternion,
        then if since.turn is None else quat_multiply(then, since.turn),
        tracker,
        vec3_add(vec3_squares(sigma), vec3_all(since.variance)),
    )
    observe_mounting(estimator, VECTORS + sample.index, since, measurement)
    return measurement


TRACKER_OPERATIONS = SensorOperations(read_tracker, observe_tracker_sample)

"""Vector and tracker samples: read by their sensor's model, carried to the present, and fused."""

from attiq.core.codes import Flag, Role, Status
from attiq.core.fields import real_screened
from attiq.core.types import TRACKERS, VECTORS, Quat, Real, Vec3
from attiq.reference.estimator.dynamics import knows_body
from attiq.reference.estimator.filtering import filter_of
from attiq.reference.estimator.fuse import fuse, repeats_itself
from attiq.reference.estimator.offset import acquire_offset
from attiq.reference.estimator.samples import TrackerSample, VectorSample
from attiq.reference.estimator.step import step_covariance
from attiq.reference.estimator.timeline import carry_from, reach_stamp
from attiq.reference.estimator.unsure_reference import fuse_unsure
from attiq.reference.filters.observation import Observation, no_pair
from attiq.reference.math.quaternion import quat_of
from attiq.reference.math.scalar import real_max, real_within
from attiq.reference.math.screen import quat_screened, vec3_screened
from attiq.reference.math.vector import vec3_scale, vec3_zero
from attiq.reference.monitor.frozen import is_repeating
from attiq.reference.monitor.gate import accept_sample, raise_flag, refuse
from attiq.reference.monitor.modes import monitor_heard
from attiq.reference.monitor.position import watch_position
from attiq.reference.monitor.sensors import is_tracker, sensor_settings
from attiq.reference.monitor.strength import watch_strength
from attiq.reference.motion.motion import Carry
from attiq.reference.motion.surroundings import meet_field, meet_position
from attiq.reference.sensors.direction import DIRECTION_OPERATIONS
from attiq.reference.sensors.magnetometer import MAGNETOMETER_OPERATIONS
from attiq.reference.sensors.sensor import (
    LARGEST_SIGMA,
    LEAST_SIGMA,
    SensorOperations,
    SensorSample,
)
from attiq.reference.sensors.tracker import TRACKER_OPERATIONS
from attiq.reference.state import Estimator, Monitor
from attiq.settings.blocks import is_magnetometer
from attiq.settings.structs import CoreSettings


def model_of(settings: CoreSettings, sensor: int) -> SensorOperations:
    if sensor >= VECTORS:
        return TRACKER_OPERATIONS
    return (
        MAGNETOMETER_OPERATIONS
        if is_magnetometer(settings.vector[sensor])
        else DIRECTION_OPERATIONS
    )


def unread(
    estimator: Estimator, index: int, time: int, measured: Quat, reference: Vec3, sigma: Real
) -> SensorSample:
    zero = estimator.real(0)
    given = time, measured, reference, real_screened(sigma)
    return SensorSample(estimator, index, *given, zero, no_pair(zero), zero, zero, zero, zero)


def has_field_role(settings: CoreSettings, sensor: int) -> bool:
    return not is_tracker(sensor) and settings.vector[sensor].role == Role.FIELD


def take_sigma(monitor: Monitor, sensor: int, sample: SensorSample) -> bool:
    if not real_within(sample.sigma, 0, LARGEST_SIGMA):
        return False
    if sample.sigma > 0:
        sample.sigma = real_max(sample.sigma, LEAST_SIGMA)
        monitor.repetition[sensor].has_sigmas = True
    sample.angle_sigma = sample.sigma
    return True


def admit(estimator: Estimator, sensor: int, sample: SensorSample) -> Carry | Status:
    if not take_sigma(estimator.monitor, sensor, sample):
        return Status.BAD_VALUE
    status = model_of(estimator.settings, sensor).read(sample)
    raise_flag(estimator.monitor, sample.flags)
    if (status := status or reach_stamp(estimator, sensor, sample.time)) != Status.OK:
        return status
    step_covariance(estimator, estimator.real(0))
    since = carry_from(estimator, sample.time, sensor_settings(estimator.settings, sensor).delay)
    if (
        isinstance(since, Status)
        or not has_field_role(estimator.settings, sensor)
        or sample.is_bridged
    ):
        return since
    return watch_position(estimator.monitor, sensor, sample.time, sample.reference) or since


def add_strength(
    estimator: Estimator, sensor: int, sample: SensorSample, measurement: Observation
) -> None:
    lacks_it = measurement.shortfall is None and has_field_role(estimator.settings, sensor)
    has_length = sample.strength > 0 and not real_within(sample.length, 0.8, 1.2)
    if lacks_it and has_length and not estimator.monitor.repetition[sensor].has_sigmas:
        sigma = estimator.settings.vector[sensor].sigma
        watch_strength(
            estimator.monitor, sensor, sample.length / sample.strength, sigma, measurement
        )


def note_surroundings(estimator: Estimator, sensor: int, sample: SensorSample) -> None:
    if not knows_body(estimator) or is_tracker(sensor):
        return
    around, is_located = estimator.body.model.around, has_field_role(estimator.settings, sensor)
    if is_located:
        meet_position(around, sample.reference)
    if (is_located or is_magnetometer(estimator.settings.vector[sensor])) and sample.strength > 0:
        meet_field(around, vec3_scale(sample.unit.reference, sample.strength))


def pass_over(monitor: Monitor, sensor: int) -> Status:
    if monitor.repetition[sensor].frozen:
        raise_flag(monitor, Flag.VECTOR_0 << sensor)
        return refuse(monitor, sensor, Status.FROZEN)
    monitor_heard(monitor, sensor)
    return accept_sample(monitor, sensor)


def use_sample(estimator: Estimator, sensor: int, sample: SensorSample, since: Carry) -> Status:
    monitor, state = estimator.monitor, estimator.monitor.sensor[sensor]
    note_surroundings(estimator, sensor, sample)
    sample.interval = state.age if state.age > 0 else state.interval
    is_repeat = repeats_itself(estimator, sensor, sample.unit, state.age, sample.angle_sigma)
    if is_repeat and is_repeating(monitor.repetition[sensor]):
        return pass_over(monitor, sensor)
    is_coarse = acquire_offset(estimator, sensor, sample, since)
    measurement = model_of(estimator.settings, sensor).observe(sample, since)
    measurement.is_coarse, measurement.is_coloured = is_coarse, is_repeat or since.is_guessed
    add_strength(estimator, sensor, sample, measurement)
    if sample.reference_variance > 0:
        return fuse_unsure(estimator, sensor, measurement, sample.reference_variance)
    return fuse(estimator, sensor, measurement)


def add_sample(estimator: Estimator, sensor: int, sample: SensorSample, invalid: bool) -> Status:
    since: Carry | Status = Status.DISABLED
    if sensor_settings(estimator.settings, sensor).enabled:
        since = Status.INVALID if invalid else admit(estimator, sensor, sample)
    if isinstance(since, Status):
        return refuse(estimator.monitor, sensor, since)
    return use_sample(estimator, sensor, sample, since)


def add_vector_with_sigma(
    estimator: Estimator, vector: int, sample: VectorSample, sigma: Real
) -> Status:
    if not 0 <= vector < VECTORS:
        return Status.UNSUPPORTED
    measured = quat_of(vec3_screened(sample.measured), 0)
    given = unread(estimator, vector, sample.time, measured, vec3_screened(sample.reference), sigma)
    return add_sample(estimator, vector, given, sample.invalid)


def add_tracker_with_sigma(
    estimator: Estimator, tracker: int, sample: TrackerSample, sigma: Real
) -> Status:
    if not 0 <= tracker < TRACKERS:
        return Status.UNSUPPORTED
    if not filter_of(estimator).takes_attitudes:
        return refuse(estimator.monitor, VECTORS + tracker, Status.UNSUPPORTED)
    measured = quat_screened(sample.measured)
    given = unread(estimator, tracker, sample.time, measured, vec3_zero(estimator.real(0)), sigma)
    return add_sample(estimator, VECTORS + tracker, given, sample.invalid)


def add_vector(estimator: Estimator, vector: int, sample: VectorSample) -> Status:
    return add_vector_with_sigma(estimator, vector, sample, estimator.real(0))


def add_tracker(estimator: Estimator, tracker: int, sample: TrackerSample) -> Status:
    return add_tracker_with_sigma(estimator, tracker, sample, estimator.real(0))

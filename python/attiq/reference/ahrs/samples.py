"""Each sample is checked, carried to the present and summed, until one closes its window."""

from attiq.core.codes import Role, Status
from attiq.core.types import VECTORS, Mat3, Real, Vec3
from attiq.reference.ahrs.state import (
    Ahrs,
    Compass,
    Window,
    count_sample,
    is_terrestrial,
    shape_square,
)
from attiq.reference.ahrs.window import use_window
from attiq.reference.estimator.filtering import attitude_of
from attiq.reference.estimator.samples import VectorSample
from attiq.reference.estimator.sensors import add_vector
from attiq.reference.estimator.timeline import carry_from, reach_stamp
from attiq.reference.math.quaternion import quat_axes, quat_rotate_back
from attiq.reference.math.scalar import WORD, real_min, real_within, time_between
from attiq.reference.math.screen import vec3_screened
from attiq.reference.math.vector import mat3_apply_transposed, vec3_add, vec3_flush, vec3_square
from attiq.reference.monitor.gate import refuse
from attiq.reference.motion.gyro import calibrated
from attiq.reference.state import Estimator

LARGEST_ACCELERATION_SQUARED = 2.4e5
LARGEST_FIELD_RATIO_SQUARED = 1e4
MOST_SAMPLES = 4096
FIELD_SAMPLES = 8


def is_within(start: int, stamp: int, span: int) -> bool:
    return 0 <= time_between(start, stamp) < span


def is_open(window: Window, stamp: int, interval: int) -> bool:
    return (
        is_within(window.opened, stamp, interval)
        and window.has_opened
        and window.samples < MOST_SAMPLES
    )


def is_spare(compass: Compass, sample: VectorSample, interval: int) -> bool:
    return (
        is_within(compass.latest, sample.time, interval // FIELD_SAMPLES)
        and is_open(compass.window, sample.time, interval)
        and bool(1e-22 <= vec3_square(sample.measured) <= compass.largest_spare)
    )


def is_zero(reading: Vec3) -> bool:
    return all(abs(part) < 1e-12 for part in reading)


def is_field(compass: Compass, estimator: Estimator, vector: int, square: Real) -> bool:
    return bool(
        square <= LARGEST_FIELD_RATIO_SQUARED * shape_square(compass.known)
        or compass.known.weight <= 0
        or estimator.monitor.sensor[vector].age >= estimator.settings.coast_after
    )


def carry_reading(estimator: Estimator, vector: int, stamp: int, body: Vec3) -> Vec3 | Status:
    if (status := reach_stamp(estimator, vector, stamp)) != Status.OK:
        return status
    delay = estimator.settings.vector[vector].sensor.delay
    if isinstance(since := carry_from(estimator, stamp, delay), Status):
        return since
    return body if since.turn is None else quat_rotate_back(since.turn, body)


def await_gravity(estimator: Estimator, vector: int) -> Status:
    report = estimator.monitor.sensor[vector].report
    report.status, report.refused = Status.NO_GRAVITY, (report.refused + 1) & WORD
    return Status.NO_GRAVITY


def sum_sample(
    ahrs: Ahrs, estimator: Estimator, vector: int, sample: VectorSample, reading: Vec3
) -> Status:
    settings = estimator.settings.vector[vector]
    body = carry_reading(estimator, vector, sample.time, reading)
    if isinstance(body, Status):
        return refuse(estimator.monitor, vector, body)
    axes, window = quat_axes(attitude_of(estimator)), ahrs.gravity.window
    if settings.role == Role.COMPASS:
        window, ahrs.compass.latest = ahrs.compass.window, sample.time
        largest = LARGEST_FIELD_RATIO_SQUARED * vec3_square(sample.measured)
        ahrs.compass.largest_spare = real_min(largest, 1e18)
        ahrs.compass.axes = Mat3(*map(vec3_add, ahrs.compass.axes, axes))
    window.body = vec3_add(window.body, vec3_flush(body))
    window.turned = vec3_add(window.turned, vec3_flush(mat3_apply_transposed(axes, body)))
    window.rate = vec3_add(window.rate, estimator.motion.gyro.rate)
    window.samples = (window.samples + 1) & WORD
    if is_open(window, sample.time, ahrs.settings.interval):
        return count_sample(estimator, vector, window.verdict)
    return use_window(ahrs, estimator, vector, sample)


def add_terrestrial(ahrs: Ahrs, estimator: Estimator, vector: int, sample: VectorSample) -> Status:
    settings, compass = estimator.settings.vector[vector], ahrs.compass
    if not settings.sensor.enabled or sample.invalid:
        return refuse(
            estimator.monitor,
            vector,
            Status.INVALID if settings.sensor.enabled else Status.DISABLED,
        )
    is_gravity = settings.role == Role.GRAVITY
    if not is_gravity and is_spare(compass, sample, ahrs.settings.interval):
        return count_sample(estimator, vector, compass.window.verdict)
    if is_zero(sample.measured):
        return refuse(
            estimator.monitor, vector, Status.NO_GRAVITY if is_gravity else Status.BAD_VALUE
        )
    body = calibrated(settings.calibration, sample.measured)
    square = vec3_square(body)
    if not (
        real_within(square, 1e-24, LARGEST_ACCELERATION_SQUARED if is_gravity else 1e24)
        and (is_gravity or is_field(compass, estimator, vector, square))
    ):
        return refuse(estimator.monitor, vector, Status.BAD_VALUE)
    if not is_gravity and not ahrs.gravity.is_level:
        return await_gravity(estimator, vector)
    return sum_sample(ahrs, estimator, vector, sample, body)


def ahrs_add_vector(ahrs: Ahrs, estimator: Estimator, vector: int, sample: VectorSample) -> Status:
    if not (0 <= vector < VECTORS and is_terrestrial(estimator.settings.vector[vector].role)):
        return add_vector(estimator, vector, sample)
    screened = sample._replace(measured=vec3_screened(sample.measured))
    return add_terrestrial(ahrs, estimator, vector, screened)

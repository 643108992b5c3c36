"""Gyro samples."""

from attiq.core.codes import Flag, Status
from attiq.core.time import GAP_PERIODS
from attiq.core.types import Real, Vec3
from attiq.reference.estimator.handover import hear_spare_gyro, return_to_gyro
from attiq.reference.estimator.step import advance, step_covariance
from attiq.reference.estimator.timeline import follow_reboot, follow_stray, note_silence
from attiq.reference.math.scalar import (
    WORD,
    real_flush,
    real_max,
    real_min,
    real_seconds,
    time_between,
)
from attiq.reference.math.screen import vec3_screened
from attiq.reference.math.vector import (
    mat3_apply,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
)
from attiq.reference.monitor.clock import clock_set, is_in_sequence
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.motion.gyro import (
    CLIPPED,
    IMPOSSIBLE,
    LONGEST_RAMP,
    PERIOD_DECAY,
    gyro_clipped,
)
from attiq.reference.motion.motion import BY_GYRO
from attiq.reference.sensors.calibration import gyro_matrix
from attiq.reference.state import Estimator

ABOVE_SUBNORMAL = 1e-20


def refuse_gyro(estimator: Estimator, reason: Status) -> Status:
    raise_flag(estimator.monitor, Flag.CLOCK if reason == Status.BAD_TIME else Flag.GYRO_REFUSED)
    estimator.motion.gyro.refused = (estimator.motion.gyro.refused + 1) & WORD
    return reason


def is_below(reading: Vec3, limit: Real) -> bool:
    return all(abs(part) < limit for part in reading)


def resume(estimator: Estimator, rate: Vec3, duration: Real, since_stamp: Real) -> Real:
    gyro = estimator.motion.gyro
    is_first_interval = gyro.period <= 0
    variance = estimator.real(0)
    if not is_first_interval or gyro.silence >= LONGEST_RAMP:
        change = vec3_subtract(rate, gyro.rate)
        variance = note_silence(estimator, duration) + real_flush(
            vec3_square(vec3_scale(change, 0.5 * duration))
        )
    doubled = since_stamp if is_first_interval else gyro.period + gyro.period
    gyro.period = real_max(real_min(since_stamp, doubled), gyro.period)
    gyro.silence = estimator.real(0)
    return variance


def admit_stamp(estimator: Estimator, time: int) -> bool:
    clock = estimator.monitor.clock
    if not clock.started:
        clock.started, clock.now = True, time
    was_awaited = bool(estimator.motion.gyro.silence > 0) and time == clock.now
    return was_awaited or follow_reboot(estimator, time) or follow_stray(estimator, time)


def seconds_since(stamp: int, time: int, otherwise: Real) -> Real:
    step = time_between(stamp, time)
    return real_seconds(type(otherwise), step) if is_in_sequence(step) else otherwise


def rate_of_increment(angle: Vec3, duration: Real) -> Vec3:
    return vec3_scale(angle, 1 / duration if duration > 0 else 0)


def take_spare_sample(estimator: Estimator, time: int, rate: Vec3, duration: Real) -> None:
    is_fit = hear_spare_gyro(estimator, rate)
    clock_set(estimator.monitor.clock, time)
    if duration > 0:
        advance(estimator, duration, estimator.real(0))
    if is_fit and estimator.motion.gyro.clipped <= 0:
        step_covariance(estimator, estimator.real(0))
        return_to_gyro(estimator)
        estimator.motion.gyro.rate = rate


def add_gyro(estimator: Estimator, time: int, measured: Vec3) -> Status:
    settings, gyro, clock = estimator.settings.gyro, estimator.motion.gyro, estimator.monitor.clock
    previous = gyro.stamp if clock.started else time
    gyro.stamp = time
    follows = clock.started and is_in_sequence(time_between(clock.now, time))
    if not follows and not admit_stamp(estimator, time):
        return refuse_gyro(estimator, Status.BAD_TIME)
    duration = real_seconds(estimator.real, time_between(clock.now, time))
    reading = vec3_screened(measured)
    if settings.increments:
        reading = rate_of_increment(reading, seconds_since(previous, time, duration))

    blind_variance = estimator.real(0)
    if is_below(reading, CLIPPED * settings.range):
        gyro.clipped = estimator.real(0)
    elif is_below(reading, IMPOSSIBLE * settings.range):
        raise_flag(estimator.monitor, Flag.GYRO_CLIPPED)
        blind_variance = gyro_clipped(gyro, settings, duration)
    else:
        return refuse_gyro(estimator, Status.BAD_VALUE)

    rate = vec3_flush(
        mat3_apply(gyro_matrix(estimator), vec3_subtract(reading, settings.calibration.offset))
    )
    if duration > GAP_PERIODS * gyro.period or gyro.silence > 0:
        blind_variance += resume(estimator, rate, duration, seconds_since(previous, time, duration))
    else:
        gyro.period = real_max(duration, PERIOD_DECAY * gyro.period)
    gyro.reading = ((reading.x + reading.y) + reading.z) + ABOVE_SUBNORMAL
    if estimator.carrier != BY_GYRO:
        take_spare_sample(estimator, time, rate, duration)
        return Status.OK
    gyro.rate = rate
    clock_set(clock, time)
    advance(estimator, duration, blind_variance)
    return Status.OK

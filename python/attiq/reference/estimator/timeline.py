"""The estimator's time, which the gyro moves on, or a measurement while the gyro is silent."""

from attiq.core.codes import Flag, Status
from attiq.core.types import Real
from attiq.reference.estimator.report import get_rate
from attiq.reference.estimator.step import advance
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.math.scalar import real_flush, real_seconds, time_between
from attiq.reference.math.vector import vec3_scale, vec3_square
from attiq.reference.monitor.clock import (
    LONGEST_STEP,
    STRAYS_TO_FOLLOW,
    clock_note_stray,
    clock_set,
    is_now,
)
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.motion.gyro import GAP_PERIODS, LONGEST_RAMP, gyro_silent
from attiq.reference.motion.motion import Carry, motion_carry
from attiq.reference.state import Estimator


def note_silence(estimator: Estimator, duration: Real) -> Real:
    gyro = estimator.motion.gyro
    if gyro.period > 0:
        raise_flag(estimator.monitor, Flag.GYRO_GAP)
    return gyro_silent(gyro, estimator.settings.gyro, duration)


def follow_stray(estimator: Estimator, time: int) -> bool:
    clock = estimator.monitor.clock
    previous = clock.stray
    if not clock_note_stray(clock, time):
        return False
    skipped = (STRAYS_TO_FOLLOW - 1) * estimator.motion.gyro.period
    variance = real_flush(vec3_square(vec3_scale(get_rate(estimator), skipped)))
    went_back = time_between(clock.now, time) <= 0 and not clock.is_restored
    clock_set(clock, previous)
    raise_flag(estimator.monitor, Flag.CLOCK)
    advance(estimator, skipped, variance if went_back else estimator.real(UNKNOWN_VARIANCE))
    return True


def follow_reboot(estimator: Estimator, stamp: int) -> bool:
    clock, gyro = estimator.monitor.clock, estimator.motion.gyro
    has_rebooted = (
        clock.is_restored and time_between(stamp, clock.now) > estimator.settings.max_delay
    )
    if has_rebooted:
        clock_set(clock, stamp)
        gyro.stamp, gyro.silence = stamp, estimator.real(LONGEST_RAMP)
        raise_flag(estimator.monitor, Flag.CLOCK)
        advance(estimator, estimator.real(0), estimator.real(UNKNOWN_VARIANCE))
    return has_rebooted


def keeps_pace(estimator: Estimator, sensor: int, lead: Real) -> bool:
    state = estimator.monitor.sensor[sensor]
    behind = state.age + estimator.motion.pending.span.duration
    ahead = 0 if behind > 0 else real_seconds(estimator.real, estimator.settings.max_delay)
    return bool(behind + lead < 1.5 * state.interval + ahead)


def shows_silence(estimator: Estimator, stamp: int) -> bool:
    clock = estimator.monitor.clock
    if clock.strays == 0:
        clock_note_stray(clock, stamp)
    passed = abs(real_seconds(estimator.real, time_between(clock.stray, stamp)))
    return bool(passed > GAP_PERIODS * estimator.motion.gyro.period)


def reach_stamp(estimator: Estimator, sensor: int, stamp: int) -> Status:
    """Moves the clock on to a measurement if the gyro has not."""
    clock, gyro = estimator.monitor.clock, estimator.motion.gyro
    if is_now(clock, stamp):
        return Status.OK
    if not clock.started:
        clock.started, clock.now, gyro.stamp = True, stamp, stamp
    is_silent, lead = gyro.silence > 0, time_between(clock.now, stamp)
    is_stray = lead > LONGEST_STEP or lead < -estimator.settings.max_delay
    if is_stray and not (is_silent and follow_stray(estimator, stamp)):
        return Status.TOO_LATE if -LONGEST_STEP <= lead < 0 else Status.BAD_TIME
    duration = real_seconds(estimator.real, time_between(clock.now, stamp))
    if duration <= 0:
        return Status.OK
    if not is_silent and gyro.period > 0:
        if lead <= estimator.settings.max_delay or duration <= GAP_PERIODS * gyro.period:
            return Status.OK
        if not keeps_pace(estimator, sensor, duration) and not shows_silence(estimator, stamp):
            return Status.BAD_TIME
    clock_set(clock, stamp)
    advance(estimator, duration, note_silence(estimator, duration))
    return Status.OK


def carry_from(estimator: Estimator, stamp: int, delay: int) -> Carry | Status:
    lateness = time_between(time_between(delay, stamp), estimator.monitor.clock.now)
    if lateness == 0:
        return Carry(None, estimator.real(0))
    mean, bias_variance = estimator.filter.mean, estimator.covariance.bias
    since = motion_carry(estimator.motion, mean, estimator.settings, bias_variance, lateness)
    return Status.TOO_LATE if since is None else since

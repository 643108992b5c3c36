"""The estimator's time, which the gyro moves on, or a measurement while the gyro is silent."""

from attiq.core.codes import Flag, Status
from attiq.core.types import WATCHED, Real
from attiq.reference.estimator.handover import can_leave_gyro, leave_silent_gyro
from attiq.reference.estimator.rate import get_rate
from attiq.reference.estimator.step import advance, step_covariance
from attiq.reference.estimator.unseen import doubted_variance
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.math.scalar import (
    real_flush,
    real_max,
    real_seconds,
    real_within,
    time_between,
)
from attiq.reference.math.vector import vec3_scale, vec3_square
from attiq.reference.monitor.clock import (
    LONGEST_STEP,
    STRAYS_TO_FOLLOW,
    clock_note_lead,
    clock_note_stray,
    clock_set,
    is_now,
)
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.monitor.modes import review_trust
from attiq.reference.motion.gyro import GAP_PERIODS, LONGEST_RAMP, gyro_silent
from attiq.reference.motion.motion import BY_GYRO, Carry, motion_carry
from attiq.reference.state import Estimator

NO_SENSOR = WATCHED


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
    gyro, latest = estimator.motion.gyro, real_seconds(estimator.real, time_between(previous, time))
    skipped = (STRAYS_TO_FOLLOW - 1) * (latest if gyro.silence > 0 else gyro.period)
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
    if sensor >= NO_SENSOR:
        return False
    state = estimator.monitor.sensor[sensor]
    behind = state.age + estimator.motion.pending.span.duration
    ahead = 0 if behind > 0 else real_seconds(estimator.real, estimator.settings.max_delay)
    return bool(behind + lead < 1.5 * state.interval + ahead)


def tolerated_lead(estimator: Estimator) -> Real:
    max_delay = real_seconds(estimator.real, estimator.settings.max_delay)
    return real_max(max_delay, GAP_PERIODS * estimator.motion.gyro.period)


def shows_silence(estimator: Estimator, stamp: int, lead: Real) -> bool:
    clock = estimator.monitor.clock
    step = time_between(clock.now, clock.stray) if clock.strays > 0 else 0
    earlier = real_seconds(estimator.real, step)
    if real_within(earlier, 0, tolerated_lead(estimator)):
        clock_note_lead(clock, stamp)
        return bool(lead <= earlier + earlier)
    return bool(abs(lead - earlier) > GAP_PERIODS * estimator.motion.gyro.period)


def advance_in_silence(estimator: Estimator, stamp: int, duration: Real) -> None:
    if estimator.carrier == BY_GYRO and can_leave_gyro(estimator):
        step_covariance(estimator, estimator.real(0))
        if estimator.carrier == BY_GYRO:
            leave_silent_gyro(estimator)
    variance = note_silence(estimator, duration)
    clock_set(estimator.monitor.clock, stamp)
    advance(estimator, duration, variance if estimator.carrier == BY_GYRO else estimator.real(0))


def reach_stamp(estimator: Estimator, sensor: int, stamp: int) -> Status:
    """Moves the clock on to a measurement if the gyro has not."""
    clock, gyro = estimator.monitor.clock, estimator.motion.gyro
    if is_now(clock, stamp):
        return Status.OK
    if not clock.started:
        clock.started, clock.now, gyro.stamp = True, stamp, stamp
    is_silent, lead = gyro.silence > 0, time_between(clock.now, stamp)
    is_stray = lead > LONGEST_STEP or lead < -estimator.settings.max_delay
    if is_stray and not (
        is_silent and (follow_reboot(estimator, stamp) or follow_stray(estimator, stamp))
    ):
        return Status.TOO_LATE if -LONGEST_STEP <= lead < 0 else Status.BAD_TIME
    duration = real_seconds(estimator.real, time_between(clock.now, stamp))
    if duration <= 0:
        return Status.OK
    if not is_silent:
        if duration <= tolerated_lead(estimator):
            clock_note_lead(clock, stamp)
            return Status.OK
        if gyro.period > 0 and not (
            keeps_pace(estimator, sensor, duration) or shows_silence(estimator, stamp, duration)
        ):
            return Status.BAD_TIME
    advance_in_silence(estimator, stamp, duration)
    return Status.OK


def add_time(estimator: Estimator, time: int) -> Status:
    gyro, monitor = estimator.motion.gyro, estimator.monitor
    if not monitor.clock.started or gyro.period + gyro.silence <= 0:
        return Status.OK
    status = reach_stamp(estimator, NO_SENSOR, time)
    if estimator.carrier != BY_GYRO:
        review_trust(monitor, estimator.settings, doubted_variance(estimator), was_blind=False)
    return status


def carry_from(estimator: Estimator, stamp: int, delay: int) -> Carry | Status:
    lateness = time_between(time_between(delay, stamp), estimator.monitor.clock.now)
    if lateness == 0:
        return Carry(None, estimator.real(0))
    mean, bias_variance = estimator.filter.mean, estimator.covariance.bias
    since = motion_carry(estimator.motion, mean, estimator.settings, bias_variance, lateness)
    return Status.TOO_LATE if since is None else since

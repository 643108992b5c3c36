"""Going on without the gyro, and taking it back."""

from attiq.core.codes import Cause, Flag, Role
from attiq.core.types import Real, Vec3
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.dynamics import knows_body
from attiq.reference.estimator.exchange import (
    bring_in_body,
    drop_dispute,
    send_out_body,
)
from attiq.reference.estimator.filtering import refresh, unknown_rate_variance
from attiq.reference.estimator.learning import gyro_matrix_variance
from attiq.reference.estimator.rate import get_rate, get_rate_sigma
from attiq.reference.estimator.standby import is_followed
from attiq.reference.estimator.unseen import absorb_unseen
from attiq.reference.filters.qkf import widen_qkf
from attiq.reference.filters.qkf_covariance import Qkf, qkf_covariance
from attiq.reference.filters.states import STATE_BIAS, UNKNOWN_VARIANCE
from attiq.reference.math.factor import factor_reset
from attiq.reference.math.scalar import real_flush, real_max, real_min
from attiq.reference.math.vector import (
    vec3_all,
    vec3_flush,
    vec3_square,
    vec3_squares,
    vec3_subtract,
)
from attiq.reference.monitor.agility import wander_within
from attiq.reference.monitor.doubt import rests_on_one_direction
from attiq.reference.monitor.evidence import clear_evidence
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.monitor.gyro_return import (
    LONG_PROBATION,
    SHORT_PROBATION,
    USELESS_GYRO,
    RivalRate,
    compare_gyro,
    gyro_fault,
    suspend_gyro,
)
from attiq.reference.monitor.gyro_watch import GyroStepSample, gyro_is_refuted, watch_gyro
from attiq.reference.monitor.sensors import is_trusted
from attiq.reference.motion.gyro import gyro_rate_variance, rate_over
from attiq.reference.motion.motion import BY_DYNAMICS, BY_GYRO, BY_NO_MODEL, motion_rebase
from attiq.reference.state import Estimator, Span

HORIZON = 100
COOLING_TIME = 3600
FASTEST_RATE = 1e3


def can_leave_gyro(estimator: Estimator) -> bool:
    is_in_space = all(vector.role <= Role.SUN for vector in estimator.settings.vector)
    return isinstance(estimator.filter, Qkf) and is_in_space


def can_wait(estimator: Estimator) -> bool:
    return estimator.carrier == BY_DYNAMICS and is_trusted(estimator.monitor)


def suspend(estimator: Estimator, cause: Cause) -> None:
    usual = SHORT_PROBATION if can_wait(estimator) else 0
    suspend_gyro(
        estimator.monitor.gyro, cause, LONG_PROBATION if cause == Cause.OUTVOTED else usual
    )


def set_bias_aside(estimator: Estimator) -> None:
    covariance = qkf_covariance(qkf_of(estimator))
    largest = real_max(real_max(covariance[3][3], covariance[4][4]), covariance[5][5])
    estimator.motion.gyro_bias = estimator.filter.mean.bias
    estimator.motion.gyro.bias_variance = real_min(largest, 1)


def leave_gyro(estimator: Estimator, cause: Cause, turn: Real, rate: Real) -> None:
    monitor = estimator.monitor
    variance = real_min(real_flush(rate), unknown_rate_variance(estimator))
    if not vec3_square(get_rate(estimator)) < FASTEST_RATE**2:
        estimator.motion.gyro.rate = estimator.filter.mean.bias
    set_bias_aside(estimator)
    if not is_followed(estimator):
        widen_qkf(qkf_of(estimator), real_min(real_flush(turn), UNKNOWN_VARIANCE), variance)
        wander = variance if is_trusted(monitor) else estimator.real(UNKNOWN_VARIANCE)
        monitor.wander = real_min(wander, wander_within(estimator.settings, 1))
    if knows_body(estimator):
        bring_in_body(estimator)
    else:
        estimator.carrier = BY_NO_MODEL
    for sensor in monitor.sensor:
        clear_evidence(sensor.evidence)
    suspend(estimator, cause)
    refresh(estimator)


def leave_silent_gyro(estimator: Estimator) -> None:
    gyro, rate = estimator.motion.gyro, estimator.real(UNKNOWN_VARIANCE)
    if gyro.silence <= 0:
        white = gyro_rate_variance(gyro, estimator.settings.gyro.noise)
        rate = white + vec3_square(estimator.monitor.gyro.change) / 3
    drop_dispute(estimator)
    leave_gyro(estimator, Cause.SILENT, estimator.real(0), rate)


def has_stand_in(estimator: Estimator) -> bool:
    return knows_body(estimator) or not rests_on_one_direction(estimator.monitor)


def is_outdone(estimator: Estimator) -> bool:
    watch = estimator.monitor.gyro
    if is_followed(estimator):
        is_worse = watch.added_noise > estimator.monitor.wander * HORIZON**2
        return gyro_is_refuted(watch, estimator.settings.gyro) and bool(is_worse)
    return bool(watch.added_noise > USELESS_GYRO)


def review_gyro(estimator: Estimator, is_overruled: bool) -> None:
    settings, watch, gyro = estimator.settings.gyro, estimator.monitor.gyro, estimator.motion.gyro
    cause = gyro_fault(watch, settings, 0 if is_followed(estimator) else USELESS_GYRO)
    if cause == Cause.NONE and (is_overruled or is_outdone(estimator)):
        cause = Cause.OUTVOTED
    if cause == Cause.NONE or not can_leave_gyro(estimator):
        return
    if cause != Cause.FROZEN and not has_stand_in(estimator):
        return
    unseen, leap = (watch.pulse.repeats + 1) * watch.duration, vec3_square(watch.change)
    if cause == Cause.FROZEN:
        gyro.rate = vec3_flush(vec3_subtract(gyro.rate, watch.change))
    raise_flag(estimator.monitor, Flag.GYRO_FAILING)
    white = gyro_rate_variance(gyro, settings.noise)
    leave_gyro(estimator, cause, leap * (unseen * unseen), leap + white)


def compare_spare_gyro(estimator: Estimator, rate: Vec3) -> None:
    motion, gyro = estimator.motion, estimator.motion.gyro
    by_matrix = gyro_matrix_variance(estimator) * vec3_square(rate)
    rival = RivalRate(
        rate,
        vec3_square(get_rate_sigma(estimator)) + by_matrix,
        gyro_rate_variance(gyro, estimator.settings.gyro.noise),
    )
    motion.gyro_bias, gyro.bias_variance = compare_gyro(
        estimator.monitor.gyro, rival, motion.gyro_bias, gyro.bias_variance
    )


def watch_spare_gyro(estimator: Estimator, span: Span) -> None:
    settings, gyro, watch = estimator.settings, estimator.motion.gyro, estimator.monitor.gyro
    walk = vec3_square(settings.gyro.noise.rate_random_walk)
    if gyro.silence > 0:
        walk += vec3_square(settings.initial.bias_sigma) / COOLING_TIME
        suspend(estimator, Cause.SILENT)
    elif watch.pulse.repeats == 0 and watch.spike <= 0 and watch.pulse.probation > 0:
        compare_spare_gyro(estimator, rate_over(span))
    gyro.bias_variance = real_min(gyro.bias_variance + real_flush((walk / 3) * span.duration), 1)


def hear_spare_gyro(estimator: Estimator, rate: Vec3) -> bool:
    """True if it is fit to be used again."""
    settings, monitor, gyro = estimator.settings.gyro, estimator.monitor, estimator.motion.gyro
    watch_gyro(monitor, settings, GyroStepSample(rate, gyro.period, gyro.reading))
    cause = gyro_fault(monitor.gyro, settings, 0 if can_wait(estimator) else USELESS_GYRO)
    if cause != Cause.NONE:
        suspend(estimator, cause)
    if monitor.gyro.pulse.cause != Cause.SILENT:
        raise_flag(monitor, Flag.GYRO_FAILING)
    return cause == Cause.NONE and monitor.gyro.pulse.probation == 0


def returning_variance(estimator: Estimator) -> Vec3:
    watch, variance = estimator.monitor.gyro, estimator.motion.gyro.bias_variance
    if not watch.duration > 0:
        return vec3_flush(vec3_squares(estimator.settings.initial.bias_sigma))
    if estimator.carrier == BY_DYNAMICS or watch.pulse.cause == Cause.OUTVOTED:
        variance += real_min(vec3_square(get_rate_sigma(estimator)), 1)
    return vec3_all(variance)


def return_to_gyro(estimator: Estimator) -> None:
    watch, state = estimator.monitor.gyro, qkf_of(estimator)
    variances = returning_variance(estimator)
    absorb_unseen(estimator)
    send_out_body(estimator)
    for i, variance in enumerate(variances):
        factor_reset(state.factor, state.states, STATE_BIAS + i, variance)
    motion_rebase(estimator.motion, state.mean, estimator.motion.gyro_bias)
    estimator.carrier = BY_GYRO
    if watch.pulse.cause == Cause.OUTVOTED:
        watch.added_noise = estimator.real(0)
    watch.pulse.cause, watch.pulse.probation = int(Cause.NONE), 0
    refresh(estimator)

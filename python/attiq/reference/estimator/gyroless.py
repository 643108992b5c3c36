"""The estimate's way on in time without the gyro: by the body's dynamics, or with no model."""

from attiq.core.codes import Cause
from attiq.core.types import UNKNOWN_SIGMA, Real
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.dynamics import (
    age_body,
    body_steps,
    knows_body,
    wheel_fault,
    wheels_after,
)
from attiq.reference.estimator.filtering import (
    UNKNOWN_RATE,
    attitude_of,
    refresh,
    start_filter,
    unknown_rate_variance,
)
from attiq.reference.estimator.handover import watch_spare_gyro
from attiq.reference.estimator.learning import step_blocks_gyroless
from attiq.reference.estimator.rigid import advance_body, resume_dynamics, rigid_transition
from attiq.reference.estimator.unseen import doubted_variance
from attiq.reference.filters.qkf import widen_qkf
from attiq.reference.filters.qkf_predict import qkf_predict_freely
from attiq.reference.filters.transition import Transition
from attiq.reference.math.scalar import real_min
from attiq.reference.math.vector import vec3_all
from attiq.reference.monitor.agility import calmest_wander, raise_wander
from attiq.reference.monitor.modes import monitor_step
from attiq.reference.motion.motion import (
    BY_DYNAMICS,
    BY_NO_MODEL,
    motion_advance,
    motion_clear_pending,
    motion_step_is_due,
)
from attiq.reference.motion.wander import add_wander, passage_of, steady_transition
from attiq.reference.state import Estimator, Span
from attiq.settings.structs import Prior

PATIENCE = 2
WIDEST_RATE = 300
"""Times the variance of an unknown rate."""


def wander_transition(estimator: Estimator, span: Span) -> Transition:
    past = passage_of(attitude_of(estimator), span)
    raise_wander(estimator.monitor, estimator.settings, calmest_wander(estimator.monitor))
    step = steady_transition(past)
    add_wander(step, past, estimator.monitor.wander)
    return step


def find_transition(estimator: Estimator, span: Span) -> Transition:
    if knows_body(estimator):
        age_body(estimator, span.duration)
    if estimator.carrier == BY_DYNAMICS:
        return rigid_transition(estimator, span)
    return wander_transition(estimator, span)


def limit_rate_doubt(estimator: Estimator) -> None:
    if estimator.covariance.bias > WIDEST_RATE * unknown_rate_variance(estimator):
        sigma, rate_sigma = estimator.real(UNKNOWN_SIGMA), vec3_all(estimator.real(UNKNOWN_RATE))
        bias = estimator.filter.mean.bias
        start_filter(estimator, Prior(attitude_of(estimator), sigma, bias, rate_sigma))


def step_gyroless(estimator: Estimator, blind_variance: Real) -> None:
    span, was_blind = estimator.motion.pending.span, bool(blind_variance > 0)
    motion_clear_pending(estimator.motion)
    step = find_transition(estimator, span)
    step_blocks_gyroless(estimator, span.duration, step)
    qkf_predict_freely(qkf_of(estimator), step)
    if was_blind:
        of_rate = real_min(blind_variance, unknown_rate_variance(estimator))
        widen_qkf(qkf_of(estimator), blind_variance, of_rate)
    refresh(estimator)
    limit_rate_doubt(estimator)
    watch_spare_gyro(estimator, span)
    variance = doubted_variance(estimator)
    monitor_step(estimator.monitor, estimator.settings, span.duration, variance, was_blind)


def step_if_due(estimator: Estimator, blind_variance: Real) -> None:
    interval = PATIENCE * estimator.settings.covariance_interval
    if motion_step_is_due(estimator.motion, interval) or blind_variance > 0:
        step_gyroless(estimator, blind_variance)


def step_if_pending(estimator: Estimator) -> None:
    if estimator.motion.pending.samples > 0:
        step_gyroless(estimator, estimator.real(0))


def advance_by_dynamics(estimator: Estimator, duration: Real, blind_variance: Real) -> bool:
    """False if the dynamics cannot cover this time."""
    steps = body_steps(estimator, estimator.filter.mean.bias, duration)
    if steps == 0 or wheel_fault(estimator) != Cause.NONE:
        step_if_pending(estimator)
        estimator.carrier = BY_NO_MODEL
        return False
    for left in range(steps, 0, -1):
        advance_body(estimator, wheels_after(estimator, left), duration / steps)
        step_if_due(estimator, blind_variance if left == 1 else estimator.real(0))
    return True


def advance_gyroless(estimator: Estimator, duration: Real, blind_variance: Real) -> None:
    if estimator.carrier == BY_DYNAMICS and advance_by_dynamics(
        estimator, duration, blind_variance
    ):
        return
    motion_advance(estimator.motion, estimator.filter.mean, duration)
    step_if_due(estimator, blind_variance)
    if knows_body(estimator) and wheel_fault(estimator) == Cause.NONE:
        step_if_pending(estimator)
        resume_dynamics(estimator)

"""The QKF's covariance step (Choukroun et al. 2006, eqs. 61h to 61k).

The body's motion leaves δ alone, so Φ is the identity but for the later states' effect on it.
"""

from attiq.core.types import Vec3
from attiq.reference.filters.qkf_covariance import (
    Qkf,
    column_top,
    qkf_add_bias_noise,
    qkf_add_turn,
    qkf_attitude_variance,
    qkf_widest,
)
from attiq.reference.filters.states import STATE_BIAS, UNKNOWN_VARIANCE
from attiq.reference.filters.time_step import TimeStep
from attiq.reference.filters.transition import Transition, transition_apply
from attiq.reference.math.factor import (
    Factor,
    factor_add,
    factor_cleared,
    factor_column,
    factor_copy,
    factor_start_of,
)
from attiq.reference.math.vector import (
    vec3_add,
    vec3_add_scaled,
    vec3_cross,
    vec3_dot,
    vec3_scale,
    vec3_subtract,
    vec3_zero,
)
from attiq.settings.blocks import CORE_STATES

SATURATED_VARIANCE = 9


def couple_to_attitude(state: Qkf, step: TimeStep) -> None:
    """U ← Φ U."""
    factor = state.factor
    for j in range(STATE_BIAS, state.states):
        start, drift = factor_start_of(j), vec3_zero(step.duration)
        for coupled, effect in step.coupled.items():
            if coupled < j:
                drift = vec3_add_scaled(drift, effect, factor.u[start + coupled])
        if j in step.coupled:
            drift = vec3_add(drift, step.coupled[j])
        top = column_top(factor, j)
        if j >= CORE_STATES:
            top = vec3_add(top, vec3_cross(step.jitter, top))
        factor.u[start : start + 3] = vec3_subtract(top, vec3_scale(drift, step.duration))


def forget_axis(factor: Factor, axis: Vec3) -> None:
    across = factor_cleared(axis.x, CORE_STATES)
    for j in range(CORE_STATES):
        v = factor_column(factor, j, CORE_STATES)
        angle = Vec3(*v[:3])
        v[:3] = vec3_add_scaled(angle, axis, -vec3_dot(angle, axis))
        factor_add(across, v, factor.d[j])
    factor_copy(across, factor)
    qkf_add_turn(factor, axis, type(axis.x)(UNKNOWN_VARIANCE))


def saturate(state: Qkf) -> None:
    if state.states > CORE_STATES or not qkf_attitude_variance(state.factor) > SATURATED_VARIANCE:
        return
    for _ in range(3):
        most, axis = qkf_widest(state)
        if not most > SATURATED_VARIANCE:
            return
        forget_axis(state.factor, axis)


def qkf_predict(state: Qkf, step: TimeStep) -> None:
    couple_to_attitude(state, step)
    for axis, variance in zip(step.axes, step.angle_variance, strict=True):
        qkf_add_turn(state.factor, axis, variance)
    qkf_add_bias_noise(state.factor, step.bias_variance)
    saturate(state)


def qkf_predict_freely(state: Qkf, step: Transition) -> None:
    transition_apply(step, state.factor, state.states)
    saturate(state)

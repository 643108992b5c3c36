"""Motion with no model: the rate walks at random."""

from typing import NamedTuple

from attiq.core.types import Mat3, Quat, Real, Vec3
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.filters.transition import (
    CoreError,
    Transition,
    transition_add_noise,
    transition_cleared,
)
from attiq.reference.math.quaternion import quat_axes
from attiq.reference.math.scalar import real_min
from attiq.reference.math.vector import mat3_apply_transposed, mat3_diagonal, vec3_scale, vec3_zero
from attiq.reference.motion.gyro import mean_axes
from attiq.reference.state import Span


class Passage(NamedTuple):
    axes: Mat3
    duration: Real


def passage_of(attitude: Quat, span: Span) -> Passage:
    return Passage(mean_axes(quat_axes(attitude), span.angle), span.duration)


def body_axes(like: Real) -> Mat3:
    return mat3_diagonal(type(like)(1))


def add_acceleration(step: Transition, past: Passage, axis: Vec3, variance: Real) -> Real:
    """Returns the variance of the turn that is independent of the rate, which it leaves out."""
    turn = mat3_apply_transposed(past.axes, axis)
    transition_add_noise(step, vec3_scale(turn, -0.5 * past.duration), axis, variance)
    return variance * ((past.duration * past.duration) / 12)


def add_wander(step: Transition, past: Passage, wander: Real) -> None:
    variance = real_min(wander * past.duration, UNKNOWN_VARIANCE)
    for axis in body_axes(wander):
        turn = add_acceleration(step, past, axis, variance)
        transition_add_noise(step, axis, vec3_zero(wander), turn)


def steady_transition(past: Passage) -> Transition:
    step, origin = transition_cleared(past.duration), vec3_zero(past.duration)
    step.change = [CoreError(vec3_scale(axis, -past.duration), origin) for axis in past.axes]
    return step

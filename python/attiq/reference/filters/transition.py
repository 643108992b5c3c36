"""Φ and Q for a motion with no gyro, in which the bias moves as well as the attitude."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.math.factor import (
    Factor,
    factor_add,
    factor_cleared,
    factor_column,
    factor_copy,
    factor_start_of,
    stored_column,
)
from attiq.reference.math.vector import (
    mat3_apply_transposed,
    mat3_diagonal,
    vec3_add,
    vec3_add_scaled,
    vec3_cross,
    vec3_flush,
    vec3_zero,
)
from attiq.settings.blocks import CORE_STATES

MOVING_STATES = 9


class CoreError(NamedTuple):
    turn: Vec3
    bias: Vec3


class CoreNoise(NamedTuple):
    direction: CoreError
    variance: Real


@dataclass
class Transition:
    by_turn: Mat3
    change: list[CoreError]
    """Columns of Φ − I: the bias's, and then the block's if `first` is above zero."""
    first: int
    jitter: Vec3
    noise: list[CoreNoise]


def error_add_each(
    error: CoreError, changes: Sequence[CoreError], entries: Sequence[Real]
) -> CoreError:
    """Adds each change times its entry, as far as both go."""
    turn, bias = error
    for change, entry in zip(changes, entries, strict=False):
        turn = vec3_add_scaled(turn, change.turn, entry)
        bias = vec3_add_scaled(bias, change.bias, entry)
    return CoreError(turn, bias)


def transition_cleared(like: Real) -> Transition:
    origin = vec3_zero(like)
    return Transition(mat3_diagonal(origin.x), [CoreError(origin, origin)] * 3, 0, origin, [])


def transition_add_noise(step: Transition, turn: Vec3, bias: Vec3, variance: Real) -> None:
    step.noise.append(CoreNoise(CoreError(vec3_flush(turn), vec3_flush(bias)), variance))


def moved_core(step: Transition, column: list[Real]) -> CoreError:
    turn, bias = Vec3(*column[:STATE_BIAS]), Vec3(*column[STATE_BIAS:CORE_STATES])
    moved = CoreError(turn, vec3_add(bias, mat3_apply_transposed(step.by_turn, turn)))
    return error_add_each(moved, step.change, bias)


def moved_by_block(step: Transition, column: list[Real], moved: CoreError) -> CoreError:
    entries = [*column, type(column[0])(1)][step.first :]
    return error_add_each(moved, step.change[3:], entries) if step.first else moved


def move_later_columns(step: Transition, factor: Factor, states: int) -> None:
    for j in range(CORE_STATES, states):
        column, start = stored_column(factor, j), factor_start_of(j)
        turn, bias = moved_by_block(step, column, moved_core(step, column))
        factor.u[start : start + CORE_STATES] = (
            *vec3_add(turn, vec3_cross(step.jitter, turn)),
            *bias,
        )


def transition_apply(step: Transition, factor: Factor, states: int) -> None:
    columns = [
        CoreNoise(moved_core(step, factor_column(factor, j, CORE_STATES)), factor.d[j])
        for j in range(CORE_STATES)
    ]
    move_later_columns(step, factor, states)
    factor_copy(factor_cleared(factor.d[0], CORE_STATES), factor)
    for (turn, bias), variance in columns + step.noise:
        factor_add(factor, [*turn, *bias], variance)

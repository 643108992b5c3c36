"""Φ and Q of a rigid body. The bias's error is −J⁻¹ times that of the momentum."""

from typing import NamedTuple

from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.body_state import RigidBody
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.filters.transition import (
    CoreError,
    Transition,
    transition_add_noise,
    transition_cleared,
)
from attiq.reference.math.scalar import real_min
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_apply_transposed,
    vec3_add,
    vec3_add_scaled,
    vec3_cross,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_zero,
)
from attiq.reference.motion.body import by_inertia, inertia_scale
from attiq.reference.motion.wander import Passage, add_acceleration, body_axes


class BodyPassage(NamedTuple):
    past: Passage
    rate: Vec3
    bias: Vec3
    torque: Real
    wander: Real
    turn: Real


class Linearisation(NamedTuple):
    body: RigidBody
    past: Passage
    rate: Vec3
    momentum: Vec3
    up: Vec3
    field: Vec3


def effect_of(at: Linearisation, rate: Vec3, torque: Vec3) -> CoreError:
    gained = vec3_add(vec3_cross(at.momentum, rate), torque)
    return CoreError(
        vec3_scale(mat3_apply_transposed(at.past.axes, rate), at.past.duration),
        vec3_scale(mat3_apply(at.body.inverse, gained), -at.past.duration),
    )


def torque_by_turn(at: Linearisation, turn: Vec3) -> Vec3:
    body, up = at.body, vec3_cross(at.up, turn)
    gravity = vec3_add(
        vec3_cross(up, mat3_apply(body.inertia, at.up)),
        vec3_cross(at.up, mat3_apply(body.inertia, up)),
    )
    dipole = vec3_add(body.dipole, body.around.command)
    return vec3_add(gravity, vec3_cross(dipole, vec3_cross(at.field, turn)))


def bias_by_turn(at: Linearisation, axis: Vec3) -> Vec3:
    torque = torque_by_turn(at, mat3_apply(at.past.axes, axis))
    return vec3_flush(vec3_scale(mat3_apply(at.body.inverse, torque), -at.past.duration))


def differentiate_bias(at: Linearisation) -> list[CoreError]:
    return [
        effect_of(at, vec3_scale(axis, -1), vec3_cross(at.rate, mat3_apply(at.body.inertia, axis)))
        for axis in body_axes(at.past.duration)
    ]


def differentiate_block(at: Linearisation) -> list[CoreError]:
    scale, origin = inertia_scale(at.body), vec3_zero(at.past.duration)
    by_rate, by_up = by_inertia(scale, vec3_scale(at.rate, -1)), by_inertia(scale, at.up)
    of_dipole = [effect_of(at, origin, vec3_cross(axis, at.field)) for axis in body_axes(origin.x)]
    return of_dipole + [
        effect_of(at, mat3_apply(at.body.inverse, rate), vec3_cross(at.up, up))
        for rate, up in zip(by_rate, by_up, strict=True)
    ]


def exponentiate(columns: list[CoreError]) -> list[CoreError]:
    turn, bias = (Mat3(*rows) for rows in zip(*columns[:3], strict=True))

    def summed(column: CoreError) -> CoreError:
        slope = column.bias
        mean = vec3_add_scaled(vec3_scale(slope, 0.5), mat3_apply_transposed(bias, slope), 1 / 6)
        return CoreError(
            vec3_flush(vec3_add(column.turn, mat3_apply_transposed(turn, mean))),
            vec3_flush(vec3_add(slope, mat3_apply_transposed(bias, mean))),
        )

    return [summed(column) for column in columns]


def add_body_noise(at: Linearisation, motion: BodyPassage, step: Transition) -> None:
    inverse, past = at.body.inverse, at.past
    for axis in body_axes(past.duration):
        wander = motion.torque * vec3_square(mat3_apply(inverse, axis)) + motion.wander
        turn = add_acceleration(
            step, past, axis, real_min(wander * past.duration, UNKNOWN_VARIANCE)
        )
        transition_add_noise(
            step,
            mat3_apply_transposed(past.axes, axis),
            mat3_apply(inverse, vec3_cross(axis, at.momentum)),
            real_min(turn + motion.turn, UNKNOWN_VARIANCE),
        )


def momentum_midway(body: RigidBody, motion: BodyPassage) -> Vec3:
    last = vec3_scale(mat3_apply(body.inertia, motion.bias), -1)
    return vec3_add_scaled(last, vec3_cross(motion.rate, last), 0.5 * motion.past.duration)


def body_transition(body: RigidBody, motion: BodyPassage, first: int) -> Transition:
    past = motion.past
    up, field = (
        mat3_apply(past.axes, body.around.gradient),
        mat3_apply(past.axes, body.around.field),
    )
    at = Linearisation(body, past, motion.rate, momentum_midway(body, motion), up, field)
    step, columns = transition_cleared(past.duration), differentiate_bias(at)
    if first > 0:
        step.by_turn = Mat3(*(bias_by_turn(at, axis) for axis in body_axes(past.duration)))
        columns += differentiate_block(at)
    step.first, step.change = first, exponentiate(columns)
    add_body_noise(at, motion, step)
    return step

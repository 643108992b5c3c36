"""What the motion cannot reveal: a turn of the body's axes, and the scale of its inertia."""

from attiq.core.types import Mat3, Vec3
from attiq.reference.body_state import EarlierBody, RigidBody
from attiq.reference.filters.qkf_covariance import column_top
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.filters.transition import MOVING_STATES
from attiq.reference.math.factor import Factor, factor_start_of, stored_column
from attiq.reference.math.scalar import real_sqrt
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_apply_transposed,
    mat3_scale,
    mat3_solve,
    mat3_trace,
    vec3_add,
    vec3_cross,
    vec3_scale,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.motion.body import BODY_INERTIA
from attiq.reference.motion.body_step import BodyPassage
from attiq.reference.motion.wander import body_axes


def body_as_it_is(body: RigidBody) -> EarlierBody:
    return EarlierBody(body.inertia, body.dipole, vec3_zero(body.dipole.x))


def error_of_turn(inertia: Mat3, dipole: Vec3, rate: Vec3, turn: Vec3) -> list[Vec3]:
    """The errors of the bias, the dipole, the moments and the products."""
    shape = mat3_scale(inertia, 1 / mat3_trace(inertia))
    half = Mat3(*(vec3_cross(row, turn) for row in shape))
    moments = Vec3(half.x.x / shape.x.x, half.y.y / shape.y.y, half.z.z / shape.z.z)
    products = Vec3(
        (half.y.z + half.z.y) / real_sqrt(shape.y.y * shape.z.z),
        (half.x.z + half.z.x) / real_sqrt(shape.x.x * shape.z.z),
        (half.x.y + half.y.x) / real_sqrt(shape.x.x * shape.y.y),
    )
    bias = mat3_solve(shape, vec3_cross(turn, mat3_apply(shape, rate)))
    return [bias, vec3_cross(dipole, turn), vec3_add(moments, moments), products]


def add_to_column(factor: Factor, j: int, row: int, change: Vec3) -> None:
    at = factor_start_of(j) + row
    factor.u[at : at + 3] = vec3_add(Vec3(*factor.u[at : at + 3]), change)


def follow_axes(
    body: RigidBody, earlier: EarlierBody, motion: BodyPassage, factor: Factor, first: int
) -> None:
    by_axis, earlier_rate = [], vec3_subtract(motion.rate, earlier.corrected)
    for axis in body_axes(motion.turn):
        turn = mat3_apply(motion.past.axes, axis)
        now = error_of_turn(body.inertia, body.dipole, motion.rate, turn)
        then = error_of_turn(earlier.inertia, earlier.dipole, earlier_rate, turn)
        by_axis.append(list(map(vec3_subtract, now, then)))
    changes = [Mat3(*part) for part in zip(*by_axis, strict=True)]
    for j in range(first + MOVING_STATES, len(factor.d)):
        for row, change in zip((STATE_BIAS, first, first + 3, first + 6), changes, strict=True):
            add_to_column(factor, j, row, mat3_apply_transposed(change, column_top(factor, j)))


def follow_scale(earlier: EarlierBody, factor: Factor, first: int) -> None:
    change, moments = vec3_scale(earlier.corrected, -1 / 3), first + BODY_INERTIA
    for j in range(moments, len(factor.d)):
        total = type(change.x)(1 if j < moments + 3 else 0)
        for entry in stored_column(factor, j)[moments : moments + 3]:
            total += entry
        add_to_column(factor, j, STATE_BIAS, vec3_scale(change, total))

"""The field and the gravity that act on the body, and what is not known of their torques."""

from typing import NamedTuple

from attiq.core.types import Real, Vec3
from attiq.reference.body_state import RigidBody, Surroundings
from attiq.reference.math.scalar import real_flush, real_min, real_sqrt, real_within
from attiq.reference.math.vector import (
    mat3_gain,
    mat3_trace,
    vec3_add,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_zero,
)

FRESH_FIELD = 0.5
ROOT_OF_3GM = 3.45803604e7
LOWEST = 6.3e6
HIGHEST = 1e9
TESLA_PER_MICROTESLA = 1e-6
TURN_RATE = 2e-3
FIELD_SQUARE = 1.4e-9
GRADIENT = 3.7e-6


class TorqueDoubts(NamedTuple):
    attitude: Real
    dipole: Real
    prior: Real


def meet_position(around: Surroundings, position: Vec3) -> bool:
    real, square = type(position.x), vec3_square(position)
    if not real_within(square, real(LOWEST) * LOWEST, real(HIGHEST) * HIGHEST):
        return False
    scale = ROOT_OF_3GM / (square * real_sqrt(real_sqrt(square)))
    around.gradient, around.gradient_age = vec3_flush(vec3_scale(position, scale)), real(0)
    return True


def meet_field(around: Surroundings, flux: Vec3) -> None:
    around.field = vec3_flush(vec3_scale(flux, TESLA_PER_MICROTESLA))
    around.field_age = type(flux.x)(0)


def grown_old(vector: Vec3, age: Real, duration: Real) -> tuple[Vec3, Real]:
    forgotten = 1 / type(age)(TURN_RATE)
    older = real_min(age + duration, forgotten)
    if older >= forgotten or vec3_square(vector) <= 0:
        return vec3_zero(age), forgotten
    return vector, older


def age_surroundings(around: Surroundings, duration: Real) -> None:
    around.field, around.field_age = grown_old(around.field, around.field_age, duration)
    around.gradient, around.gradient_age = grown_old(around.gradient, around.gradient_age, duration)


def doubtful_share(age: Real, attitude: Real) -> Real:
    turn = real_flush(TURN_RATE * age)
    return real_min(turn * turn + attitude, 1)


def missed_torque(body: RigidBody, doubts: TorqueDoubts, rate: Vec3) -> Real:
    real, around = type(rate.x), body.around
    dipole = vec3_square(vec3_add(body.dipole, around.command)) / 3
    of_field = doubts.dipole + doubtful_share(around.field_age, doubts.attitude) * (
        dipole + doubts.prior
    )
    mean, gain = mat3_trace(body.inertia) / 3, mat3_gain(body.inertia)
    lopsided = abs(gain * gain - mean * mean)
    of_gravity = doubtful_share(around.gradient_age, doubts.attitude) * (0.2 * lopsided)
    by_field = (real(2 / 3) * FIELD_SQUARE) * real_flush(of_field)
    by_gravity = (real(GRADIENT) * GRADIENT) * real_flush(of_gravity)
    return (by_field + by_gravity) / (real_sqrt(vec3_square(rate)) + TURN_RATE)

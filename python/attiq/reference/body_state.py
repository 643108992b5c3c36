"""What the estimator keeps of the spacecraft as a rigid body, as `attiq/body_state.h` has it."""

from dataclasses import dataclass
from typing import Annotated

from attiq.core.codes import Cause
from attiq.core.fields import AMOUNT, BOUNDED, FRACTION, REAL, SWITCH, TIME, byte
from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.learnt_state import SteadyRate
from attiq.reference.math.factor import Factor, factor_start_of
from attiq.reference.math.vector import mat3_diagonal, vec3_zero

STANDBY_STATES = 15


@dataclass
class Pulse:
    reading: Annotated[list[Real], REAL.since(2)]
    unrest: Annotated[int, byte().since(2)] = 0
    repeats: Annotated[int, byte().since(2)] = 0
    cause: Annotated[int, byte(Cause.SILENT).since(2)] = 0
    probation: Annotated[int, byte().since(2)] = 0


@dataclass
class Wheels:
    stamp: Annotated[int, TIME]
    momentum: Annotated[Vec3, REAL]
    torque: Annotated[Vec3, REAL]
    miss: Annotated[Vec3, REAL]
    scatter: Annotated[Real, AMOUNT]
    leap: Annotated[Real, AMOUNT]
    period: Annotated[Real, AMOUNT]
    pulse: Pulse
    changes: Annotated[int, byte()] = 0
    is_heard: Annotated[bool, SWITCH] = False


@dataclass
class Surroundings:
    command: Annotated[Vec3, REAL]
    field: Annotated[Vec3, REAL]
    gradient: Annotated[Vec3, REAL]
    field_age: Annotated[Real, REAL]
    gradient_age: Annotated[Real, REAL]


@dataclass
class RigidBody:
    inertia: Annotated[Mat3, REAL]
    inverse: Annotated[Mat3, REAL]
    dipole: Annotated[Vec3, REAL]
    stored: Annotated[Vec3, REAL]
    residual: Annotated[Vec3, REAL]
    around: Surroundings


@dataclass
class EarlierBody:
    inertia: Annotated[Mat3, REAL]
    dipole: Annotated[Vec3, REAL]
    corrected: Annotated[Vec3, REAL]


@dataclass
class Standby:
    bias: Annotated[Vec3, REAL]
    divergence: Annotated[Vec3, BOUNDED]
    mean: Annotated[Vec3, REAL]
    disputed: Annotated[Real, AMOUNT]
    votes: Annotated[Real, BOUNDED]
    factor: Factor
    agreements: Annotated[int, byte()] = 0


@dataclass
class Body:
    wheels: Wheels
    model: RigidBody
    drift: Annotated[Vec3, REAL]
    steady: SteadyRate
    earlier: EarlierBody
    standby: Standby
    matrix_variance: Annotated[Real, FRACTION]


def unheard_wheels(zero: Real) -> Wheels:
    origin = vec3_zero(zero)
    return Wheels(0, origin, origin, origin, zero, zero, zero, Pulse([zero] * 3))


def no_body(zero: Real) -> Body:
    origin, nothing = vec3_zero(zero), mat3_diagonal(zero)
    around = Surroundings(origin, origin, origin, zero, zero)
    factor = Factor([zero] * STANDBY_STATES, [zero] * factor_start_of(STANDBY_STATES))
    return Body(
        unheard_wheels(zero),
        RigidBody(nothing, nothing, origin, origin, origin, around),
        origin,
        SteadyRate(origin),
        EarlierBody(nothing, origin, origin),
        Standby(origin, origin, origin, zero, zero, factor),
        zero,
    )

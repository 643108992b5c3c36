"""What the estimator keeps of the sensors' errors, as `attiq/learnt_state.h` declares it."""

from dataclasses import dataclass
from typing import Annotated

from attiq.core.fields import AMOUNT, FRACTION, REAL, SWITCH, UNIT, WORD
from attiq.core.types import Mat3, Quat, Real, Vec3
from attiq.reference.math.factor import Factor, factor_start_of
from attiq.reference.math.vector import vec3_zero
from attiq.settings.structs import Calibration, CoreSettings

FIT_STATES = 5


@dataclass
class FitEstimate:
    x: Annotated[list[Real], REAL]
    d: Annotated[list[Real], REAL]
    u: Annotated[list[Real], REAL]

    @property
    def factor(self) -> Factor:
        return Factor(self.d, self.u)


@dataclass
class OffsetFit:
    estimate: FitEstimate
    latest: Annotated[Vec3, REAL]
    unit: Annotated[Real, REAL]
    variance: Annotated[Real, AMOUNT]
    rows: Annotated[int, WORD] = 0
    outliers: Annotated[int, WORD] = 0
    long_readings: Annotated[int, WORD] = 0
    has_free_scale: Annotated[bool, SWITCH] = False
    is_over: Annotated[bool, SWITCH] = False


@dataclass
class SteadyRate:
    rate: Annotated[Vec3, REAL]
    changing: Annotated[int, WORD] = 0


@dataclass
class Mounting:
    turn: Annotated[Quat, UNIT]


@dataclass
class Learnt:
    is_open: Annotated[bool, SWITCH]
    set_aside: Annotated[Real, AMOUNT]
    elapsed: Annotated[Real, AMOUNT]
    steady: SteadyRate
    corrected: Annotated[Vec3, REAL]
    field: Annotated[Vec3, REAL]
    added_walk: Annotated[list[Real], FRACTION]
    gyro: Annotated[Mat3, REAL]
    vector: Annotated[list[Calibration], REAL]
    tracker: list[Mounting]
    fit: list[OffsetFit]


def unbegun_fit(zero: Real) -> OffsetFit:
    estimate = FitEstimate(
        *([zero] * n for n in (FIT_STATES, FIT_STATES, factor_start_of(FIT_STATES)))
    )
    return OffsetFit(estimate, vec3_zero(zero), zero, zero)


def unlearnt(settings: CoreSettings) -> Learnt:
    zero = type(settings.max_sigma)(0)
    return Learnt(
        False,
        zero,
        zero,
        SteadyRate(vec3_zero(zero)),
        vec3_zero(zero),
        vec3_zero(zero),
        [zero for _ in settings.vector],
        settings.gyro.calibration.matrix,
        [vector.calibration for vector in settings.vector],
        [Mounting(tracker.mounting) for tracker in settings.tracker],
        [unbegun_fit(zero) for _ in settings.vector],
    )

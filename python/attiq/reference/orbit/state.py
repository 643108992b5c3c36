"""The orbit's state, in the order of its checkpoint, and what `attiq/orbit.h` declares."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from attiq.core.codes import OrbitSource
from attiq.core.elements import MeanElements
from attiq.core.fields import REAL, SWITCH, TIME, choice
from attiq.core.types import Real, RealType, Vec3
from attiq.reference.math.factor import Factor

SETTLED_FIXES = 16


class Fix(NamedTuple):
    utc: int
    position: Vec3
    velocity: Vec3
    sigma: Real
    has_velocity: bool
    is_earth_fixed: bool


class OrbitEstimate(NamedTuple):
    position: Vec3
    velocity: Vec3
    sigma: Real
    source: OrbitSource


class OrbitVector(NamedTuple):
    position: Vec3
    velocity: Vec3


@dataclass
class OrbitPoint:
    utc: Annotated[int, TIME]
    mean: Annotated[OrbitVector, REAL]
    factor: Factor

    def copy(self) -> "OrbitPoint":
        return OrbitPoint(self.utc, self.mean, Factor(self.factor.d[:], self.factor.u[:]))


@dataclass
class TrackNoise:
    residual: Annotated[OrbitVector, REAL]
    position_scatter: Annotated[Real, REAL]
    velocity_scatter: Annotated[Real, REAL]
    pull: Annotated[Vec3, REAL]
    information: Annotated[Real, REAL]
    stray: Annotated[Real, REAL]
    displacement: Annotated[Real, REAL]
    clean: Annotated[Real, REAL]


@dataclass
class Track:
    latest: OrbitPoint
    cursor: OrbitPoint
    noise: TrackNoise
    fixes: Annotated[int, choice(SETTLED_FIXES)] = 0
    has_velocity: Annotated[bool, SWITCH] = False

    @property
    def real(self) -> RealType:
        return type(self.noise.stray)

    def copy(self) -> "Track":
        noise = TrackNoise(**vars(self.noise))
        return Track(self.latest.copy(), self.cursor.copy(), noise, self.fixes, self.has_velocity)

    def become(self, other: "Track") -> None:
        vars(self).update(vars(other))


@dataclass
class Orbit:
    trusted: Track
    rival: Track
    rivalry: Annotated[Real, REAL]
    calm: Annotated[Real, REAL]
    last_position: Annotated[Vec3, REAL]
    is_displaced: Annotated[bool, SWITCH]
    elements: MeanElements
    reviewed: Annotated[int, TIME]
    elements_miss: Annotated[Real, REAL]

    @property
    def real(self) -> RealType:
        return type(self.calm)

"""A runner, and what a row holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from attiq.core.types import Real, Vec3
from attiq.reference.ahrs.state import Ahrs
from attiq.reference.estimator.samples import Scan, TrackerSample, VectorSample
from attiq.reference.orbit.state import Orbit
from attiq.reference.state import Estimator


class Row(NamedTuple):
    """The samples that share a time stamp, by slot."""

    time: int
    gyro: Vec3 | None
    gyro_invalid: bool
    trackers: Mapping[int, TrackerSample]
    vectors: Mapping[int, VectorSample]
    wheels: Vec3 | None
    """None if it is missing or marked invalid, as are the next four."""
    dipole: Vec3 | None
    position: Vec3 | None
    fix: Vec3 | None
    velocity: Vec3 | None
    sigmas: Mapping[int, Real]
    scan: Scan


@dataclass
class Runner:
    estimator: Estimator
    ahrs: Ahrs
    orbit: Orbit
    has_orbit: bool = False


def sigma_in(runner: Runner, row: Row, sensor: int) -> Real:
    return row.sigmas.get(sensor, runner.estimator.real(0))

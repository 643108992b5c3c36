"""A magnetometer alone on a body that hardly turns, with no settings."""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from attiq.core.units import DEGREE
from attiq.settings.typical import MAGNETOMETER
from attiq.sim import simulate
from bench._integrity_flights import trace
from bench._learning import THIRD_ORBIT

DEFAULT_GYRO = {"angle_random_walk": 3e-4, "rate_random_walk": 3e-6}
# A row is right within this angle, if it does not mislead. A run is if this share of its rows is.
RIGHT, MOST_ROWS = 10 * DEGREE, 0.95


class Case(NamedTuple):
    motion: str
    inclination: int
    """Degrees."""
    quieter: int
    """How many times smaller each noise is than the defaults assume."""


CASES = [Case(*each) for each in product(("nadir", "inertial"), (51, 97), (1, 5))]


@dataclass(frozen=True)
class Outcome:
    misleading_time: float
    right_and_trusted: float
    """The share of the third orbit's rows."""
    error: float
    """Degrees RMS over the third orbit."""

    @property
    def misleads(self) -> bool:
        return self.misleading_time > 60

    @property
    def ends_well(self) -> bool:
        return self.right_and_trusted >= MOST_ROWS


def scenario(case: Case) -> dict[str, Any]:
    """The sensors are calibrated, but for the simulator's usual gyro bias."""
    return {
        "duration": "3 orbits",
        "orbit": {"inclination": case.inclination * DEGREE},
        "motion": {"kind": case.motion},
        "gyro": {"interval": 1} | {key: walk / case.quieter for key, walk in DEFAULT_GYRO.items()},
        "vector": {"mag": {"interval": 2, "noise": MAGNETOMETER["noise"] / case.quieter}},
    }


def fly(case: Case, seed: int) -> Outcome:
    run = trace(simulate(scenario(case), seed), None)
    assert run.misleading is not None
    late = run.between(THIRD_ORBIT * run.seconds[-1])
    is_good = run.trusted & ~run.misleading & (run.error < RIGHT)
    error = float(np.degrees(run.rms(late)))
    return Outcome(run.misleading_time or 0.0, float(is_good[late].mean()), error)

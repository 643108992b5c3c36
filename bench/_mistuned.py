"""Learning off and the settings wrong, beside a plain EKF that is told the same."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import product
from typing import Any

import numpy as np

from attiq.core.units import DEGREE
from attiq.sim import matching_settings, simulate
from attiq.sim.scenario import changed
from attiq.sim.tuning import TYPICAL_FIELD
from bench import _integrity_flights

MOTIONS = ("tumble", "nadir", "inertial")
STEADY_FROM = 1 / 3
APART = 0.05 * DEGREE

_CALIBRATED: dict[str, dict[str, Any]] = {
    "field_sun": {"vector.mag.offset_sigma": 0, "vector.mag.matrix_sigma": 0},
    "trackers": {
        "tracker.a": {"sigma": "10 arcsec"},
        "tracker.b": {"sigma": "10 arcsec"},
    },
}


def told(motion: str, suite: str) -> dict[str, Any]:
    """What both filters believe: calibrated sensors, so that attiq learns nothing but the bias."""
    changes = _CALIBRATED[suite] | {"gyro.matrix_sigma": 0, "environment.field_sigma": 0}
    if motion == "inertial" and suite == "field_sun":  # or most seeds would never see the Sun
        changes["vector.sun.field_of_view"] = math.pi
    return changed(_integrity_flights.scenario(motion, suite), changes)


def _offset(share: float) -> dict[str, Any]:
    return {"vector.mag.offset_step": [{"start": 0, "size": share * TYPICAL_FIELD}]}


def _noisier(factor: float, *keys: str) -> dict[str, Any]:
    stated = matching_settings(told("nadir", "field_sun"))
    return {key: factor * _at(stated, key) for key in keys}


def _at(tables: Any, key: str) -> Any:
    for part in key.split("."):
        tables = tables[part]
    return tables


def _gyro_fault(kind: str, size: Any, start: float = 0) -> dict[str, Any]:
    return {"fault": [{"kind": kind, "sensor": "gyro", "size": size, "start": start}]}


_SENSORS = ("vector.mag.noise", "vector.sun.sigma")
_GYRO = ("gyro.angle_random_walk", "gyro.rate_random_walk")

# By suite and name, how the flight differs from what the filters are told.
CASES: dict[str, dict[str, Mapping[str, Any]]] = {
    "field_sun": {
        "nothing": {},
        **{f"offset {share:.0%}": _offset(share) for share in (0.02, 0.05, 0.1)},
        **{f"sensor noise ×{factor}": _noisier(factor, *_SENSORS) for factor in (3, 10)},
        **{f"gyro noise ×{factor}": _noisier(factor, *_GYRO) for factor in (3, 10)},
        "gyro scale 0.5%": _gyro_fault("scale", 0.005),
        "bias step 0.2°/s": _gyro_fault("jump", "0.2 deg/s", start=8000),
        "bias swing 0.2°/s": _gyro_fault("swing", "0.2 deg/s"),
    },
    "trackers": {
        "trackers 0.05° apart": {
            "tracker.b.mounting": [math.sin(APART / 2), 0, 0, math.cos(APART / 2)]
        },
    },
}


@dataclass(frozen=True)
class Outcome:
    error: float
    """Degrees RMS over the last two thirds, as is `plain`."""
    plain: float
    """The textbook EKF's, which starts at the true attitude."""
    trusted: float
    """The share of the rows in the last two thirds."""
    misleading: float
    """The share of all rows."""
    restarts: int
    """Of an estimate that had been trusted."""

    @property
    def ratio(self) -> float:
        return self.error / self.plain


def fly(
    motion: str, suite: str, seeds: Sequence[int], names: Sequence[str] = (), orbits: float = 3
) -> dict[str, list[Outcome]]:
    """The named cases of a suite, or all. The EKF flies them together, for the cost of one."""
    believed = told(motion, suite) | {"duration": f"{orbits} orbits"}
    flown = {name: changed(believed, CASES[suite][name]) for name in names or CASES[suite]}
    yardstick = import_module("tests.oracles.yardstick")
    plain = yardstick.fly(list(flown.values()), seeds, learn=False, told=believed)
    outcomes: dict[str, list[Outcome]] = {name: [] for name in flown}
    for (name, seed), rms in zip(product(flown, seeds), plain.rms(STEADY_FROM), strict=True):
        run = _integrity_flights.trace(simulate(flown[name], seed), matching_settings(believed))
        assert run.misleading is not None
        late = run.between(STEADY_FROM * run.seconds[-1])
        shares = float(np.mean(run.trusted[late])), float(np.mean(run.misleading))
        errors = math.degrees(run.rms(late)), math.degrees(rms)
        restarts = run.restarted & np.logical_or.accumulate(run.trusted)
        outcomes[name].append(Outcome(*errors, *shares, int(restarts.sum())))
    return outcomes

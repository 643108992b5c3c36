"""Flights with uncalibrated sensors, and how the filter does on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.analysis.calibrate import calibrate
from attiq.analysis.score import attitude_error
from attiq.core.arrays import Floats
from attiq.core.codes import Mode
from attiq.core.result import Learnt
from attiq.engines import Wanted, make_engine
from attiq.log import Log
from attiq.settings import SettingsSource, load_settings
from attiq.setup import plan
from attiq.sim import Flight, simulate
from attiq.sim.campaign.misleading import is_misleading
from attiq.sim.scenario import read_tables
from bench import _suchai
from bench._data import ROOT

MISSIONS = ("field_sun_tumble", "field_sun_nadir", "field_tumble", "trackers_slews")
THIRD_ORBIT = 2 / 3
DAY = 86_400


@dataclass(frozen=True)
class Outcome:
    error: float
    """Degrees RMS of the whole angle, over the last third."""
    trusted: float
    """The share of the last third's rows."""
    misleading: float
    """The share of all rows that are trusted, and over 1° and 5 sigma wrong about some axis."""
    normalised: float
    """The mean of (error / sigma)² over all trusted rows."""
    learnt_normalised: float
    """The same over the values learnt, at the end."""
    learnt: Mapping[str, Learnt]
    """One row: the last."""


def mission(name: str) -> dict[str, Any]:
    return dict(read_tables(ROOT / f"examples/scenarios/standard_{name}.toml"))


def fly(flight: Flight, settings: SettingsSource, log: Log | None = None) -> Outcome:
    """In float32, from an unknown attitude. `log` stands in for the flight's own."""
    log = flight.log if log is None else log
    engine = make_engine("c", plan(log.widths, load_settings(settings)))
    result, last = engine.process(log[:-1]), engine.process(log[-1:], Wanted(details=True))
    error = attitude_error(result.quaternion, log.series["true_q"][:-1]).body
    trusted = np.isin(result.mode, (Mode.TRACKING, Mode.COASTING))
    late = slice(round(THIRD_ORBIT * len(error)), None)
    return Outcome(
        float(np.degrees(np.sqrt(3 * np.mean(error[late] ** 2)))),
        float(trusted[late].mean()),
        float(np.mean(is_misleading(error, result.sigma, trusted))),
        mean_square((error / result.sigma)[trusted]),
        mean_square(_learnt_in_sigmas(flight, last.learnt)),
        last.learnt,
    )


def mean_square(values: Floats) -> float:
    return float(np.mean(values**2)) if values.size else np.nan


def _learnt_in_sigmas(flight: Flight, learnt: Mapping[str, Learnt]) -> Floats:
    pairs = [(np.empty(0), np.empty(0))]
    for name, found in learnt.items():
        if name in flight.mounting:
            turn = Rotation.from_quat(found.mounting[-1])
            angle = (turn * Rotation.from_quat(flight.mounting[name]).inv()).as_rotvec()
            pairs.append((angle, found.mounting_sigma[-1]))
        else:
            pairs.append(
                (found.matrix[-1] - flight.calibration[name].matrix, found.matrix_sigma[-1])
            )
            if name != "gyro":
                pairs.append((found.offset[-1] - true_offset(flight, name), found.offset_sigma[-1]))
    return np.concatenate([error[sigma > 0] / sigma[sigma > 0] for error, sigma in pairs])


def true_offset(flight: Flight, name: str = "mag") -> Floats:
    offset: Floats = np.reshape(flight.calibration[name].offset, (-1, 3))[-1]
    return offset


def with_offset(flight: Flight, size: float, start: float, seed: int) -> tuple[Log, Floats]:
    """The log with an offset in the magnetometer from `start` on, of that size in all if it is
    there from the beginning, and the offset at the end."""
    direction = Rotation.random(rng=seed).apply([size, 0, 0])
    added = direction - true_offset(flight) * (start == 0)
    readings = flight.log.series["mag"] + added * (flight.seconds >= start)[:, None]
    return flight.log.with_series(mag=readings), true_offset(flight) + added


def at_rest(
    days: float, interval: float, seed: int, vectors: Sequence[str] = ("mag", "sun")
) -> Flight:
    """Fixed among the stars, so that nothing shows the gyro's matrix."""
    tables = mission("field_sun_tumble")
    tables = {key: tables[key] for key in ("orbit", "environment", "gyro", "vector")}
    tables["gyro"] = tables["gyro"] | {"interval": interval}
    tables["vector"] = {name: tables["vector"][name] | {"interval": interval} for name in vectors}
    return simulate(tables | {"duration": days * DAY, "motion": {"kind": "inertial"}}, seed)


def suchai_offsets() -> tuple[Floats, Floats, Floats]:
    """µT: what the filter finds with no settings, its sigma, and what the ground fit finds."""
    log, settings, _ = _suchai.telemetry()
    engine = make_engine("c", plan(log.widths, settings))
    found = engine.process(log, Wanted(details=True)).learnt["mag"]
    fitted = load_settings(calibrate(log, settings).settings).table("vector", "mag")["offset"]
    return found.offset[-1].astype(float), found.offset_sigma[-1].astype(float), np.array(fitted)

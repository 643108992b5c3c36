"""The photodiodes' normals and scales, against the attitude that the other sensors give."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import erfa
import numpy as np

from attiq.analysis.calibrate.parameter import Parameter
from attiq.analysis.fitting.given import rounded
from attiq.analysis.fitting.photodiode import Exposures, Response, fit_response
from attiq.analysis.fitting.recording import Recording
from attiq.analysis.fitting.wording import degrees
from attiq.analysis.smooth.sweep import is_trusted
from attiq.core.arrays import Floats, Mask, Nanoseconds
from attiq.core.result import Result
from attiq.core.rotations import inverse, lengths, rotate, unit
from attiq.core.time import EARLIEST, julian_dates
from attiq.engines import make_engine
from attiq.engines.bridging import find_places
from attiq.log import Log
from attiq.orbit import sunlight
from attiq.settings import Settings

EARTH_RADIUS = 6.371e6
# rad. An attitude, or a normal, that is less sure is of no use.
COARSEST = 0.1
# What a model of the Earth's light as simple as the fit's leaves in a normal or a scale.
LEAST_DOUBT = 0.005
MOST_SAMPLES = 20_000


def photodiodes(
    recording: Recording, calibrated: Settings, given: Settings
) -> tuple[list[Parameter], Settings]:
    """`calibrated` holds what was found of the other sensors, and `given` the user's tables."""
    log, tables = recording.log, dict(given.table("photodiode"))
    estimates, sky = [], _Sky(recording, calibrated) if log.photodiode_names else None
    for name in log.photodiode_names:
        assert sky is not None
        own, tables[name] = _calibrated(name, log, sky, tables.get(name, {}))
        estimates += own
    usable = {name: table for name, table in tables.items() if "normal" in table}
    return estimates, calibrated.merged({"photodiode": usable} if usable else {})


class _Sky:
    """The Sun and the Earth in body axes, at the rows where they are known."""

    def __init__(self, recording: Recording, settings: Settings) -> None:
        log, setup = recording.log, replace(recording.given.setup, settings=settings)
        self.rows: Mask = np.zeros(len(log), np.bool_)
        self.trouble = "it needs an orbit (--tle, or pos_x, pos_y and pos_z) and the date"
        if "pos" not in log.series or log.time.max() + setup.utc_offset < EARLIEST:
            return
        self.trouble = "the other sensors never fix the attitude"
        result = make_engine("c", setup).process(log)
        position = find_places(log, setup).position if setup.uses_orbit else log.series["pos"]
        light = sunlight((log.time + setup.utc_offset).astype("datetime64[ns]"), position)
        self.sigma: Floats = result.sigma.max(axis=1).astype(np.float64)
        self.rows = _settled(result) & (self.sigma < COARSEST) & np.isin(light.fraction, (0, 1))
        to_body = inverse(result.quaternion.astype(np.float64))
        self._sun = rotate(to_body, light.direction) * light.fraction[:, None]
        self._down = rotate(to_body, -unit(position))
        self._limb = np.minimum(EARTH_RADIUS / lengths(position), 1)
        self._strength = _sun_strength(log.time + setup.utc_offset)

    def exposures(self, log: Log, name: str) -> Exposures:
        reading, valid = log.series[f"{name}_light"][:, 0], log.series.get(f"{name}_valid")
        is_usable = self.rows & np.isfinite(reading) & (valid is None or valid[:, 0] != 0)
        rows = np.flatnonzero(is_usable)
        every = Exposures(log.seconds, reading, self._sun, self._down, self._limb, self._strength)
        return every[rows[:: len(rows) // MOST_SAMPLES + 1]]


def _sun_strength(utc: Nanoseconds) -> Floats:
    days = np.add(*julian_dates(utc))
    nodes = np.unique(np.round(days))
    with warnings.catch_warnings(action="ignore", category=erfa.ErfaWarning):  # after 2100
        earth, _ = erfa.epv00(nodes, 0.0)
    return np.asarray(np.interp(days, nodes, lengths(earth["p"])) ** -2)


def _settled(result: Result) -> Mask:
    """Of a run that is hardly ever trusted, the second half. If the attitude is wrong even there,
    no cosine will fit."""
    trusted = is_trusted(result)
    return trusted if trusted.mean() > 0.1 else np.arange(len(result)) >= len(result) / 2


def _calibrated(
    name: str, log: Log, sky: _Sky, table: Mapping[str, Any]
) -> tuple[list[Parameter], Mapping[str, Any]]:
    """A normal or a scale that is given is a drawing's, unless it is said to be exact."""
    if table.get("calibration_sigma") == 0:
        return [Parameter(name, "normal", "kept")], table
    if isinstance(found := _response(name, log, sky, table), str):
        return [Parameter(name, "normal", "declined", remark=found)], table
    turn = math.hypot(found.normal_sigma, np.median(sky.sigma[sky.rows]), LEAST_DOUBT)
    gain = math.hypot(found.full_scale_sigma / found.full_scale, LEAST_DOUBT)
    measured = {
        "normal": (rounded(found.normal, 4), turn),
        "full_scale": (rounded(found.full_scale, 4), gain * found.full_scale),
        "offset": (round(found.offset, 3 - int(np.log10(found.full_scale))), found.offset_sigma),
        "calibration_sigma": (rounded(min(max(turn, gain), 1), 2), np.nan),
    }
    if "sigma" not in table:
        measured["sigma"] = rounded(min(found.noise, 1), 2), np.nan
    if "field_of_view" not in table and found.edge:
        measured["field_of_view"] = rounded(np.arccos(found.edge), 3), np.nan
    estimates = [
        Parameter(name, key, "set", np.atleast_1d(value), np.atleast_1d(sigma))
        for key, (value, sigma) in measured.items()
    ]
    return estimates, {**table, **{key: value for key, (value, _) in measured.items()}}


def _response(name: str, log: Log, sky: _Sky, table: Mapping[str, Any]) -> Response | str:
    """Or why there is none."""
    if not sky.rows.any():
        return sky.trouble
    view, seen = table.get("field_of_view"), sky.exposures(log, name)
    edge = None if view is None else max(float(np.cos(view or np.pi)), 0.0)
    drawn = unit(np.array(table["normal"])) if "normal" in table else None
    if not len(seen.reading) or (found := fit_response(seen, edge, drawn)) is None:
        return "it saw too little of the Sun while the attitude was known"
    if not found.normal_sigma < COARSEST:
        doubt = degrees(min(found.normal_sigma, np.pi))
        return f"the Sun came from too few directions, which leaves {doubt} open"
    if found.noise > 2 * COARSEST:
        return f"its readings miss any cosine by {found.noise:.0%} of its full scale"
    return found

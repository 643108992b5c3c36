"""A log with everything that a run is told about it, and the same after a mend."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from attiq.analysis.fitting.given import Tables, nested
from attiq.analysis.fitting.recording import Recording, load, placed
from attiq.core.arrays import Floats
from attiq.core.errors import InputError
from attiq.engines.bridging import bridged
from attiq.log import Log, has_velocity
from attiq.orbit import Tle, with_orbit
from attiq.settings import Settings

_POSITION_STEP = 10.0
_CONJUGATE = np.array([-1.0, -1.0, -1.0, 1.0])
# A mend states an order or a unit only where the log was read in the other one.
_ROLL = {None: 0, "wxyz": -1, "xyzw": 1}
_FACTOR = {"km": 1e3, "m": 1e-3}


@dataclass(frozen=True)
class Case:
    """`log` is as the reader gives it under the settings' `[columns]`."""

    log: Log
    settings: Settings
    utc_offset: int
    tle: Tle | None

    @cached_property
    def recording(self) -> Recording:
        return load(self.log, self.settings, self.utc_offset, self.tle)

    @cached_property
    def positions(self) -> tuple[Floats, CubicSpline]:
        """The seconds at which the position is known, and a curve through those in GCRF."""
        log, given = placed(self.log, self.settings, self.utc_offset, self.tle)
        log = (
            with_orbit(log, self.tle, self.utc_offset)
            if self.tle and "pos" not in log.series
            else bridged(log, given.setup)
        )
        rows = np.flatnonzero(np.isfinite(log.series["pos"]).all(axis=1))
        rows = rows[np.unique(log.seconds[rows] // _POSITION_STEP, return_index=True)[1]]
        if len(rows) < 4:
            raise InputError("the log has too few positions to follow its orbit")
        return log.seconds[rows], CubicSpline(log.seconds[rows], log.series["pos"][rows])

    def stated(self, *path: str) -> Mapping[str, Any]:
        """An entry of `[columns]`, as a table even where it was given as a list of names."""
        entry = self.settings.table("columns", *path[:-1]).get(path[-1], {})
        return entry if isinstance(entry, Mapping) else {"columns": entry}

    def restating(self, path: tuple[str, ...], keys: Tables) -> Tables:
        """The mend that adds these keys to an entry of `[columns]`."""
        return nested(("columns", *path), {**self.stated(*path), **keys})

    def mended(self, mend: Tables) -> "Case":
        after = replace(self, settings=self.settings.merged(mend))
        series = {}
        for name in self.log.tracker_names:
            old, new = self.stated("tracker", name), after.stated("tracker", name)
            if old != new:
                series[f"{name}_q"] = _reread(self.log.series[f"{name}_q"], old, new)
        if (unit := after.stated("pos").get("unit")) != self.stated("pos").get("unit"):
            scaled = ("pos", "vel") if has_velocity(self.log.widths) else ("pos",)
            series |= {name: self.log.series[name] * _FACTOR[str(unit)] for name in scaled}
        return replace(after, log=self.log.with_series(**series))


def _reread(quaternions: Floats, old: Mapping[str, Any], new: Mapping[str, Any]) -> Floats:
    written = quaternions * _CONJUGATE if old.get("conjugate") else quaternions
    if new.get("order") != old.get("order"):
        written = np.roll(written, _ROLL[new.get("order")], axis=1)
    return written * _CONJUGATE if new.get("conjugate") else written

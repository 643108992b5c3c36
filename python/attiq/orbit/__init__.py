"""The on-board models of the field, the Sun and the orbit, and an orbit for a log with none.

`time` is UTC, as Unix seconds or `datetime64`. `position` is (N, 3) metres in GCRF, and a row of
NaN gives NaN.
"""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from attiq.core.arrays import Floats, Mask, shaped
from attiq.core.errors import InputError, chosen
from attiq.core.time import EARLIEST, check_dates, format_utc, nanoseconds, parse_utc
from attiq.core.types import PRECISIONS
from attiq.engines.native import environment
from attiq.log import Log, with_positions
from attiq.orbit.frames import undo_frames
from attiq.orbit.onboard import OrbitEstimates, follow_orbit
from attiq.orbit.published import Tle, TleSource
from attiq.setup import Setup

__all__ = [
    "OrbitEstimates",
    "Sunlight",
    "Tle",
    "earth_attitude",
    "follow_orbit",
    "magnetic_field",
    "parse_utc",
    "sunlight",
    "with_orbit",
]

Epoch: TypeAlias = str | date | np.datetime64 | float

_ABOVE_POLE = 7e6


class Sunlight(NamedTuple):
    direction: Floats
    """Toward the Sun in GCRF, at unit length."""
    fraction: Floats
    """Of the Sun's diameter that is clear of the Earth."""

    @property
    def eclipsed(self) -> Mask:
        """Where the estimator refuses a Sun sample: the Sun's centre is hidden."""
        return self.fraction < 0.5


def magnetic_field(time: ArrayLike, position: ArrayLike, *, precision: str = "f64") -> Floats:
    """IGRF-14 in µT and in GCRF. Outside the years 2000 to 2029 it is extrapolated."""
    utc = nanoseconds(time)
    places = shaped("position", position, len(utc), 3)
    found = environment.magnetic_fields(utc, places, chosen("precision", precision, PRECISIONS))
    return _accepted(found["vector"], places)


def sunlight(time: ArrayLike, position: ArrayLike, *, precision: str = "f64") -> Sunlight:
    utc = nanoseconds(time)
    places = shaped("position", position, len(utc), 3)
    found = environment.sunlights(utc, places, chosen("precision", precision, PRECISIONS))
    light = _accepted(found, places)
    return Sunlight(light[:, :3], light[:, 3])


def sunlight_anywhere(time: ArrayLike, position: Floats, precision: str = "f64") -> Sunlight:
    """As the estimator finds it: where the position is NaN, from the Earth's centre and in full."""
    light, is_unknown = (
        sunlight(time, position, precision=precision),
        np.isnan(position).all(axis=1),
    )
    if is_unknown.any():
        dates = np.asarray(time)[is_unknown]
        poles = (np.tile([0.0, 0.0, z], (len(dates), 1)) for z in (_ABOVE_POLE, -_ABOVE_POLE))
        north, south = (sunlight(dates, pole, precision=precision).direction for pole in poles)
        light.direction[is_unknown], light.fraction[is_unknown] = (north + south) / 2, 1.0
    return light


def earth_attitude(time: ArrayLike, *, precision: str = "f64") -> Floats:
    """Quaternions that turn Earth-fixed vectors, such as GNSS positions, into GCRF."""
    precision = chosen("precision", precision, PRECISIONS)
    return environment.earth_attitudes(nanoseconds(time), precision).astype(np.float64)


def _accepted(results: Floats, places: Floats) -> Floats:
    refused = np.isnan(results[:, 0]) & ~np.isnan(places).any(axis=1)
    if refused.any():
        row = refused.argmax()
        raise InputError(
            f"position[{row}] is {np.hypot.reduce(places[row]):.4g} m from the Earth's centre; "
            "it must be in metres, from 6.3e6 to 1e9"
        )
    return results.astype(np.float64)


def with_orbit(log: Log, tle: TleSource, utc_offset: int = 0) -> Log:
    """The log with `pos` at every row. `utc_offset` is the Unix time, in ns, of its time zero.

    For a log that comes in chunks, pass them all the same `Tle`, which then warns only once.
    """
    if not isinstance(log, Log) or not isinstance(utc_offset, int | np.integer):
        raise InputError("with_orbit takes a Log, and an offset in whole nanoseconds")
    elements = tle if isinstance(tle, Tle) else Tle(tle)
    return with_positions(log, elements.positions(log.time + utc_offset))


class Whereabouts:
    """When and where a run's samples were taken, from its `tle` and `epoch` options."""

    def __init__(self, tle: TleSource | None, epoch: Epoch | None) -> None:
        self.utc_offset = 0 if epoch is None else parse_utc(epoch)
        self._tle = tle if tle is None or isinstance(tle, Tle) else Tle(tle)
        self._is_dated = epoch is not None

    def series(self, widths: Mapping[str, int]) -> Mapping[str, int]:
        """A log's series as they are once it is located."""
        return widths if self._tle is None else {**widths, "pos": 3}

    def locate(self, chunk: Log, setup: Setup) -> Log:
        """The next chunk in GCRF, and with its orbit."""
        self.require_date(chunk, setup)
        return located(chunk, setup, self._tle)

    def require_date(self, chunk: Log, setup: Setup) -> None:
        """A clock that has never shown a date is refused, if the run needs one."""
        if setup.utc_offset:
            check_dates(chunk.time, setup.utc_offset)
        if self._is_dated or not len(chunk) or not (needs := _needing_the_date(setup)):
            return
        if chunk.time.max() + setup.utc_offset < EARLIEST:
            raise InputError(
                f"{needs} the date, but as Unix seconds the log starts on "
                f"{format_utc(int(chunk.time[0]))}: say with --epoch when its time is zero"
            )
        self._is_dated = True


def located(log: Log, setup: Setup, tle: Tle | None) -> Log:
    """The log as the engines take it."""
    log = undo_frames(log, setup)
    return with_orbit(log, tle, setup.utc_offset) if tle and setup.uses_orbit else log


def _needing_the_date(setup: Setup) -> str | None:
    if setup.uses_orbit:
        return "the field and the Sun need" if setup.has_orbital_sensors else "the torques need"
    frames = {table.get("frame", "gcrf") for table in setup.settings.table("tracker").values()}
    return "a tracker's frame needs" if frames - {"gcrf"} else None

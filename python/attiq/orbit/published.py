"""An orbit as it is published: two-line elements, an OMM or an OEM."""

import re
import warnings
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np

from attiq.core import ccsds
from attiq.core.arrays import Floats, Nanoseconds
from attiq.core.errors import InputError
from attiq.core.files import MIB, as_path, read_text
from attiq.core.time import EARLIEST, format_utc
from attiq.orbit import omm, tle
from attiq.orbit.elements import Elements
from attiq.orbit.ephemeris import Ephemeris
from attiq.orbit.upload import Upload, upload_of

LARGEST_FILE = 64 * MIB


class Tle:
    """One satellite's orbit, from a file of any of those kinds.

    `warn` hears, once each, of elements that are weeks from the data and of rows with no position.
    `name` and `designator` are the satellite's, or empty where the file does not say.
    """

    def __init__(
        self, path: str | PathLike[str], warn: Callable[[str], None] = warnings.warn
    ) -> None:
        self._path = as_path("the orbit", path)
        self._orbit, self._warn = _read(self._path, warn), warn
        self.name, self.designator = self._orbit.name, self._orbit.designator
        self._has_placed = self._has_warned = False

    def positions(self, utc: Nanoseconds) -> Floats:
        """Metres in GCRF at Unix nanoseconds. A time that the orbit does not reach gives NaN,
        unless that is so of every time asked for yet."""
        found = np.full((len(utc), 3), np.nan)
        found[utc >= EARLIEST] = self._orbit.positions(utc[utc >= EARLIEST])
        placed = np.isfinite(found).all(axis=1)
        self._has_placed |= bool(placed.any())
        if not placed.all():
            self._complain(int(utc[placed.argmin()]))
        return found

    def upload(self, precision: str, time: int | None = None) -> Upload:
        """Of the elements that are nearest to that time, or with no time the newest."""
        if isinstance(self._orbit, Ephemeris):
            raise InputError(
                f"{self._path} is an OEM, a table of positions, but the on-board SGP4 needs mean "
                "elements: give a TLE or an OMM"
            )
        return upload_of(self._orbit.set_for(time), precision, self._path)

    def _complain(self, time: int) -> None:
        cause = (
            "the log's times must be Unix seconds, unless --epoch says when they start"
            if time < EARLIEST
            else self._orbit.failure(time)
        )
        message = f"{self._orbit.subject()} no position at {format_utc(time)}; {cause}"
        if not self._has_placed:
            raise InputError(message)
        if not self._has_warned:
            self._has_warned = True
            self._warn(message)


TleSource: TypeAlias = Tle | str | PathLike[str]


def _read(path: Path, warn: Callable[[str], None]) -> Elements | Ephemeris:
    text = read_text(path, LARGEST_FILE, "an orbit file")
    kind = ccsds.kind_of(text)
    if kind == "OEM":
        return Ephemeris(path, text)
    if kind not in (None, "OMM"):
        raise InputError(f"{path} is a CCSDS {kind}, but an orbit must be a TLE, an OMM or an OEM")
    if kind == "OMM" or omm.recognises(text):
        return Elements(path, omm.element_sets(path, text), warn)
    if not any(map(tle.is_tle_line, map(str.strip, text.split("\n")))):
        # Lines in quotes: a spreadsheet's, or those in the JSON of SatNOGS and its like.
        text = "\n".join(re.findall(r'"([12] [^"\n]{66,67})"', text))
    return Elements(path, tle.element_sets(path, text), warn)

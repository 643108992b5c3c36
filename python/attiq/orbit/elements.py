"""Positions from sets of mean elements, by SGP4."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from attiq.core.arrays import Floats, Nanoseconds
from attiq.core.errors import InputError
from attiq.core.frames import in_gcrf
from attiq.core.time import NANOSECONDS_PER_DAY, UNIX_EPOCH_JULIAN_DATE, format_utc, julian_dates

STALE_DAYS = 14


class ElementSet(NamedTuple):
    """`number` is the satellite's in the catalogue, and `designator` is such as 1998-067A."""

    sgp4: Any
    number: str
    name: str
    designator: str

    @property
    def epoch(self) -> int:
        days = (self.sgp4.jdsatepoch - UNIX_EPOCH_JULIAN_DATE, self.sgp4.jdsatepochF)
        return 1000 * sum(round(part * NANOSECONDS_PER_DAY / 1000) for part in days)


class Elements:
    """One satellite's element sets. Each time takes the set that is nearest to it."""

    def __init__(self, path: Path, sets: Iterable[ElementSet], warn: Callable[[str], None]) -> None:
        self._path, self._warn = path, warn
        self._sets = sorted(sets, key=lambda each: each.epoch)
        numbers = sorted({each.number for each in self._sets})
        if len(numbers) > 1:
            raise InputError(
                f"{path} holds {len(numbers)} satellites, such as {numbers[0]} and "
                f"{numbers[1]}: keep only the lines of yours"
            )
        self._epochs = np.array([each.epoch for each in self._sets])
        self._has_warned = False
        self.name, self.designator = self._sets[-1].name, self._sets[-1].designator

    def positions(self, utc: Nanoseconds) -> Floats:
        nearest = self._nearest(utc)
        teme = np.empty((len(utc), 3))
        for index in np.unique(nearest):
            rows = nearest == index
            failures, found, _ = self._sets[index].sgp4.sgp4_array(*julian_dates(utc[rows]))
            teme[rows] = np.where(failures[:, None] == 0, found * 1e3, np.nan)
        placed = np.isfinite(teme).all(axis=1)
        self._check_age(utc[placed], self._epochs[nearest[placed]])
        return in_gcrf("TEME", utc, teme)

    def set_for(self, time: int | None) -> ElementSet:
        """The nearest, or with no time the newest."""
        return self._sets[-1 if time is None else self._nearest(np.array([time]))[0]]

    def subject(self) -> str:
        return f"the elements in {self._path}, of {format_utc(int(self._epochs[0]))}, give"

    def failure(self, time: int) -> str:
        from sgp4.api import SGP4_ERRORS

        utc = np.array([time])
        failures, *_ = self._sets[self._nearest(utc)[0]].sgp4.sgp4_array(*julian_dates(utc))
        return f"SGP4 reports: {SGP4_ERRORS.get(int(failures[0]), 'no finite result')}"

    def _nearest(self, utc: Nanoseconds) -> Nanoseconds:
        return np.searchsorted(self._epochs[:-1] + np.diff(self._epochs) // 2, utc)

    def _check_age(self, utc: Nanoseconds, epochs: Nanoseconds) -> None:
        days = np.abs(utc - epochs) / NANOSECONDS_PER_DAY
        if (days > STALE_DAYS).any() and not self._has_warned:
            self._has_warned = True
            row = (days > STALE_DAYS).argmax()
            self._warn(
                f"the elements in {self._path}, of {format_utc(int(epochs[row]))}, are "
                f"{days[row]:,.0f} days from the data at {format_utc(int(utc[row]))}: "
                "the position, and with it the field, may be far off"
            )

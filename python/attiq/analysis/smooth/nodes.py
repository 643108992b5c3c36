"""Choose the rows at which the two sweeps meet: the gyro's, and all of them while it is out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from attiq.core.arrays import Floats, Mask, Nanoseconds, Words
from attiq.core.codes import Flag
from attiq.core.time import GAP_PERIODS, LONGEST_STEP
from attiq.log import Log

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Nodes:
    """Rows of the log. At those that have `has_gyro`, the sweeps take the gyro's sample."""

    rows: Indices
    has_gyro: Mask
    corrections: Nanoseconds
    """From each row's stamp to its time on the timeline."""

    def __len__(self) -> int:
        return len(self.rows)

    def time(self, log: Log) -> Nanoseconds:
        return log.time[self.rows] + self.corrections


def is_gyroless(flags: Words) -> Mask:
    return np.asarray(flags & (Flag.NO_MODEL | Flag.DYNAMICS) != 0)


def is_offered(log: Log, name: str) -> Mask:
    """The rows with a sample that is not marked as invalid."""
    marks = log.series.get(f"{name}_valid")
    return log.has_sample(name) & (True if marks is None else marks[:, 0] != 0)


def was_frozen(readings: Floats, refused: Mask) -> Mask:
    """In hindsight a sensor was frozen from its first repeat, before the filter could tell."""
    repeats = np.r_[False, (readings[1:] == readings[:-1]).all(axis=1)][: len(readings)]
    stretch = np.cumsum(~repeats)
    return np.asarray(refused | (repeats & np.isin(stretch, stretch[refused])))


def find_nodes(log: Log, flags: Words) -> Nodes:
    """`flags` are the filter's, for each row."""
    timed = _gyro_rows(log, flags)
    is_silent = _is_silent(log, flags, timed)
    rows = _without_repeats(log, np.union1d(timed, _advancing(log, flags, is_silent)))
    beats = np.where(is_silent, np.diff(log.time, prepend=0) != 0, log.has_sample("gyro"))
    has_gyro = np.isin(rows, _sound(log, flags, timed))
    return Nodes(rows, has_gyro, _clock_corrections(log, rows, beats))


def _without_repeats(log: Log, rows: Indices) -> Indices:
    return np.delete(rows, np.flatnonzero(np.diff(log.time[rows]) == 0) + 1)


def _gyro_rows(log: Log, flags: Words) -> Indices:
    """The rows whose gyro sample moved the filter's clock."""
    is_taken = is_offered(log, "gyro") & (flags & (Flag.GYRO_REFUSED | Flag.CLOCK) == 0)
    return _without_repeats(log, np.flatnonzero(is_taken))


def _sound(log: Log, flags: Words, rows: Indices) -> Indices:
    """Without those of a gyro that the filter had set aside."""
    if not len(rows):
        return rows
    is_spare = is_gyroless(flags[rows])
    is_failing = is_spare & (flags[rows] & Flag.GYRO_FAILING != 0)
    return rows[~is_spare & ~was_frozen(log.series["gyro"][rows], is_failing)]


def _is_silent(log: Log, flags: Words, gyro_rows: Indices) -> Mask:
    """All the rows of each gap in the gyro's samples in which the filter went on without it."""
    if len(gyro_rows) < 2:
        return np.full(len(log), is_gyroless(flags).any())
    stamps = log.time[np.r_[0, gyro_rows, -1]]
    period = np.median(np.abs(np.diff(stamps[1:-1])))
    is_gap = np.abs(np.diff(stamps)) > GAP_PERIODS * period
    is_gyro = np.zeros(len(log), np.bool_)
    is_gyro[gyro_rows] = True
    stretch = np.cumsum(is_gyro)
    was_left = np.bincount(stretch[is_gyroless(flags) & ~is_gyro], minlength=len(is_gap)) > 0
    return np.asarray((is_gap & was_left)[stretch] & ~is_gyro)


def _advancing(log: Log, flags: Words, is_silent: Mask) -> Indices:
    """Those of the silent rows that are later than any since the clock was last in doubt."""
    is_doubted = flags & Flag.CLOCK != 0
    leaps = np.abs(np.diff(log.time, prepend=log.time[:1])) > LONGEST_STEP
    spells = np.split(log.time, np.flatnonzero(is_doubted | leaps))
    latest = np.concatenate([np.maximum.accumulate(spell) for spell in spells])
    return np.flatnonzero(is_silent & ~is_doubted & (log.time == latest))


def _clock_corrections(log: Log, rows: Indices, beats: Mask) -> Nanoseconds:
    """Where the clock was set back, the rows in `beats` are taken to have kept their usual pace.

    A jump ahead may have been a sleep, and becomes the longest gap that an engine accepts.
    """
    if len(rows) < 2:
        return np.zeros(len(rows), np.int64)
    steps = np.diff(log.time[rows])
    period = int(np.median(np.abs(steps)))
    samples = np.maximum(np.diff(np.cumsum(beats)[rows]), 1)
    mended = np.where(steps < 0, samples * period, np.minimum(steps, LONGEST_STEP))
    return np.cumsum(np.r_[0, mended - steps])

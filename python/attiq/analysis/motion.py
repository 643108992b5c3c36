"""What carried the attitude, and which rows are outputs when that is not the gyro."""

from collections import defaultdict
from enum import IntEnum

import numpy as np

from attiq.core.arrays import Floats, Mask, Words
from attiq.core.codes import Flag
from attiq.log import Log

STATES = Flag.NO_MODEL | Flag.DYNAMICS
EVENTS = tuple(flag for flag in Flag if flag not in STATES)


class Carrier(IntEnum):
    """Each has the value of its flag."""

    GYRO = 0
    NO_MODEL = Flag.NO_MODEL.value
    DYNAMICS = Flag.DYNAMICS.value

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


def carriers(flags: Words) -> Words:
    return np.asarray(flags & int(STATES))


class CarrierTally:
    """Gathered a chunk at a time. A row stands for the time since the row before."""

    def __init__(self) -> None:
        self.seconds: dict[Carrier, float] = defaultdict(float)
        self.handed_over: float | None = None
        """When a gyro that had carried the attitude was first left."""
        self._latest = 0.0

    def add(self, seconds: Floats, flags: Words) -> None:
        intervals, own = np.diff(seconds, prepend=self._latest), carriers(flags)
        self._latest = float(seconds[-1])
        if self.handed_over is None and own.any():
            has_carried = self.seconds[Carrier.GYRO] + np.cumsum(intervals * (own == 0)) > 0
            self.handed_over = next(map(float, seconds[has_carried & (own != 0)]), None)
        for carrier in Carrier:
            self.seconds[carrier] += float(intervals.sum(where=own == int(carrier)))

    @property
    def shares(self) -> dict[Carrier, float]:
        spent = {carrier: self.seconds[carrier] for carrier in Carrier if self.seconds[carrier] > 0}
        return {carrier: own / sum(spent.values()) for carrier, own in spent.items()}


class OutputRows:
    """Chooses, from each chunk in turn, the gyro's rows and those that go on in its silence.

    A flag stays up until the next of these, so they show each event once.
    """

    def __init__(self) -> None:
        self._is_silent = True

    def __call__(self, log: Log, flags: Words) -> Mask:
        has_gyro = log.has_sample("gyro")
        if "gyro" not in log.series:
            return ~has_gyro
        is_news = np.r_[True, has_gyro | (flags & int(Flag.GYRO_GAP) != 0)]
        is_silent = np.r_[self._is_silent, ~has_gyro][is_news][np.cumsum(is_news) - 1]
        self._is_silent = bool(is_silent[-1])
        return np.asarray(has_gyro | (is_silent[1:] & (carriers(flags) != 0)))

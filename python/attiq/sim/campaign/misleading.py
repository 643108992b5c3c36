"""Count the rows in which the estimator is sure and wrong."""

import numpy as np
from numpy.typing import ArrayLike

from attiq.core.arrays import Floats, Mask, Words
from attiq.core.codes import Mode
from attiq.core.units import DEGREE

LEAST_ERROR, LEAST_SIGMAS = DEGREE, 5


def is_trusted(mode: Words) -> Mask:
    return np.asarray((mode == int(Mode.TRACKING)) | (mode == int(Mode.COASTING)))


def is_misleading(error: Floats, sigma: ArrayLike, trusted: Mask) -> Mask:
    """Trusted, with an error about some body axis beyond both limits."""
    x, y, z = np.abs(error.T) > np.maximum(LEAST_SIGMAS * np.transpose(sigma), LEAST_ERROR)
    return np.asarray(trusted & (x | y | z))


class Misleading:
    """Over a flight, given a stretch at a time. A row stands for the time since the row before."""

    def __init__(self) -> None:
        self.time = self.longest_spell = 0.0
        self._rows = self._misleading_rows = 0
        self._latest = self._latest_sound = 0.0

    @property
    def share(self) -> float:
        return self._misleading_rows / self._rows

    def add(self, seconds: Floats, misleading: Mask) -> None:
        self._rows += len(seconds)
        if misleading.any():
            self._misleading_rows += int(np.count_nonzero(misleading))
            self.time += float(np.diff(seconds, prepend=self._latest)[misleading].sum())
            sound = np.maximum.accumulate(np.where(misleading, self._latest_sound, seconds))
            self.longest_spell = max(self.longest_spell, float((seconds - sound).max()))
            self._latest_sound = float(sound[-1])
        else:
            self._latest_sound = float(seconds[-1])
        self._latest = float(seconds[-1])

"""Fly once, and reduce each filter's estimates to a few figures."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from attiq.core.arrays import Floats, Mask
from attiq.core.codes import Flag, Mode
from attiq.core.result import Result
from attiq.core.rotations import lengths, turn_between
from attiq.engines import make_engine
from attiq.log import Log
from attiq.sim.campaign.design import Design, Point
from attiq.sim.campaign.misleading import Misleading, is_misleading, is_trusted
from attiq.sim.flight import Flight, simulate_chunks

CURVE_POINTS = 201
AXES = ("x", "y", "z", "pointing", "roll")

# A level is a positive number on a logarithmic scale, in steps of 0.23%.
LEVELS_PER_DECADE = 1000
LOWEST, HIGHEST = 1e-10, 1e10


def level_of(values: ArrayLike) -> NDArray[np.int64]:
    decades = np.log10(np.clip(values, LOWEST, HIGHEST) / LOWEST)
    return np.asarray(np.rint(decades * LEVELS_PER_DECADE), dtype=np.int64)


def value_of(levels: ArrayLike) -> Floats:
    return np.asarray(LOWEST * 10.0 ** (np.asarray(levels) / LEVELS_PER_DECADE))


def is_restart(log: Log, result: Result) -> Mask:
    """A flag stays up until the next gyro sample, unless the gyro is silent. It counts once."""
    flagged = np.asarray((result.flags & int(Flag.RESTARTED)) != 0)
    if "gyro" not in log.series or not flagged.any():
        return flagged
    return np.asarray(flagged & (log.has_sample("gyro") | (result.flags & int(Flag.GYRO_GAP) != 0)))


@dataclass(frozen=True)
class Outcome:
    """Of one filter on one flight. Angles are in radians, and the error is the whole angle."""

    rms: float
    """Over the steady part, as are `worst` and `trusted`."""
    worst: float
    trusted: float
    """The share of the rows that are tracking or coasting."""
    final: float
    converged: float | None
    """Seconds after which the error stays within the threshold; None for a failure."""
    restarts: int
    tracking: int
    """The rows of the whole flight that are tracking and have a sigma."""
    normalised: float
    """The sum over those rows of the mean (error / sigma)² per axis."""
    beyond_five_sigma: int
    """How many of those rows are, on any axis."""
    curve: list[int]
    """The error's level at evenly spaced times."""
    by_axis: list[float] | None = None
    """The steady part's RMS for each of `AXES`. From here on, journals of version 1 have None."""
    misleading: float | None = None
    """The share of all the rows. None, like the two times, for a filter that has no sigma."""
    misleading_time: float | None = None
    misleading_spell: float | None = None
    """The longest unbroken part of that time."""


def fly(point: Point, design: Design, seed: int) -> list[Outcome]:
    engines = [make_engine("c", setup) for setup in point.setups]
    scorers = [_Scorer(point.scenario.duration, design) for _ in engines]
    for flight in simulate_chunks(point.scenario, seed):
        for engine, scorer in zip(engines, scorers, strict=True):
            scorer.add(flight, engine.process(flight.log))
    return [scorer.outcome() for scorer in scorers]


class _Scorer:
    def __init__(self, duration: float, design: Design) -> None:
        self._threshold, self._steady_from = design.threshold, design.steady_from * duration
        self._curve_times = np.linspace(0, duration, CURVE_POINTS)
        self._curve = np.zeros(CURVE_POINTS)
        self._converged: float | None = None
        self._steady = self._trusted = self._restarts = self._tracking = self._beyond = 0
        self._squares = self._worst = self._normalised = 0.0
        self._boresight, self._moments = np.array(design.boresight), np.zeros((3, 3))
        self._last_error = np.zeros(3)
        self._misleading: Misleading | None = None

    def add(self, flight: Flight, result: Result) -> None:
        error = turn_between(flight.log.series["true_q"], result.quaternion)
        total, seconds, mode = lengths(error), flight.seconds, result.mode.copy()
        self._add_curve(seconds, total)
        self._add_convergence(seconds, total)
        trusted = is_trusted(mode)
        if not np.isnan(result.sigma[0, 0]):
            self._add_consistency(error, result, mode == int(Mode.TRACKING))
            self._misleading = self._misleading or Misleading()
            self._misleading.add(seconds, is_misleading(error, result.sigma, trusted))
        self._restarts += int(np.count_nonzero(is_restart(flight.log, result)))

        steady = slice(np.searchsorted(seconds, self._steady_from), None)
        total = total[steady]
        self._steady += len(total)
        self._squares += float(np.square(total).sum())
        self._worst = float(total.max(initial=self._worst))
        self._trusted += int(np.count_nonzero(trusted[steady]))
        if not self._steady:  # the flight may end before the steady part has a row
            self._last_error = error[-1]
        self._moments += np.einsum("ri,rj->ij", error[steady], error[steady])

    def _add_curve(self, seconds: Floats, total: Floats) -> None:
        rows = np.searchsorted(seconds, self._curve_times, side="right") - 1
        self._curve[rows >= 0] = total[rows[rows >= 0]]

    def _add_convergence(self, seconds: Floats, total: Floats) -> None:
        outside = np.flatnonzero(total > self._threshold)
        if len(outside) or self._converged is None:
            row = outside[-1] + 1 if len(outside) else 0
            self._converged = float(seconds[row]) if row < len(seconds) else None

    def _add_consistency(self, error: Floats, result: Result, tracking: NDArray[np.bool_]) -> None:
        with np.errstate(divide="ignore", invalid="ignore"):
            x, y, z = (np.square(error[:, i] / result.sigma[:, i])[tracking] for i in range(3))
        self._tracking += len(x)
        self._normalised += float((x + y + z).sum()) / 3
        self._beyond += int(np.count_nonzero((x > 25) | (y > 25) | (z > 25)))

    def _by_axis(self) -> list[float]:
        last = np.outer(self._last_error, self._last_error)
        moments = self._moments / self._steady if self._steady else last
        roll = self._boresight @ moments @ self._boresight
        squares = [*np.diag(moments), np.trace(moments) - roll, roll]
        return [math.sqrt(max(square, 0)) for square in squares]

    def outcome(self) -> Outcome:
        final, misleading = float(self._curve[-1]), self._misleading
        return Outcome(
            rms=math.sqrt(self._squares / self._steady) if self._steady else final,
            worst=max(self._worst, final),
            trusted=self._trusted / max(self._steady, 1),
            final=final,
            converged=self._converged,
            restarts=self._restarts,
            tracking=self._tracking,
            normalised=self._normalised,
            beyond_five_sigma=self._beyond,
            curve=level_of(self._curve).tolist(),
            by_axis=self._by_axis(),
            misleading=misleading.share if misleading else None,
            misleading_time=misleading.time if misleading else None,
            misleading_spell=misleading.longest_spell if misleading else None,
        )

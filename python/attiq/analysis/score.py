"""An estimate's error against a log's truth. Angles are in radians."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from attiq.core.arrays import Floats, Mask
from attiq.core.rotations import multiply
from attiq.log import Log

__all__ = ["Score", "score"]

# The half turn that swaps east with north and up with down. It is its own inverse.
ENU_TO_NED = np.sqrt([[0.5, 0.5, 0.0, 0.0]])
CONJUGATE = np.array([-1.0, -1.0, -1.0, 1.0])

# An estimate is interpolated across at most this many of the usual steps.
LONGEST_STEPS = 2.5
# A steady difference in heading is reported from this size, if it is also this many times the rest.
LEAST_NORTH_OFFSET = math.radians(2)
STEADY = 2.0

_BLOCK_ROWS = 65_536
_PACE_ROWS = 16

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class AttitudeError:
    """One row per estimate, NaN where there is no truth.

    `body` is the rotation vector from the truth to the estimate, in body axes, and `total` its
    length. `heading` is the part about the reference frame's z axis and `inclination` the rest, as
    Laidig et al. (2021) define them.
    """

    body: Floats
    total: Floats
    inclination: Floats
    heading: Floats


def truth_of(log: Log, frame: str | None = None, declination: float = 0.0) -> Floats:
    """The log's truth, NaN where it has none.

    `frame` is the estimate's Earth frame, "enu" or "ned". Truth in the other one is turned into it.
    `declination` is the estimate's setting. Truth made with another is turned to its north.
    """
    if "true_q" not in log.series:
        return np.full((len(log), 4), np.nan)
    truth = _rotations(log.series["true_q"])
    if log.declination is not None:
        half = (log.declination - declination) / (-2 if log.truth_frame == "ned" else 2)
        truth = multiply(np.array([[0.0, 0.0, math.sin(half), math.cos(half)]]), truth)
    is_other = frame and log.truth_frame and frame != log.truth_frame
    return multiply(ENU_TO_NED, truth) if is_other else truth


def at_truths_times(log: Log, quaternion: ArrayLike) -> Floats:
    """The estimate at each row. A row that holds only truth has one for its own time while the
    gyro is silent. Between the gyro's samples it is stale, and is taken from those on either side.
    It is NaN outside the recording, and at the start of a gap."""
    given = np.asarray(quaternion, np.float64)
    alone = rows_without_samples(log)
    if not len(alone):
        return given
    estimate = given.copy()
    estimate[alone] = np.nan
    beats, recorded = np.flatnonzero(log.has_sample("gyro")), _recorded_rows(log, alone)
    longest = LONGEST_STEPS * np.median(np.diff(log.time[beats])) if len(beats) > 1 else 0

    rows, before, after = _with_neighbours(alone, beats)
    step = log.time[after] - log.time[before]
    is_near = (step > 0) & (step <= longest)
    rows, before, after, step = (each[is_near] for each in (rows, before, after, step))
    share = (log.time[rows] - log.time[before]) / step
    estimate[rows] = _between(given[before], given[after], np.clip(share, 0, 1))

    rows, before, _ = _with_neighbours(alone, np.r_[recorded[:1], beats, recorded[-1:]])
    overdue = rows[log.time[rows] - log.time[before] > longest]
    estimate[overdue] = given[overdue]
    return estimate


def _with_neighbours(rows: Rows, others: Rows) -> tuple[Rows, Rows, Rows]:
    """Those that have one of the others on either side, and those two."""
    place = np.searchsorted(others, rows)
    is_inside = (place > 0) & (place < len(others))
    return rows[is_inside], others[place[is_inside] - 1], others[place[is_inside]]


def rows_without_samples(log: Log) -> Rows:
    """Those that hold only truth, in a log that has sensors."""
    sensors = log.measurements
    is_alone = ~log.has_sample("gyro") & (bool(sensors) or "gyro" in log.series)
    for name in sensors if is_alone.any() else ():
        is_alone &= ~log.has_sample(name)
    return np.flatnonzero(is_alone)


def _recorded_rows(log: Log, alone: Rows) -> Rows:
    is_recorded = np.ones(len(log), dtype=np.bool_)
    is_recorded[alone] = log.has_sample("wheels")[alone]
    return np.flatnonzero(is_recorded)


def _between(first: Floats, second: Floats, share: Floats) -> Floats:
    turn = multiply(first * CONJUGATE, second)
    turn *= np.copysign(1, turn[:, 3:])
    sine = np.linalg.norm(turn[:, :3], axis=1)
    half = share * np.arctan2(sine, turn[:, 3])
    vector = turn[:, :3] * (np.sin(half) / np.maximum(sine, 1e-300))[:, None]
    return multiply(first, np.column_stack([vector, np.cos(half)]))


def scored_rows(log: Log) -> Mask:
    """The rows that the log does not leave out of the score."""
    if "scored" not in log.series:
        return np.ones(len(log), dtype=np.bool_)
    return np.asarray(log.series["scored"][:, 0] != 0)


def attitude_error(quaternion: ArrayLike, truth: ArrayLike) -> AttitudeError:
    estimate, undo = _rotations(quaternion), _rotations(truth) * CONJUGATE
    x, y, z, w = np.square(multiply(estimate, undo)).T
    sine = np.sqrt(x + y + z)
    total = 2 * np.arctan2(sine, np.sqrt(w))
    inclination = 2 * np.arctan2(np.sqrt(x + y), np.sqrt(z + w))
    heading = 2 * np.arctan2(np.sqrt(z), np.sqrt(w))
    in_body = multiply(undo, estimate)
    scale = np.copysign(total / np.maximum(sine, 1e-16), in_body[:, 3])
    return AttitudeError(in_body[:, :3] * scale[:, None], total, inclination, heading)


class OtherNorth(NamedTuple):
    """The truth's north lies `offset` east of the estimate's. The rest are RMS errors less that."""

    offset: float
    heading: float
    total: float

    def __str__(self) -> str:
        side = "east" if self.offset > 0 else "west"
        return (
            f"the truth's north is {abs(math.degrees(self.offset)):.3g}° {side} of the estimate's"
        )


class Score:
    """Statistics of the error over the scored rows with truth, gathered a chunk at a time.

    `total`, `inclination`, `heading` and `axes` are root mean squares. Each figure is NaN until a
    row has counted toward it.
    """

    def __init__(self, frame: str | None = None, declination: float = 0.0) -> None:
        self._frame, self._declination = frame, declination
        self.count = 0
        self.worst = math.nan
        self._squares = np.zeros(5)
        self._with_sigma = 0
        self._normalised = 0.0
        self._inside = 0
        # The sums of the signed heading error and of its square, from −π to π and from 0 to 2π.
        self._headings = np.zeros((2, 2))
        self._waiting: tuple[Log, Floats, Floats, Mask] | None = None

    def add(
        self,
        log: Log,
        quaternion: ArrayLike,
        sigma: ArrayLike | None = None,
        where: Mask | None = None,
    ) -> None:
        """Take in an estimate with one row per row of `log`, or only its rows `where`."""
        wanted = scored_rows(log) if where is None else scored_rows(log) & where
        quaternion = np.asarray(quaternion)
        sigma = np.broadcast_to(np.nan, (len(log), 3)) if sigma is None else np.asarray(sigma)
        for start in range(0, len(log) if "true_q" in log.series else 0, _BLOCK_ROWS):
            rows = slice(start, start + _BLOCK_ROWS)
            self._add_block(log[rows], quaternion[rows], sigma[rows], wanted[rows])

    def _add_block(self, log: Log, estimate: Floats, sigma: Floats, wanted: Mask) -> None:
        if self._waiting is not None:
            before = self._waiting
            log, wanted = Log.concatenate([before[0], log]), np.concatenate([before[3], wanted])
            estimate, sigma = np.vstack([before[1], estimate]), np.vstack([before[2], sigma])
        truth, met = truth_of(log, self._frame, self._declination), at_truths_times(log, estimate)
        alone, rows = rows_without_samples(log), wanted & ~np.isnan(truth[:, 0])
        waits = np.zeros_like(rows)
        waits[alone] = rows[alone] & np.isnan(met[alone, 0])
        kept = _rows_to_keep(log, alone, waits)
        self._waiting = log[kept], estimate[kept], sigma[kept], waits[kept]
        rows &= ~waits
        if rows.any():
            self._add_errors(met[rows], truth[rows], sigma[rows].astype(np.float64))

    def _add_errors(self, estimate: Floats, truth: Floats, sigma: Floats) -> None:
        error = attitude_error(estimate, truth)
        parts = np.column_stack([error.body, error.inclination, error.heading])
        self.count += len(parts)
        self.worst = float(np.fmax(self.worst, error.total.max()))
        self._squares += np.square(parts).sum(axis=0)
        self._add_normalised(error.body, sigma)
        if self._frame:
            z, w = multiply(estimate, truth * CONJUGATE)[:, 2:].T
            turn = 2 * np.arctan2(z, w) % math.tau
            both = np.array([(turn + math.pi) % math.tau - math.pi, turn])
            self._headings += np.column_stack([both.sum(axis=1), np.square(both).sum(axis=1)])

    def _add_normalised(self, error: Floats, sigma: Floats) -> None:
        stated = sigma > 0
        ratio = np.abs(error[stated]) / sigma[stated]
        self._with_sigma += ratio.size
        self._normalised += float(np.square(ratio).sum())
        self._inside += int((ratio <= 3).sum())

    @property
    def axes(self) -> Floats:
        """About each body axis."""
        return self._root_mean_squares()[:3]

    @property
    def total(self) -> float:
        return float(np.linalg.norm(self.axes))

    @property
    def inclination(self) -> float:
        return float(self._root_mean_squares()[3])

    @property
    def heading(self) -> float:
        return float(self._root_mean_squares()[4])

    @property
    def other_north(self) -> "OtherNorth | None":
        """Where the error in heading is large and steady, as when the truth's frame is a room's."""
        if not (self._frame and self.count):
            return None
        mean, square = (self._headings / self.count).T
        best = np.argmin(square - mean**2)
        heading = math.sqrt(max(square[best] - mean[best] ** 2, 0.0))
        offset = math.remainder(mean[best], math.tau) * (1 if self._frame == "ned" else -1)
        if not abs(offset) > max(LEAST_NORTH_OFFSET, STEADY * heading):
            return None
        return OtherNorth(offset, heading, math.hypot(self.inclination, heading))

    @property
    def normalised(self) -> float:
        """The mean of (error / sigma)² per axis: 1 for an honest sigma."""
        return self._normalised / self._with_sigma if self._with_sigma else math.nan

    @property
    def inside_three_sigma(self) -> float:
        """The share of the errors per axis that lie within 3σ: 0.997 for an honest sigma."""
        return self._inside / self._with_sigma if self._with_sigma else math.nan

    def _root_mean_squares(self) -> Floats:
        return np.sqrt(self._squares / self.count) if self.count else np.full(5, np.nan)


def score(
    log: Log,
    quaternion: ArrayLike,
    sigma: ArrayLike | None = None,
    where: Mask | None = None,
    *,
    frame: str | None = None,
    declination: float = 0.0,
) -> Score:
    """The score of a whole log at once."""
    gathered = Score(frame, declination)
    gathered.add(log, quaternion, sigma, where)
    return gathered


def _rows_to_keep(log: Log, alone: Rows, waits: Mask) -> Rows:
    """Truth after the gyro's last sample may yet be met. The samples before it show the pace."""
    beats = np.flatnonzero(log.has_sample("gyro"))[-_PACE_ROWS:]
    late = np.flatnonzero(waits)[-_BLOCK_ROWS:]
    late = late[late > beats.max(initial=-1)]
    return np.unique(np.r_[beats, _recorded_rows(log, alone)[-1:], late])


def _rotations(quaternion: ArrayLike) -> Floats:
    """NaN where a row is no rotation. No figure depends on a row's length."""
    rows = np.asarray(quaternion, np.float64)
    square = np.einsum("ij,ij->i", rows, rows)
    return np.where(((square > 1e-12) & (square < 1e12))[:, None], rows, np.nan)

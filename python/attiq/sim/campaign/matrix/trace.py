"""What a run shows from outside, row by row: its error, its trust, and the samples that it used."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from attiq.core.arrays import Floats, Mask
from attiq.core.codes import Flag, Status, Use
from attiq.core.result import Result
from attiq.core.rotations import lengths, turn_between
from attiq.sim.campaign.misleading import is_misleading, is_trusted
from attiq.sim.flight import Flight

# Refusals that pass no judgement on the sensor.
EXCUSES = (Status.DISABLED, Status.INVALID, Status.ECLIPSED)


class Fate(IntEnum):
    NO_SAMPLE = 0
    USED = 1
    REFUSED = 2
    EXCUSED = 3


@dataclass(frozen=True)
class Trace:
    seconds: Floats
    error: Floats
    """The whole angle, in radians."""
    trusted: Mask
    misleading: Mask | None
    """None for a filter that has no sigma."""
    restarted: Mask
    fates: Mapping[str, NDArray[np.int8]]
    """By sensor, the gyro too: the `Fate` of each row's sample."""

    @property
    def steps(self) -> Floats:
        """A row stands for the time since the row before."""
        return np.diff(self.seconds, prepend=0.0)

    @property
    def misleading_time(self) -> float | None:
        return None if self.misleading is None else float(self.steps[self.misleading].sum())

    def between(self, start: float, end: float = np.inf) -> slice:
        return slice(*np.searchsorted(self.seconds, (start, end)))

    def rms(self, rows: slice) -> float:
        return float(np.sqrt(np.mean(np.square(self.error[rows]))))


def _gyro_is_unused(result: Result) -> Mask:
    """Without its health, the two flags of a frozen gyro say that it is dropped."""
    frozen = int(Flag.FROZEN | Flag.GYRO_FAILING)
    health = result.health.get("gyro")
    is_dropped = result.flags & frozen == frozen if health is None else health.use == Use.DROPPED
    return np.asarray(is_dropped | (result.flags & int(Flag.GYRO_REFUSED) != 0))


def trace_of(flight: Flight, result: Result) -> Trace:
    """Of a result without details, only the gyro's samples have fates."""
    log = flight.log
    error, trusted = turn_between(log.series["true_q"], result.quaternion), is_trusted(result.mode)
    has_sigma, has_gyro = not np.isnan(result.sigma).all(), log.has_sample("gyro")
    gyro = np.where(_gyro_is_unused(result), Fate.REFUSED, Fate.USED)
    fates = {"gyro": (gyro * has_gyro).astype(np.int8)}
    for name, reports in result.sensors.items():
        has_sample = log.has_sample(f"{name}_q" if name in flight.scenario.tracker else name)
        conditions = [~has_sample, reports.status == Status.OK, np.isin(reports.status, EXCUSES)]
        fate = np.select(conditions, [Fate.NO_SAMPLE, Fate.USED, Fate.EXCUSED], Fate.REFUSED)
        fates[name] = fate.astype(np.int8)
    # A flag stays up until the next gyro sample, so that is where it is counted once.
    restarted = has_gyro & ((result.flags & int(Flag.RESTARTED)) != 0)
    misleading = is_misleading(error, result.sigma, trusted) if has_sigma else None
    return Trace(flight.seconds, lengths(error), trusted, misleading, restarted, fates)

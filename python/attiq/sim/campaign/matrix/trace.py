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
from attiq.sim.campaign.outcome import is_restart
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
    """By sensor, with the gyro, the position and the wheels: the `Fate` of each row's sample."""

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


def _wheel_fates(result: Result) -> NDArray[np.int_] | Fate:
    """An estimator without a `[body]` passes no judgement on the wheels."""
    if (health := result.health.get("wheels")) is None:
        return Fate.EXCUSED
    return np.where(health.use == Use.DROPPED, Fate.REFUSED, Fate.USED)


def _fates(flight: Flight, result: Result) -> dict[str, NDArray[np.int8]]:
    scenario = flight.scenario
    if_sampled: dict[str, NDArray[np.int_] | Fate] = {}
    if scenario.gyro.enabled:
        if_sampled["gyro"] = np.where(_gyro_is_unused(result), Fate.REFUSED, Fate.USED)
    for name, reports in result.sensors.items():
        conditions = [reports.status == Status.OK, np.isin(reports.status, EXCUSES)]
        if_sampled[name] = np.select(conditions, [Fate.USED, Fate.EXCUSED], Fate.REFUSED)
    if scenario.has_position:
        if_sampled["pos"] = Fate.EXCUSED
    if scenario.has_wheels:
        if_sampled["wheels"] = _wheel_fates(result)
    fates = {}
    for name, fate in if_sampled.items():
        has_sample = flight.log.has_sample(scenario.series_of(name))
        fates[name] = np.where(has_sample, fate, Fate.NO_SAMPLE).astype(np.int8)
    return fates


def trace_of(flight: Flight, result: Result) -> Trace:
    """Of a result without details, the vectors' and trackers' samples have no fates."""
    log = flight.log
    error, trusted = turn_between(log.series["true_q"], result.quaternion), is_trusted(result.mode)
    has_sigma = not np.isnan(result.sigma).all()
    misleading = is_misleading(error, result.sigma, trusted) if has_sigma else None
    restarted, fates = is_restart(log, result), _fates(flight, result)
    return Trace(flight.seconds, lengths(error), trusted, misleading, restarted, fates)

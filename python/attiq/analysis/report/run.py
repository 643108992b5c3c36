"""A finished run, in the terms that the report's sections share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from attiq.analysis.health import watched
from attiq.analysis.motion import EVENTS, OutputRows, carriers
from attiq.analysis.score import Score
from attiq.core.arrays import Floats, Mask, Reals
from attiq.core.codes import Cause, Flag, Mode, Status, Use
from attiq.core.result import Result
from attiq.core.time import LONGEST_STEP, NANOSECONDS_PER_SECOND
from attiq.log import Log
from attiq.setup import Setup


@dataclass(frozen=True)
class SampleReports:
    """What became of each of a sensor's samples. The numbers are NaN unless it reached the gate."""

    seconds: Floats
    status: NDArray[np.uint8]
    innovation: Reals
    normalised: Reals
    is_settled: Mask
    """Accepted while the estimate was trusted."""

    @property
    def misfit(self) -> float:
        """The mean normalised innovation squared of the settled samples."""
        return (
            float(self.normalised[self.is_settled].mean(dtype=np.float64))
            if self.is_settled.any()
            else np.nan
        )


@dataclass(frozen=True)
class SampleHealth:
    """A sensor's health at each of its samples that the monitor judged, and in its silence."""

    seconds: Floats
    use: NDArray[np.uint8]
    cause: NDArray[np.uint8]


@dataclass(frozen=True)
class Run:
    log: Log
    result: Result
    setup: Setup

    @cached_property
    def clock_faults(self) -> Mask:
        """The steps between rows that the time axis leaves out, so that it always runs forward."""
        steps = np.diff(self.log.time)
        return np.asarray((steps > LONGEST_STEP) | (steps < -self.setup.core.max_delay))

    @cached_property
    def seconds(self) -> Floats:
        steps = np.where(self.clock_faults, 0, np.diff(self.log.time))
        return np.maximum.accumulate(np.r_[0, np.cumsum(steps)]) / NANOSECONDS_PER_SECOND

    @cached_property
    def output_rows(self) -> Mask:
        """The rows of the estimates' file. A flag stays up until the next of them."""
        rows = OutputRows()(self.log, self.result.flags)
        return rows if rows.any() else ~rows

    @cached_property
    def leaves_gyro(self) -> bool:
        """Whether anything else ever carried the attitude."""
        return bool(carriers(self.result.flags).any())

    @cached_property
    def is_trusted(self) -> Mask:
        return np.isin(self.result.mode, (Mode.TRACKING, Mode.COASTING))

    @cached_property
    def settled_rows(self) -> Mask:
        """Those that a chart's first view is scaled to."""
        return self.is_trusted if self.is_trusted.any() else self.output_rows

    @cached_property
    def flags(self) -> dict[Flag, Mask]:
        """The output rows of each flag that an event raised."""
        rows = {flag: self.output_rows & (self.result.flags & flag != 0) for flag in EVENTS}
        return {flag: raised for flag, raised in rows.items() if raised.any()}

    @cached_property
    def trusted_score(self) -> Score:
        return self.score(self.is_trusted)

    def score(self, where: Mask | None = None) -> Score:
        result = self.result
        gathered = Score(self.setup.frame, self.setup.declination)
        gathered.add(self.log, result.quaternion, result.sigma, where)
        return gathered

    @cached_property
    def sensors(self) -> dict[str, SampleReports]:
        """Those that gave a sample."""
        sensors = {name: self._samples(name) for name in self.result.sensors}
        return {name: samples for name, samples in sensors.items() if len(samples.status)}

    @cached_property
    def health(self) -> dict[str, SampleHealth]:
        """Of the gyro and the wheels, and of each sensor that gave a sample."""
        mute = self.result.sensors.keys() - self.sensors.keys()
        names = (name for name in watched(self.setup, self.result) if name not in mute)
        found = {name: self._health(name) for name in names}
        return {name: health for name, health in found.items() if len(health.seconds)}

    def _has_sample(self, name: str) -> Mask:
        return self.log.has_sample(self.setup.series_of(name))

    def _health(self, name: str) -> SampleHealth:
        health, rows = self.result.health[name], self._has_sample(name)
        rows = rows | (health.cause == Cause.SILENT)
        if name in self.result.sensors:
            status = self.result.sensors[name].status
            is_frozen = (status == Status.FROZEN) & (health.use == Use.DROPPED)
            rows = rows & (np.isin(status, (Status.OK, Status.OUTLIER)) | is_frozen)
        use, cause = (codes[rows].astype(np.uint8) for codes in (health.use, health.cause))
        return SampleHealth(self.seconds[rows], use, cause)

    def _samples(self, name: str) -> SampleReports:
        reports = self.result.sensors[name]
        is_new = self._has_sample(name)
        is_new &= np.diff(reports.accepted + reports.refused, prepend=0) != 0
        status = reports.status[is_new].astype(np.uint8)
        was_gated = np.where(np.isin(status, (Status.OK, Status.OUTLIER)), 1, np.float32(np.nan))
        return SampleReports(
            self.seconds[is_new],
            status,
            np.multiply(reports.innovation[is_new], was_gated[:, None], dtype=np.float32),
            reports.normalised[is_new] * was_gated,
            (status == Status.OK) & self.is_trusted[is_new],
        )


def label(code: Mode | Flag | Status) -> str:
    return str(code.name).lower().replace("_", " ")

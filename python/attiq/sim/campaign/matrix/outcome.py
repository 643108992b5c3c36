"""Reduce a run with one fault to a few figures, and hold them against their limits."""

import math
from dataclasses import dataclass

import numpy as np

from attiq.core.units import DEGREE
from attiq.sim.campaign.matrix.strikes import Strike
from attiq.sim.campaign.matrix.trace import Trace
from attiq.sim.campaign.matrix.usage import dropped, readmission

MOST_MISLEADING = 10.0
TIMES_SILENT, MARGIN = 2, 0.2 * DEGREE


@dataclass(frozen=True)
class FaultOutcome:
    """Of one filter on one flight with one fault, in radians and seconds."""

    samples: int
    """How many the suspects gave during the fault, or without any, the sensor that was struck."""
    settled: bool
    """Whether the last row before the fault was trusted."""
    misleading_time: float | None
    """Over the whole flight, as are the restarts. None for a filter that has no sigma."""
    restarts: int
    dropped: dict[str, float]
    """For how long each healthy sensor was dropped in favour of the faulty one, if at all."""
    rms: float
    """During the fault, as is `trusted`."""
    rms_limit: float | None
    """For an abrupt fault."""
    trusted: float
    readmitted: bool | None
    """None if too few samples came after the fault to tell."""
    readmission: float | None

    @property
    def failures(self) -> list[str]:
        checks = {
            "misleading": (self.misleading_time or 0) > MOST_MISLEADING,
            "dropped": bool(self.dropped),
            "error": self.rms_limit is not None and not self.rms <= self.rms_limit,
            "not_readmitted": self.readmitted is False,
        }
        return [name for name, has_failed in checks.items() if has_failed]

    @property
    def severity(self) -> tuple[float, ...]:
        failures, misleading = self.failures, self.misleading_time or 0
        return misleading * ("misleading" in failures), len(failures), misleading, self.rms


def judge(trace: Trace, strike: Strike, silent: Trace | None = None) -> FaultOutcome:
    """`silent` is the same flight with that sensor silent in place of the fault."""
    during = trace.between(strike.start, strike.end)
    suspects = [name for name in strike.suspects if name in trace.fates]
    watched = (strike.start, strike.end) if strike.sensor else (0.0, float(trace.seconds[-1]))
    waits = [readmission(trace, name, strike.end) for name in suspects]
    wait = max((each for each in waits if each is not None), default=None)
    struck = suspects or [name for name in trace.fates if name == strike.sensor]
    limit = None
    if silent and strike.is_abrupt:
        limit = TIMES_SILENT * silent.rms(silent.between(strike.start, strike.end)) + MARGIN
    return FaultOutcome(
        samples=sum(int(np.count_nonzero(trace.fates[name][during])) for name in struck),
        settled=bool(trace.trusted[: during.start][-1:].any()),
        misleading_time=trace.misleading_time,
        restarts=int(trace.restarted.sum()),
        dropped=dropped(trace, *watched, suspects),
        rms=trace.rms(during),
        rms_limit=limit,
        trusted=float(trace.trusted[during].mean()),
        readmitted=None if wait is None else wait < math.inf,
        readmission=None if wait == math.inf else wait,
    )

"""Healthy flights whose settings describe their sensors: the monitor must leave them alone."""

import math
from dataclasses import dataclass

from attiq.sim import simulate
from attiq.sim.campaign.matrix.usage import dropped
from bench._integrity_flights import scenario, trace

ORBITS = 3


@dataclass(frozen=True)
class Outcome:
    restarts: int
    restarts_once_trusted: int
    """The others give up a wrong lock."""
    dropped: dict[str, float]
    """The seconds for which each sensor was dropped, if at all."""
    first_trust: float
    """Seconds from the start; infinite if never."""
    trusted: float
    """The share of all rows."""
    misleading_time: float


def fly(motion: str, suite: str, seed: int) -> Outcome:
    flight = simulate(scenario(motion, suite), seed)
    run = trace(flight, flight.settings, details=True)
    first_trust = float(run.seconds[run.trusted].min(initial=math.inf))
    return Outcome(
        int(run.restarted.sum()),
        int(run.restarted[run.seconds > first_trust].sum()),
        dropped(run, 0.0, run.seconds[-1]),
        first_trust,
        float(run.trusted.mean()),
        run.misleading_time or 0.0,
    )

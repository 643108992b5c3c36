"""Tell from the fates of its samples when a sensor was dropped, and when it was used again."""

import math
from collections.abc import Sequence

import numpy as np

from attiq.core.arrays import Floats, Mask
from attiq.sim.campaign.matrix.trace import Fate, Trace

# A spell lasts this many seconds, or longer if a sensor would give fewer than twice the samples.
SPELL, LEAST_SAMPLES = 60.0, 5
# A sensor is in use again once it has this many used among so many samples in a row.
USED, AMONG = 9, 10


def _judged(trace: Trace, name: str, rows: slice = slice(None)) -> tuple[Floats, Mask]:
    """The times of the samples that were used or refused, and which were used."""
    fates = trace.fates[name][rows]
    is_judged = (fates == Fate.USED) | (fates == Fate.REFUSED)
    return trace.seconds[rows][is_judged], fates[is_judged] == Fate.USED


def _interval(trace: Trace, name: str) -> float:
    steps = np.diff(_judged(trace, name)[0])
    return float(np.median(steps)) if len(steps) else 0.0


def _spell(trace: Trace, names: Sequence[str]) -> float:
    return max(SPELL, *(2 * LEAST_SAMPLES * _interval(trace, name) for name in names))


def _mostly(trace: Trace, name: str, edges: Floats, *, used: bool) -> Mask:
    """For each spell, whether most of the sensor's samples were used, or else refused."""
    times, is_used = _judged(trace, name, trace.between(edges[0], edges[-1]))
    every, some = (np.histogram(each, edges)[0] for each in (times, times[is_used == used]))
    return np.asarray((every >= LEAST_SAMPLES) & (2 * some > every))


def dropped(
    trace: Trace, start: float, end: float, suspects: Sequence[str] = ()
) -> dict[str, float]:
    """For each other sensor that was, the seconds for which it was dropped while a suspect was in
    use. With no suspects, the seconds for which it was dropped at all."""
    times = {}
    for name in (name for name in trace.fates if name not in suspects):
        spells = max(1, int((end - start) / _spell(trace, [name, *suspects])))
        edges = np.linspace(start, end, spells + 1)
        is_dropped = _mostly(trace, name, edges, used=False)
        if suspects:
            is_dropped &= np.any([_mostly(trace, s, edges, used=True) for s in suspects], axis=0)
        if is_dropped.any():
            times[name] = float(np.diff(edges)[is_dropped].sum())
    return times


def readmission(trace: Trace, name: str, since: float) -> float | None:
    """The seconds' worth of samples that passed before the sensor was in use again, so that an
    eclipse does not count. Infinite if it never was; None if too few samples came to tell."""
    is_used, interval = _judged(trace, name, trace.between(since))[1], _interval(trace, name)
    if len(is_used) < AMONG:
        return None
    ahead = np.convolve(is_used, np.ones(AMONG, np.intp), "valid")
    if len(firsts := np.flatnonzero(is_used[: len(ahead)] & (ahead >= USED))):
        return float(firsts[0] * interval)
    return math.inf if len(is_used) * interval >= SPELL else None

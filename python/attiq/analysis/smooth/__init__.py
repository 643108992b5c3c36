"""The estimate from all of a log's samples, the later ones too. See docs/smoothing.md."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from attiq.analysis.smooth.compass import learned_delay, learned_offset
from attiq.analysis.smooth.fusion import fuse
from attiq.analysis.smooth.gyro import learned_gyro
from attiq.analysis.smooth.sweep import Sweep, calibrated, changed, ending, sweep_both_ways
from attiq.analysis.smooth.timeline import Indices, gyro_rates, gyro_rows, gyro_seconds, lay_out
from attiq.core.arrays import Floats, Reals
from attiq.core.chunks import Shelf, piled, spans
from attiq.core.result import Result
from attiq.engines import Engine, Wanted, make_engine
from attiq.engines.engine import ESTIMATES_ONLY
from attiq.log import Log
from attiq.setup import Setup

__all__ = ["smooth"]


def smooth(
    log: Log, setup: Setup, engine_name: str = "c", wanted: Wanted = ESTIMATES_ONLY
) -> Result:
    """One row per row of the log. Flags, reports, health, `learnt` and digests are the filter's."""
    with ExitStack() as stack:
        filtered = stack.enter_context(Shelf[Result]())
        engine = make_engine(engine_name, setup)
        for span in spans(len(log)):
            part = engine.process(log[span], replace(wanted, details=True))
            filtered.add(part if wanted.details else replace(part, learnt={}, health={}))
        rows = gyro_rows(log, piled(part.flags for part in filtered))
        if len(rows) < 2:
            return _as_wanted(piled(filtered), wanted)
        forward, backward, places = _swept(log, engine, engine_name, filtered, rows, stack)
        kept = (part if wanted.details else replace(part, sensors={}) for part in filtered)
        result = piled(kept)
        if "gyro" in result.learnt:
            readings = gyro_rates(log, setup, rows) - setup.core.gyro.calibration.offset
            _recalibrate_rate(result, readings, places)
        _lay_over(result, fuse(forward, backward, setup), places)
    return _as_wanted(result, wanted)


def _swept(
    log: Log,
    engine: Engine,
    engine_name: str,
    filtered: Shelf[Result],
    rows: Indices,
    stack: ExitStack,
) -> tuple[Sweep, Sweep, Indices]:
    """Both sweeps, which last as long as `stack`, and each row's place in them."""
    setup = engine.setup
    final, parts = _with_compass_known(log, engine, engine_name, filtered)
    latest = _at_rows(parts, rows, len(log))
    gyro, latest = learned_gyro(setup, gyro_seconds(log, rows), latest), ending(latest)
    statuses = {
        name: piled(part.sensors[name].status.astype(np.uint8) for part in filtered)
        for name in setup.slots
    }
    timeline, places = lay_out(log, final, statuses, rows)
    setups = changed(setup, gyro), changed(calibrated(final, engine), gyro)
    return *sweep_both_ways(timeline, *setups, engine_name, latest, stack), places


def _as_wanted(result: Result, wanted: Wanted) -> Result:
    return result if wanted.details else replace(result, rate=None, bias_sigma=None, sensors={})


def _with_compass_known(
    log: Log, engine: Engine, engine_name: str, filtered: Iterable[Result]
) -> tuple[Setup, Iterable[Result]]:
    """A north that was found with an offset in the compass is no start for the sweeps."""
    offset = learned_offset(engine, engine.setup)
    setup = changed(changed(engine.setup, offset), learned_delay(engine))
    if not offset:
        return setup, filtered
    again = make_engine(engine_name, setup)
    return setup, (again.process(log[span], Wanted(details=True)) for span in spans(len(log)))


def _at_rows(parts: Iterable[Result], rows: Indices, count: int) -> Result:
    """Only what the sweeps' settings are learned from."""
    is_chosen = np.zeros(count, np.bool_)
    is_chosen[rows] = True
    pairs = zip(parts, spans(count), strict=True)
    return piled(
        replace(part, sensors={}, covariance=None, learnt={}, health={})[is_chosen[span]]
        for part, span in pairs
    )


def _recalibrate_rate(result: Result, readings: Floats, places: Indices) -> None:
    """With the gyro's final matrix, in place of the one that the filter had at each row."""
    assert result.rate is not None
    placed, matrix = places >= 0, result.learnt["gyro"].matrix[-1]
    result.rate[placed] = readings[places[placed]] @ matrix.T - result.bias[placed]


def _lay_over(result: Result, smoothed: Iterable[Result], places: Indices) -> None:
    """Rows without a place on the timeline keep the filter's estimate."""
    assert result.rate is not None
    last, start = result.quaternion[-1].copy(), 0
    rows = np.flatnonzero(places >= 0)
    places = places[rows]
    for part in smoothed:
        span = slice(*np.searchsorted(places, [start, start + len(part)]))
        own, part, start = rows[span], part[places[span] - start], start + len(part)
        result.rate[own] += np.nan_to_num(result.bias[own] - part.bias)
        for name in ("quaternion", "bias", "sigma", "mode", "bias_sigma", "covariance"):
            if (values := getattr(result, name)) is not None:
                values[own] = getattr(part, name)
    result.quaternion[:] *= _steady_signs(result.quaternion, last)


def _steady_signs(quaternion: Reals, last: Reals) -> Reals:
    """The signs that make the quaternions continuous, and end them on the side of `last`."""
    flips = (quaternion * np.vstack([quaternion[1:], last])).sum(axis=1) < 0
    return np.where(np.cumsum(flips[::-1])[::-1] % 2, -1, 1).astype(quaternion.dtype)[:, None]

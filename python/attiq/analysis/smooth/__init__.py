"""The estimate from all of a log's samples, the later ones too. See docs/smoothing.md."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from attiq.analysis.fitting.given import without
from attiq.analysis.smooth.compass import learned_delay, learned_offset
from attiq.analysis.smooth.fusion import fuse
from attiq.analysis.smooth.gyro import learned_gyro
from attiq.analysis.smooth.nodes import Indices, Nodes, find_nodes, is_gyroless
from attiq.analysis.smooth.sweep import Sweep, calibrated, changed, ending, sweep_both_ways
from attiq.analysis.smooth.timeline import gyro_rates, lay_out
from attiq.core.arrays import Floats, Mask, Reals
from attiq.core.chunks import Shelf, piled, spans
from attiq.core.codes import Mode
from attiq.core.result import Result
from attiq.engines import Engine, Wanted, make_engine
from attiq.engines.engine import ESTIMATES_ONLY
from attiq.log import Log
from attiq.setup import Setup

__all__ = ["smooth"]

_SMOOTHED = ("quaternion", "bias", "sigma", "mode", "bias_sigma", "rate_sigma", "covariance")


def smooth(
    log: Log, setup: Setup, engine_name: str = "c", wanted: Wanted = ESTIMATES_ONLY
) -> Result:
    """One row per row of the log. Flags, reports, health, what is learnt and digests are the
    filter's."""
    with ExitStack() as stack:
        filtered = stack.enter_context(Shelf[Result]())
        engine = make_engine(engine_name, setup)
        for span in spans(len(log)):
            part = engine.process(log[span], replace(wanted, details=True))
            filtered.add(part if wanted.details else replace(part, learnt={}, health={}, body=None))
        nodes = find_nodes(log, piled(part.flags for part in filtered))
        if len(nodes) < 2:
            return _as_wanted(piled(filtered), wanted)
        last = part[np.r_[-1]]
        forward, backward, places = _swept(log, engine, engine_name, filtered, last, nodes, stack)
        kept = (part if wanted.details else replace(part, sensors={}) for part in filtered)
        result = piled(kept)
        by_gyro = (places >= 0) & nodes.has_gyro[places] & ~is_gyroless(result.flags)
        if "gyro" in result.learnt:
            readings = gyro_rates(log, setup, nodes) - setup.core.gyro.calibration.offset
            _recalibrate_rate(result, readings[places[by_gyro]], by_gyro)
        _lay_over(result, fuse(forward, backward, setup), places, by_gyro)
    return _as_wanted(result, wanted)


def _swept(
    log: Log,
    engine: Engine,
    engine_name: str,
    filtered: Shelf[Result],
    last: Result,
    nodes: Nodes,
    stack: ExitStack,
) -> tuple[Sweep, Sweep, Indices]:
    """Both sweeps, which last as long as `stack`, and each row's place in them."""
    setup = engine.setup
    final, parts = _with_compass_known(log, engine, engine_name, filtered)
    if nodes.has_gyro.all():
        setup, final = without(setup, "body"), without(final, "body")
    latest = _at_rows(parts, nodes.rows, len(log))
    gyro, latest = learned_gyro(setup, Log(nodes.time(log)).seconds, latest), ending(latest)
    statuses = {
        name: piled(part.sensors[name].status.astype(np.uint8) for part in filtered)
        for name in (*setup.slots, *setup.photodiodes)
    }
    timeline, places = lay_out(log, final, statuses, nodes)
    setups = changed(setup, gyro), changed(calibrated(final, last), gyro)
    return *sweep_both_ways(timeline, *setups, engine_name, latest, stack), places


def _as_wanted(result: Result, wanted: Wanted) -> Result:
    if wanted.details:
        return result
    details = dict.fromkeys(("rate", "rate_sigma", "bias_sigma", "albedo", "albedo_sigma"))
    return replace(result, **details, sensors={})  # type: ignore[arg-type]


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
        replace(part, sensors={}, covariance=None, learnt={}, health={}, body=None)[is_chosen[span]]
        for part, span in pairs
    )


def _recalibrate_rate(result: Result, readings: Floats, rows: Mask) -> None:
    """With the gyro's final matrix, in place of the one that the filter had at each row."""
    assert result.rate is not None
    result.rate[rows] = readings @ result.learnt["gyro"].matrix[-1].T - result.bias[rows]


def _lay_over(result: Result, smoothed: Iterable[Result], places: Indices, by_gyro: Mask) -> None:
    """Rows without a place on the timeline, or of which no sweep knows, keep the filter's estimate.

    Where the filter and both sweeps went by the gyro, the rate is still its reading less the bias.
    """
    assert result.rate is not None
    last, start = result.quaternion[-1].copy(), 0
    rows = np.flatnonzero(places >= 0)
    places = places[rows]
    for part in smoothed:
        span = slice(*np.searchsorted(places, [start, start + len(part)]))
        own, part, start = rows[span], part[places[span] - start], start + len(part)
        is_known = part.mode != Mode.UNINITIALISED
        own, part = own[is_known], part[is_known]
        assert part.rate is not None
        read = result.rate[own] + np.nan_to_num(result.bias[own] - part.bias)
        is_read = by_gyro[own] & ~is_gyroless(part.flags)
        result.rate[own] = np.where(is_read[:, None], read, part.rate)
        for name in _SMOOTHED:
            if (values := getattr(result, name)) is not None:
                values[own] = getattr(part, name)
    result.quaternion[:] *= _steady_signs(result.quaternion, last)


def _steady_signs(quaternion: Reals, last: Reals) -> Reals:
    """The signs that make the quaternions continuous, and end them on the side of `last`."""
    flips = (quaternion * np.vstack([quaternion[1:], last])).sum(axis=1) < 0
    return np.where(np.cumsum(flips[::-1])[::-1] % 2, -1, 1).astype(quaternion.dtype)[:, None]

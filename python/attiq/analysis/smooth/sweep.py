"""Run an engine along a timeline, in one direction."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from attiq.analysis.fitting.given import without
from attiq.analysis.smooth.body import learned_body
from attiq.analysis.smooth.compass import learned_offset
from attiq.analysis.smooth.nodes import Indices, is_gyroless
from attiq.analysis.smooth.timeline import Timeline
from attiq.core.arrays import Mask, Words
from attiq.core.chunks import CHUNK_ROWS, Pile, Shelf, combined, piled
from attiq.core.codes import Flag, Mode, Role
from attiq.core.fields import AMOUNT
from attiq.core.result import Result
from attiq.core.time import GAP_PERIODS, NANOSECONDS_PER_SECOND
from attiq.engines import Engine, Wanted, make_engine
from attiq.engines.calibration import with_learnt
from attiq.log import Log
from attiq.setup import Setup

# A sweep starts from the end of the one before, which has seen the same samples. With sigmas this
# many times wider, that start holds a hundredth of their information.
SEED_WIDENING = 10.0

# The forward sweep counts what the settings know of the bias, so the backward one must not. It
# keeps a sixteenth, since a filter that knows nothing of the bias may not converge.
PRIOR_WIDENING = 4.0

# rad. The start of a filter that gives no sigma, once it is tracking.
NOMINAL_SEED_SIGMA = 0.01

# s. Rows between two covariance steps repeat the covariance, and would be weighed by a stale one.
COVARIANCE_INTERVAL = 0.02

# The field that acts on the dipole is found by the date, which a mirrored clock soon loses. So the
# date is set right in the middle of each leg of this length. The Earth turns 1° in it.
LEG = 240 * NANOSECONDS_PER_SECOND

# The order of the samples that go with one node.
EARLY, GYRO, LATE, SIMULTANEOUS = range(4)
STAGES = 4


def is_trusted(result: Result) -> Mask:
    return np.asarray((result.mode == Mode.TRACKING) | (result.mode == Mode.COASTING))


@dataclass(frozen=True)
class Sweep:
    """An estimate with its covariance at each node. It is too large for memory, so only the
    modes and the flags are held, in the order in which they were made."""

    shelf: Shelf[Result]
    mode: Words
    flags: Words
    last: Result
    """The last row that was made, with what had been learnt by then."""
    is_backward: bool

    def __len__(self) -> int:
        return len(self.mode)

    def __getitem__(self, rows: slice) -> Result:
        """Rows in the order of time, as a forward filter would state them."""
        if self.is_backward:
            rows = slice(len(self) - rows.stop, len(self) - rows.start)
        made = replace(self.shelf[rows], mode=self.mode[rows], flags=self.flags[rows])
        return _with_time_reversed(made)[::-1] if self.is_backward else made


def sweep_both_ways(
    timeline: Timeline,
    given: Setup,
    final: Setup,
    engine_name: str,
    filtered: Result,
    stack: ExitStack,
) -> tuple[Sweep, Sweep]:
    """Two estimates at each node: from what is measured up to then, and from the rest.

    `filtered` is the `ending` of a run with `final`, which is the `given` setup as it suits the end
    of the log.
    """
    mirrored, reverse = _mirrored(_for_timeline(final)), timeline.mirrored()
    unsure = _less_sure_of_bias(mirrored, timeline.gyro.seconds[-1])
    engine = _started(engine_name, mirrored, _seed(filtered, unsure, reverse.wait))
    backward = _run(engine, reverse, LATE, stack)

    onward = _for_timeline(calibrated(given, backward.last))
    onward = changed(onward, learned_offset(engine, given))
    last = ending(piled(map(ending, backward.shelf)))
    engine = _started(engine_name, onward, _seed(last, onward, timeline.wait))
    return _run(engine, timeline, SIMULTANEOUS, stack), replace(backward, is_backward=True)


def ending(result: Result) -> Result:
    """The rows that the next run starts from: the last that is trusted, and the last of all."""
    return result[np.r_[np.flatnonzero(is_trusted(result))[-1:], len(result) - 1]]


def calibrated(setup: Setup, result: Result) -> Setup:
    """To go on learning from what a run had learnt by its last row, if it was not lost."""
    if not is_trusted(result)[-1]:
        return setup
    if setup.learns:
        learnt = combined([result.learnt], lambda arrays: arrays[0][-1])
        setup = replace(setup, settings=with_learnt(setup, learnt, widening=SEED_WIDENING))
    if setup.has_body and result.body is not None:
        setup = changed(setup, learned_body(setup, result.body, SEED_WIDENING))
    return setup


def changed(setup: Setup, changes: Mapping[str, Any]) -> Setup:
    return replace(setup, settings=setup.settings.merged(changes))


def _for_timeline(setup: Setup) -> Setup:
    """A timeline has rates, no delays, and each reference direction written out."""
    interval = min(float(setup.core.covariance_interval), COVARIANCE_INTERVAL)
    changes = {
        "gyro": {"increments": False},
        "vector": {name: {"delay": 0.0} for name in setup.vectors},
        "tracker": {name: {"delay": 0.0} for name in setup.trackers},
        "photodiodes": {"delay": 0.0},
        "estimator": {} if setup.frame else {"covariance_interval": interval},
    }
    roles = {
        name: Role.DIRECTION if role in (Role.FIELD, Role.SUN) else role
        for name, role in setup.roles.items()
    }
    fields = (name for name, role in setup.roles.items() if role == Role.FIELD)
    assumed = {
        name: {**setup.defaults.table("vector", name), **setup.settings.table("vector", name)}
        for name in fields
    }
    return replace(changed(changed(setup, {"vector": assumed}), changes), roles=roles)


def _mirrored(setup: Setup) -> Setup:
    """The gyro's offset and bias change sign with its readings, and the start is another."""
    offset = setup.settings.table("gyro").get("offset", np.zeros(3))
    bias = setup.settings.table("initial").get("bias", np.zeros(3))
    changes = {"gyro": {"offset": np.negative(offset)}, "initial": {"bias": np.negative(bias)}}
    return changed(without(setup, "initial"), changes)


def _less_sure_of_bias(setup: Setup, seconds: float) -> Setup:
    """The settings speak of the log's start, `seconds` before the backward sweep's."""
    core = setup.core
    walk = np.array(core.gyro.noise.rate_random_walk, np.float64) * np.sqrt(seconds)
    sigma = np.hypot(walk, core.initial.bias_sigma)
    return changed(setup, {"gyro": {"bias_sigma": np.minimum(PRIOR_WIDENING * sigma, AMOUNT.high)}})


def _with_time_reversed(result: Result) -> Result:
    """The same rows as a filter that ran the other way would state them."""
    covariance = result.covariance
    if covariance is not None:
        signs = np.repeat([1, -1], 3).astype(covariance.dtype)
        covariance = covariance * np.outer(signs, signs)
    assert result.rate is not None
    return replace(
        result, time=-result.time, bias=-result.bias, rate=-result.rate, covariance=covariance
    )


def _seed(opposite: Result, setup: Setup, wait: float) -> Setup:
    """Start where a run the other way ended, except in what the settings already know better.

    The body turns unseen for `wait` seconds, until the first sample.
    """
    before = _with_time_reversed(opposite)
    trusted, prior = np.flatnonzero(is_trusted(before)), setup.core.initial
    changes: dict[str, dict[str, Any]] = {"initial": {}, "gyro": {}}
    sigma = SEED_WIDENING * float(before.sigma[-1].max())
    if np.isnan(sigma):
        sigma = NOMINAL_SEED_SIGMA if is_trusted(before)[-1] else np.inf
    sigma += _unseen_turn(before, setup, wait)
    if before.mode[-1] != Mode.UNINITIALISED and not _knows_attitude(setup, sigma):
        changes["initial"] = {"quaternion": before.quaternion[-1], "sigma": min(sigma, np.pi)}
    if len(trusted) and before.bias_sigma is not None:
        bias_sigma = SEED_WIDENING * before.bias_sigma[trusted[-1]].astype(np.float64)
        is_better = bias_sigma < np.array(prior.bias_sigma)
        changes["initial"]["bias"] = np.where(is_better, before.bias[trusted[-1]], prior.bias)
        changes["gyro"]["bias_sigma"] = np.where(is_better, bias_sigma, prior.bias_sigma)
    return changed(setup, changes)


def _unseen_turn(before: Result, setup: Setup, wait: float) -> float:
    assert before.rate is not None
    speed = np.linalg.norm(before.rate[-1]) + setup.core.gyro.max_acceleration * wait / 2
    return float(speed * wait)


def _knows_attitude(setup: Setup, sigma: float) -> bool:
    core = setup.core
    return bool(core.has_initial_attitude and core.initial.sigma <= min(sigma, 1.0))


def _started(engine_name: str, setup: Setup, seed: Setup) -> Engine:
    engine = make_engine(engine_name, seed)
    engine.bridges = False  # a timeline's positions are bridged already
    engine.configure(setup)  # so that a restart forgets the seed
    return engine


def _run(engine: Engine, timeline: Timeline, stage: int, stack: ExitStack) -> Sweep:
    """The estimate after each node's `stage`, with the flags raised since the one before."""
    reach = min(engine.setup.core.max_delay, GAP_PERIODS * timeline.period)
    order, rows = _order(timeline, reach, stage)
    shelf, modes, flags = stack.enter_context(Shelf[Result]()), Pile[Words](), Pile[Words]()
    for start, result in _results(engine, timeline, order, rows):
        flags.add(result.flags)
        own = rows[slice(*np.searchsorted(rows, [start, start + len(result)]))] - start
        part = replace(result, sensors={}, learnt={}, health={}, body=None)[own]
        assert part.covariance is not None
        variances = part.covariance.diagonal(axis1=1, axis2=2)
        shelf.add(replace(part, bias_sigma=np.sqrt(np.abs(variances[:, 3:]))))
        modes.add(part.mode)
    raised = np.bitwise_or.reduceat(flags.take(), np.r_[0, rows[:-1] + 1])
    mode = modes.take()
    mode[_is_stale(timeline, raised)] = Mode.UNINITIALISED
    return Sweep(shelf, mode, raised, result[np.r_[-1]], is_backward=False)


def _is_stale(timeline: Timeline, flags: Words) -> Mask:
    """Where a filter still waits for the gyro, for its first sample or for one that is overdue."""
    has_gyro, nodes = timeline.has_gyro, np.arange(len(flags))
    latest = np.maximum.accumulate(np.where(has_gyro, nodes, -1))
    has_left = np.where(latest < 0, is_gyroless(flags), flags & Flag.GYRO_GAP != 0)
    left = np.maximum.accumulate(np.where(has_left, nodes, -1))
    return np.asarray(~has_gyro & (left <= latest) & (nodes > 0))


def _results(
    engine: Engine, timeline: Timeline, order: Indices, rows: Indices
) -> Iterator[tuple[int, Result]]:
    """In chunks, each with its place in the `order`. `rows` are the nodes' places in that."""
    ends = np.r_[0, rows + 1]
    for first, stop in _legs(timeline):
        if timeline.needs_date:
            middle = (first + stop) // 2
            utc_offset = int(timeline.utc[middle] - timeline.gyro.time[middle])
            engine.configure(replace(engine.setup, utc_offset=utc_offset))
        for start in range(ends[first], ends[stop], CHUNK_ROWS):
            chunk = _chunk(timeline, order[start : min(start + CHUNK_ROWS, ends[stop])])
            yield start, engine.process(chunk, Wanted(details=True, covariance=True))


def _legs(timeline: Timeline) -> Iterator[tuple[int, int]]:
    """Spans of nodes, over each of which one offset gives the date well enough."""
    slip = timeline.utc - timeline.gyro.time
    changes = np.diff((slip - slip[0]) // (2 * LEG)) if timeline.needs_date else ()
    return pairwise([0, *np.flatnonzero(changes) + 1, len(slip)])


def _order(timeline: Timeline, reach: int, stage: int) -> tuple[Indices, Indices]:
    """All samples in the order in which they are applied, and where in that each `stage` ends."""
    ranks = _ranks(timeline, reach)
    order = np.lexsort((np.concatenate([log.time for log in timeline.logs]), ranks))
    ranks.sort()
    return order, np.searchsorted(
        ranks, STAGES * np.arange(len(timeline.gyro)) + stage, "right"
    ) - 1


def _ranks(timeline: Timeline, reach: int) -> Indices:
    """A measurement follows the gyro sample that covers it, if that is within `reach`.

    The wheels' sample at a node comes first, since the motion up to the node depends on it.
    """
    nodes = timeline.gyro.time
    ranks = [STAGES * np.arange(len(nodes)) + GYRO]
    for log in timeline.logs[1:]:
        node = np.searchsorted(nodes, log.time)
        nearest = np.minimum(node, len(nodes) - 1)
        lateness = nodes[nearest] - log.time
        is_covered = (node > 0) & (lateness > 0) & (lateness <= reach) & timeline.has_gyro[nearest]
        stages = np.select([lateness == 0, is_covered], [SIMULTANEOUS, LATE])
        ranks.append(STAGES * node + (EARLY if log is timeline.inputs.get("wheels") else stages))
    return np.concatenate(ranks)


def _chunk(timeline: Timeline, chosen: Indices) -> Log:
    """One row for each sample. `chosen` counts through the nodes, and then each other log."""
    starts = np.cumsum([0, *map(len, timeline.logs)])
    own = (
        log[chosen[(chosen >= first) & (chosen < first + len(log))] - first]
        for log, first in zip(timeline.logs, starts, strict=False)
    )
    by_sensor = np.argsort(np.searchsorted(starts, chosen, side="right"), kind="stable")
    return Log.concatenate(own)[np.argsort(by_sensor)]

"""Drop the copies of a slow sensor's value that a logger writes between its updates.

Only a regular habit of holding is mended. A sensor that stays the same for longer than two of its
updates is sampled on at its usual rate, so that a still body keeps its measurements and the
estimator sees a frozen sensor.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from attiq.core.arrays import Floats, Mask
from attiq.log import Log
from attiq.logs.rows import any_sample, kept

_FEWEST_UPDATES = 5


def hold_lengths(head: Log) -> dict[str, int]:
    """The rows for which each slow sensor is held. The gyro is integrated, so never thinned."""
    lengths = {}
    for name in head.measurements:
        values = head.series[name]
        samples = np.isfinite(values).all(axis=1)
        repeats = _repeats(values, np.full(values.shape[1], np.nan))
        runs = np.diff(np.flatnonzero(~repeats[samples]))
        if len(runs) >= _FEWEST_UPDATES and np.median(runs) >= 2:
            usual = runs[runs <= 2 * np.median(runs)]
            lengths[name] = math.ceil(np.quantile(usual, 0.9))
    return lengths


def drop_held(
    chunks: Iterable[Log], lengths: Mapping[str, int], mended: Counter[str]
) -> Iterator[Log]:
    last: dict[str, tuple[Floats, int]] = {}
    for chunk in chunks:
        thinned = {}
        for name, length in lengths.items():
            values = chunk.series[name]
            before, age_before = last.get(name, (np.full(values.shape[1], np.nan), 0))
            row = np.arange(len(values))
            changed = np.where(_repeats(values, before), -1 - age_before, row)
            age = row - np.maximum.accumulate(changed)
            held = (age > 0) & ((age < 2 * length) | (age % length != 0))
            last[name] = values[-1], int(age[-1])
            thinned[name] = np.where(held[:, None], np.nan, values)
            mended[f"held values of {name} dropped"] += int(np.count_nonzero(held))
        if thinned:
            chunk = chunk.with_series(**thinned)
            chunk = kept(chunk, any_sample(chunk))
        if len(chunk):
            yield chunk


def _repeats(values: Floats, before: Floats) -> Mask:
    same = np.ones(len(values), dtype=np.bool_)
    for axis, earlier in zip(values.T, before, strict=True):
        same &= (axis == np.append(earlier, axis[:-1])) & np.isfinite(axis)
    return same

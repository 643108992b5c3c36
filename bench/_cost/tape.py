"""Tapes: the 32-bit words that the drivers read their samples from."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from attiq.engines.engine import input_slots
from attiq.log import Log
from attiq.setup import Setup

Tape = list[int]


def floats(*values: ArrayLike) -> Tape:
    with np.errstate(over="ignore"):
        flat = np.concatenate([np.ravel(value) for value in values]).astype(np.float32)
    return [int(word) for word in flat.view(np.uint32)]


def blob(data: bytes) -> Tape:
    return [len(data), *data]


def nanoseconds(time: int) -> Tape:
    return [int(time) & 0xFFFFFFFF, (int(time) >> 32) & 0xFFFFFFFF]


def estimator_calls(log: Log, setup: Setup) -> Tape:
    """For drivers/estimator.c, in the runner's order. Each gyro row gets the estimate."""
    tape = blob(setup.blob)
    for row in log.chunks(1):
        tape += [word for call in _calls(row, setup) for word in call]
        if row.has_sample("gyro")[0]:
            tape += b"E"
    return tape


def digested_rows(log: Log, setup: Setup) -> Tape:
    """For the same driver, which then emits the runner's digest after every row."""
    tape = blob(setup.blob)
    for row in log.chunks(1):
        tape += [word for call in _calls(row, setup) for word in call]
        tape += [ord("D"), *nanoseconds(row.time[0]), int(row.has_sample("gyro")[0])]
    return tape


def _calls(row: Log, setup: Setup) -> Iterator[Tape]:
    time = nanoseconds(row.time[0])

    def invalid(name: str) -> int:
        return int(f"{name}_valid" in row.series and row.series[f"{name}_valid"][0, 0] == 0)

    def inputs(**calls: str) -> Iterator[Tape]:
        for name, call in calls.items():
            if name in input_slots(setup) and row.has_sample(name)[0] and not invalid(name):
                yield [ord(call), *time, *floats(row.series[name])]

    yield from inputs(wheels="W", gyro="G")
    for slot, name in enumerate(setup.trackers):
        if row.has_sample(f"{name}_q")[0]:
            yield [ord("T"), slot, *time, invalid(name), *floats(row.series[f"{name}_q"])]
    for slot, name in enumerate(setup.vectors):
        if row.has_sample(name)[0]:
            pair = floats(row.series[name], row.series[setup.reference_series(name)])
            yield [ord("V"), slot, *time, invalid(name), *pair]
    readings = [row.series_or_blank(f"{name}_light", 1)[0, 0] for name in setup.photodiodes]
    if present := sum(1 << slot for slot, value in enumerate(readings) if not np.isnan(value)):
        place = np.nan_to_num(row.series_or_blank("pos", 3))
        yield [ord("L"), *time, present, *floats(place, np.array(readings)[~np.isnan(readings)])]
    yield from inputs(pos="P", dipole="M")

"""Find the first bit in which two engines differ, and name it."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from attiq.core.record import record_leading, record_members
from attiq.core.result import Result
from attiq.engines.engine import Engine, Wanted
from attiq.engines.model import ModelEngine
from attiq.log import Log
from attiq.reference.runner.runner import runner_records
from attiq.setup import Setup

_EVERYTHING = Wanted(details=True, covariance=True)


@dataclass(frozen=True)
class Mismatch:
    sample: int
    """The row's index in the log."""
    field: str
    left: object
    right: object

    def __str__(self) -> str:
        return f"sample {self.sample} differs in {self.field}: {self.left!s} against {self.right!s}"


def state_fields(setup: Setup, checkpoint: bytes) -> Iterator[tuple[str, Any]]:
    """Every number in a checkpoint, by name."""
    rest, runner = checkpoint, ModelEngine(setup).runner
    runner.has_orbit = True
    for layout, template in runner_records(runner):
        if not rest:
            return
        for name, _, values in record_members(layout, template, rest):
            for index, value in enumerate(values):
                yield (f"{name}[{index}]" if len(values) > 1 else name), value
        rest = rest[record_leading(layout, rest) :]


def state_mismatch(setup: Setup, sample: int, left: bytes, right: bytes) -> Mismatch | None:
    """The first field in which two checkpoints differ."""
    if left == right:
        return None
    if len(left) != len(right):
        return Mismatch(sample, "the state's length", len(left), len(right))
    pairs = zip(state_fields(setup, left), state_fields(setup, right), strict=True)
    for (name, a), (_, b) in pairs:
        if np.array(a).tobytes() != np.array(b).tobytes():
            return Mismatch(sample, name, a, b)
    return Mismatch(sample, "the state's header or CRC", left.hex(), right.hex())


def result_mismatch(left: Result, right: Result, first_sample: int = 0) -> Mismatch | None:
    """The first row, and in it the first output, in which two results differ."""
    if not (left.health and right.health):  # a board sends none
        left, right = replace(left, health={}), replace(right, health={})
    if left.rate_sigma is None or right.rate_sigma is None:  # nor need it send these
        left, right = replace(left, rate_sigma=None), replace(right, rate_sigma=None)
    if left.body is None or right.body is None:
        left, right = replace(left, body=None), replace(right, body=None)
    if left.albedo is None or right.albedo is None:
        left, right = (replace(each, albedo=None, albedo_sigma=None) for each in (left, right))
    found = []
    for (name, a), (_, b) in zip(_outputs(left), _outputs(right), strict=True):
        bits = f"u{a.dtype.itemsize}"
        rows = np.nonzero(a.view(bits) != b.view(bits))[0]
        if len(rows):
            found.append(Mismatch(first_sample + int(rows[0]), name, a[rows[0]], b[rows[0]]))
    return min(found, key=lambda mismatch: mismatch.sample, default=None)


def first_mismatch(log: Log, left: Engine, right: Engine) -> Mismatch | None:
    """Runs both, comparing the whole state and every output after each row."""
    for sample, row in enumerate(log.chunks(1)):
        results = left.process(row, _EVERYTHING), right.process(row, _EVERYTHING)
        mismatch = state_mismatch(left.setup, sample, left.save(), right.save())
        if mismatch := mismatch or result_mismatch(*results, sample):
            return mismatch
    return None


def _outputs(result: Result) -> Iterator[tuple[str, Any]]:
    groups: dict[str, Any] = {"": result} | {f"{n}.": s for n, s in result.sensors.items()}
    groups |= {f"learnt.{name}.": learnt for name, learnt in result.learnt.items()}
    groups |= {f"health.{name}.": health for name, health in result.health.items()}
    groups |= {"body.": result.body} if result.body else {}
    for prefix, group in groups.items():
        for member in fields(group):
            if isinstance(values := getattr(group, member.name), np.ndarray):
                yield prefix + member.name, values

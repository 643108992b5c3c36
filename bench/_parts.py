"""A benchmark that comes in parts: its command line, its workers and its tables."""

import argparse
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from operator import call
from typing import TypeVar

from attiq.cli.campaigns import print_table
from attiq.sim.campaign.tables import TextTable
from attiq.sim.campaign.workers import cores, on_this_machine
from bench._data import UnavailableError

T = TypeVar("T")

# By name: the part, and its usual number of seeds.
Parts = Mapping[str, tuple[Callable[[range], None], int]]


def run_parts(
    parts: Parts, first: int, names: Sequence[str] = (), seeds: int | None = None
) -> None:
    for name in names or parts:
        part, usual = parts[name]
        part(range(first, first + (seeds or usual)))


def from_the_command_line(module: str, description: str | None, parts: Parts, first: int) -> None:
    parser = argparse.ArgumentParser(f"python -m bench.{module}", description=description)
    parser.add_argument("part", nargs="?", choices=parts, help="default: all")
    parser.add_argument("--seeds", type=int, metavar="N")
    parser.add_argument("--first-seed", type=int, metavar="N", default=first)
    given = parser.parse_args()
    if (given.seeds is not None and given.seeds < 1) or given.first_seed < 0:
        parser.error("--seeds must be from 1 up, and --first-seed from 0 up")
    try:
        run_parts(parts, given.first_seed, [given.part] if given.part else [], given.seeds)
    except UnavailableError as reason:
        parser.exit(1, f"{reason}\n")


def in_parallel(tasks: Iterable[Callable[[], T]]) -> list[T]:
    """Each worker keeps to one thread, since there is one for each core."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    return list(on_this_machine(call, tasks, cores()))


def by_case(cases: Sequence[Callable[[int], T]], seeds: range) -> list[list[T]]:
    runs = in_parallel(partial(case, seed) for case, seed in product(cases, seeds))
    return [runs[start : start + len(seeds)] for start in range(0, len(runs), len(seeds))]


def degrees(angle: float) -> str:
    return f"{angle:#.3g}".rstrip(".") + "°"


def show(title: str, header: list[str], rows: list[list[str]]) -> None:
    print_table(TextTable(title, header, rows), unfolded=True)

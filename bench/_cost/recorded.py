"""The Cortex-M4F figures as last recorded, which a test holds the code to."""

import json
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean

from attiq_hil.boards import Board
from bench._cost.footprint import DYNAMIC, LEARNING, PLAIN, SMALLEST, footprint

PATH = Path(__file__).with_name("recorded.json")
TOLERANCE = 0.02

Figures = dict[str, float]


def of_counts(counts: Mapping[str, list[int]]) -> Figures:
    return {
        f"{name}, {kind}": figure
        for name, calls in counts.items()
        for kind, figure in (("mean", round(fmean(calls), 1)), ("worst", max(calls)))
    }


def of_builds(board: Board) -> Figures:
    sizes = {build.name: footprint(board, *build) for build in (SMALLEST, PLAIN, LEARNING, DYNAMIC)}
    return {
        f"{name}, {kind}": getattr(size, kind)
        for name, size in sizes.items()
        for kind in ("flash", "state", "stack")
    }


def read() -> Figures:
    return dict(json.loads(PATH.read_text()))


def write(figures: Figures) -> None:
    PATH.write_text(json.dumps(figures, indent=2) + "\n")


def grown(figures: Figures) -> list[str]:
    """A line for each figure that is too far above its record, or has none."""
    recorded = read()
    return [
        f"{name}: {figure}, recorded as {recorded.get(name)}"
        for name, figure in figures.items()
        if figure > recorded.get(name, 0) * (1 + TOLERANCE)
    ]

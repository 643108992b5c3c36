"""A fault matrix as tables: for people to read, and as CSV in SI units."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from attiq.sim.campaign.matrix.cell import FaultCell
from attiq.sim.campaign.matrix.outcome import MARGIN, MOST_MISLEADING, TIMES_SILENT, FaultOutcome
from attiq.sim.campaign.tables import TextTable, case_cells, case_name, degrees, seconds

MARKS = {"misleading": "M", "dropped": "D", "error": "E", "not_readmitted": "N"}
LEGEND = (
    f"M  over {MOST_MISLEADING:g} s trusted, but wrong by more than both 1° and 5σ",
    "D  a healthy sensor was dropped in favour of the faulty one",
    f"E  the error was over {TIMES_SILENT} times that with the sensor silent, "
    f"plus {math.degrees(MARGIN):g}°",
    "N  the sensor was not used again after the fault",
    "*  in some run the sensor gave no sample during the fault",
)


def _grid(title: str, cells: Sequence[FaultCell], text: Callable[[FaultCell], str]) -> TextTable:
    """A row for each sensor, and a column for each kind of fault."""
    is_one_case = len({case_name(cell) for cell in cells}) == 1
    kinds = list(dict.fromkeys(cell.kind for cell in cells if cell.sensor))
    rows: dict[str, dict[str, str]] = {}
    for cell in cells:
        name = ("" if is_one_case else f"{case_name(cell)}: ") + (cell.sensor or "no fault")
        rows.setdefault(name, {})[cell.kind if cell.sensor else kinds[0]] = text(cell)
    lines = [[name, *(row.get(kind, "") for kind in kinds)] for name, row in rows.items()]
    return TextTable(title, ["sensor", *kinds], lines)


def _verdict(cell: FaultCell) -> str:
    time = "–" if math.isnan(cell.misleading_time) else str(math.ceil(cell.misleading_time - 1e-6))
    marks = "".join(mark for name, mark in MARKS.items() if name in cell.failures)
    return time + marks + "*" * bool(cell.void_runs)


def overview(cells: Sequence[FaultCell]) -> TextTable:
    return _grid("Misleading seconds in the worst run, and the checks that failed", cells, _verdict)


def details(cells: Sequence[FaultCell]) -> list[TextTable]:
    texts: dict[str, Callable[[FaultCell], str]] = {
        "Runs that failed a check": lambda c: f"{c.failed_runs} of {len(c.runs)}",
        "Time for which a healthy sensor was dropped": lambda c: seconds(c.dropped_time),
        "RMS error during the fault": lambda c: degrees(c.rms),
        "That error over its limit": lambda c: f"{c.rms_over_limit:.2f}".replace("nan", "–"),
        "Time until the sensor was used again": lambda c: seconds(c.readmission),
        "Restarts": lambda c: str(c.restarts),
        "Trusted share of the fault": lambda c: f"{c.trusted:.0%}",
    }
    return [_grid(title, cells, text) for title, text in texts.items()]


def remarks(cells: Sequence[FaultCell]) -> list[str]:
    runs = [run for cell in cells for run in cell.runs.values()]
    lines = [f"{sum(bool(run.failures) for run in runs):,} of {len(runs):,} runs failed a check."]
    if unsettled := sum(not run.settled for run in runs):
        lines.append(f"In {unsettled:,} the estimate was not yet trusted when the fault began.")
    return lines


def run_name(cell: FaultCell, seed: int) -> str:
    fault = f"{cell.sensor} {cell.kind}" if cell.sensor else "no fault"
    return f"seed {seed} ({case_name(cell)}; {fault})"


def _fault_cells(cell: FaultCell) -> dict[str, Any]:
    return case_cells(cell) | {"sensor": cell.sensor, "kind": cell.kind}


def run_row(seed: int, cell: FaultCell, run: FaultOutcome) -> dict[str, Any]:
    return _fault_cells(cell) | {
        "seed": seed,
        "failed": int(bool(run.failures)),
        "failures": " ".join(run.failures),
        "samples": run.samples,
        "settled": int(run.settled),
        "misleading_time": run.misleading_time,
        "dropped": " ".join(run.dropped),
        "dropped_time": max(run.dropped.values(), default=0.0),
        "rms": run.rms,
        "rms_limit": run.rms_limit,
        "readmitted": None if run.readmitted is None else int(run.readmitted),
        "readmission": run.readmission,
        "restarts": run.restarts,
        "trusted": run.trusted,
    }


def summary_row(cell: FaultCell) -> dict[str, Any]:
    names = ("failed_runs", "void_runs", "misleading_time", "dropped_time", "rms", "rms_over_limit")
    names_after = ("readmission", "restarts", "trusted", "worst_seed")
    figures = {name: getattr(cell, name) for name in (*names, *names_after)}
    return {
        **_fault_cells(cell),
        "runs": len(cell.runs),
        "failures": " ".join(name for name in MARKS if name in cell.failures),
        **{name: value if math.isfinite(value) else None for name, value in figures.items()},
    }

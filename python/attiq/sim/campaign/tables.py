"""A campaign's results as tables: for people to read, and as CSV in SI units."""

import json
import math
import shlex
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from attiq.sim.campaign.design import Campaign
from attiq.sim.campaign.outcome import AXES, Outcome
from attiq.sim.campaign.tally import Tally


class Case(Protocol):
    """One filter at one point of the sweep."""

    filter: str
    swept: Mapping[str, Any]


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def shown(value: Any) -> str:
    """A scenario's value as `--set` takes it."""
    return value if isinstance(value, str) else _inline(value)


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{json.dumps(k)} = {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value) if isinstance(value, str | bool) else str(value)


def case_name(case: Case) -> str:
    return ", ".join([case.filter, *map(shown, case.swept.values())])


def degrees(angle: float) -> str:
    return "–" if math.isnan(angle) else f"{math.degrees(angle):#.3g}".rstrip(".") + "°"


def seconds(time: float) -> str:
    if math.isnan(time):
        return "–"
    return "never" if math.isinf(time) else f"{float(f'{time:.3g}'):,g} s"


def _figure(value: float, form: str) -> str:
    return "–" if math.isnan(value) else format(value, form)


def readable(campaign: Campaign, tallies: Sequence[Tally]) -> list[TextTable]:
    design = campaign.design
    keys = ["filter", *design.sweep]

    def table(title: str, header: list[str], cells: list[list[str]]) -> TextTable:
        cases = ([t.filter, *map(shown, t.swept.values())] for t in tallies)
        return TextTable(title, keys + header, [a + b for a, b in zip(cases, cells, strict=True)])

    return [
        table(
            f"Error over the last {1 - design.steady_from:.0%} of each run",
            ["RMS", "median", "95%", "99%", "largest"],
            [
                [
                    degrees(a)
                    for a in (t.rms, *map(t.errors.percentile, (50, 95, 99)), t.largest_error)
                ]
                for t in tallies
            ],
        ),
        table(
            "Its RMS about each body axis, and across and about the boresight",
            list(AXES),
            [list(map(degrees, t.by_axis.values())) for t in tallies],
        ),
        table(
            f"Time until the error stays within {math.degrees(design.threshold):.3g}°",
            ["median", "95%", "failures", "worst seed"],
            [
                [
                    *(seconds(t.convergence.percentile(percent)) for percent in (50, 95)),
                    f"{t.failures:,} of {t.runs:,}",
                    str(t.worst_seed),
                ]
                for t in tallies
            ],
        ),
        table(
            "Consistency: an honest sigma gives (error/σ)² = 1",
            ["(error/σ)²", "beyond 5σ", "trusted", "restarts"],
            [
                [
                    _figure(t.normalised, ".2f"),
                    _figure(t.beyond_five_sigma, ".3%"),
                    f"{t.trusted:.1%}",
                    f"{t.restarts:,}",
                ]
                for t in tallies
            ],
        ),
        table(
            "Misleading: trusted, but wrong by more than both 1° and 5σ",
            ["rows", "runs", "most in a run", "longest spell", "worst seed"],
            [
                [
                    _figure(t.misleading.share, ".3%"),
                    _figure(t.misleading.runs, ","),
                    seconds(t.misleading.time),
                    seconds(t.misleading.spell),
                    _figure(t.misleading.seed, ""),
                ]
                for t in tallies
            ],
        ),
    ]


def worst_case(tallies: Sequence[Tally]) -> Tally:
    return max(tallies, key=lambda tally: (tally.failures > 0, tally.worst_rms))


def replay_commands(
    campaign: Campaign, filter: str, seed: int, scenario: Path | None, changes: Mapping[str, Any]
) -> list[str]:
    """The commands that fly one run alone."""
    simulate = ["attiq", "simulate", *([str(scenario)] if scenario else [])]
    for key, value in changes.items():
        if not key.startswith("campaign."):
            simulate += ["--set", f"{key}={shown(value)}"]
    simulate += ["--seed", str(seed), "-o", "worst.csv", "--write-settings", "worst.toml"]
    simulate += ["--filter", filter] if filter != "qkf" else []
    run = ["attiq", "run", "worst.csv", "--settings", "worst.toml", "--filter", filter]
    return [shlex.join(simulate), shlex.join([*run, "--precision", campaign.design.precision])]


def run_row(seed: int, tally: Tally, run: Outcome) -> dict[str, Any]:
    return {
        **case_cells(tally),
        "seed": seed,
        "failed": int(run.converged is None),
        "converged": run.converged,
        "rms": run.rms,
        "largest": run.worst,
        "final": run.final,
        "normalised": run.normalised / run.tracking if run.tracking else None,
        "beyond_five_sigma": run.beyond_five_sigma / run.tracking if run.tracking else None,
        "trusted": run.trusted,
        "restarts": run.restarts,
        **{f"rms_{axis}": rms for axis, rms in zip_longest(AXES, run.by_axis or ())},
        "misleading": run.misleading,
        "misleading_time": run.misleading_time,
        "misleading_spell": run.misleading_spell,
    }


def summary_row(tally: Tally) -> dict[str, Any]:
    figures = {
        "runs": tally.runs,
        "failures": tally.failures,
        **{f"converged_{p}": tally.convergence.percentile(p) for p in (50, 95)},
        "rms": tally.rms,
        **{f"error_{p}": tally.errors.percentile(p) for p in (50, 95, 99)},
        "largest": tally.largest_error,
        "normalised": tally.normalised,
        "beyond_five_sigma": tally.beyond_five_sigma,
        "trusted": tally.trusted,
        "restarts": tally.restarts,
        "worst_seed": tally.worst_seed,
        **{f"rms_{axis}": rms for axis, rms in tally.by_axis.items()},
        "misleading": tally.misleading.share,
        "misleading_time": tally.misleading.time,
        "misleading_spell": tally.misleading.spell,
        "misleading_runs": tally.misleading.runs,
        "misleading_seed": tally.misleading.seed,
    }
    return case_cells(tally) | {k: v if math.isfinite(v) else None for k, v in figures.items()}


def case_cells(case: Case) -> dict[str, Any]:
    return {"filter": case.filter, **{key: shown(value) for key, value in case.swept.items()}}

"""Is the estimator ever sure and wrong? With faults, with little to go on, mistuned, and healthy.

`python -m bench.integrity PART --seeds N` runs one part, on fewer seeds or more.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from attiq.cli.terminal import out
from attiq.sim.campaign import FaultCell, load_campaign, run_fault_matrix
from attiq.sim.campaign.design import FAULT_KINDS
from attiq.sim.campaign.matrix import tables
from attiq.sim.campaign.tables import seconds
from bench import _healthy, _lone_field, _mistuned, _suchai_starts
from bench._integrity_flights import MOTIONS, SUITES, scenario
from bench._parts import Parts, from_the_command_line, run_parts, show


def fault_cells(
    motion: str, suite: str, seeds: range, kinds: Sequence[str] = FAULT_KINDS
) -> list[FaultCell]:
    design = {"runs": len(seeds), "first_seed": seeds.start, "fault_kinds": kinds}
    return run_fault_matrix(load_campaign(scenario(motion, suite), {"campaign": design}), workers=1)


def matrix(seeds: range) -> None:
    every = []
    for motion in MOTIONS:
        rows = []
        for suite in SUITES:
            cells = fault_cells(motion, suite, seeds)
            title, header, of_suite = tables.overview(cells)
            rows += [[f"{suite}: {sensor}", *rest] for sensor, *rest in of_suite]
            every += cells
        show(f"{motion}, {len(seeds)} seeds. {title}", header, rows)
    out.print(*tables.LEGEND, "", *tables.remarks(every), sep="\n")
    for name, mark in tables.MARKS.items():
        out.print(f"{mark} in {sum(name in cell.failures for cell in every)} of {len(every)} cells")


def lone_field(seeds: range) -> None:
    rows = []
    for case in _lone_field.CASES:
        runs = [_lone_field.fly(case, seed) for seed in seeds]
        worst = max(seeds, key=lambda seed: runs[seeds.index(seed)].misleading_time)
        longest = max(run.misleading_time for run in runs)
        rows.append(
            [
                f"{case.motion}, {case.inclination}°, noise / {case.quieter}",
                f"{sum(run.misleads for run in runs)} of {len(runs)}",
                seconds(longest) + f" (seed {worst})" * bool(longest),
                f"{np.mean([run.ends_well for run in runs]):.1%}",
                f"{np.median([run.error for run in runs]):.2f}°",
            ]
        )
    header = ["case", "misled over 60 s", "most", "right and trusted", "median RMS"]
    show("A magnetometer alone, no settings. The last two are of the third orbit.", header, rows)


def mistuned(seeds: range) -> None:
    header = ["wrong", "RMS", "EKF", "worst ratio", "misleading, worst", "trusted", "restarts"]
    for motion in _mistuned.MOTIONS:
        rows = [
            [
                name,
                f"{np.mean([run.error for run in runs]):.3f}°",
                f"{np.mean([run.plain for run in runs]):.3f}°",
                f"{max(run.ratio for run in runs):.2f}",
                f"{max(run.misleading for run in runs):.2%}",
                f"{np.mean([run.trusted for run in runs]):.0%}",
                str(sum(run.restarts for run in runs)),
            ]
            for suite in _mistuned.CASES
            for name, runs in _mistuned.fly(motion, suite, seeds).items()
        ]
        show(f"{motion}, {len(seeds)} seeds. Learning off, beside a plain EKF", header, rows)


def healthy(seeds: range) -> None:
    rows = []
    for motion, suite in product(MOTIONS, SUITES):
        runs = [_healthy.fly(motion, suite, seed) for seed in seeds]
        first = [run.first_trust for run in runs]
        rows.append(
            [
                f"{motion}, {suite}",
                str(sum(run.restarts for run in runs)),
                str(sum(run.restarts_once_trusted for run in runs)),
                str(sum(len(run.dropped) for run in runs)),
                *(seconds(float(summary(first))) for summary in (np.median, np.mean, np.max)),
                f"{np.mean([run.trusted for run in runs]):.1%}",
                seconds(max(run.misleading_time for run in runs)),
            ]
        )
    header = [
        "flight",
        "restarts",
        "once trusted",
        "dropped",
        "median",
        "mean",
        "latest",
        "trusted",
        "misleading",
    ]
    orbits = len(rows) * len(seeds) * _healthy.ORBITS
    show(
        f"{orbits:,} healthy orbits. Median, mean and latest are of the first trust.", header, rows
    )


def suchai(values: range) -> None:
    header = ["bias_sigma", "trusted rows", "on the wrong attitude", "photodiodes"]
    for name, runs in _suchai_starts.fly(_suchai_starts.bias_sigmas(len(values))).items():
        rows = [
            [
                f"{r.bias_sigma:g}",
                f"{r.trusted:,}",
                f"{r.trusted_and_wrong:,}",
                f"{r.correlation:.2f}",
            ]
            for r in runs
        ]
        wrong = sum(run.trusted_and_wrong > 0 for run in runs)
        show(
            f"SUCHAI-3, {name}: {wrong} of {len(runs)} runs trust the wrong attitude", header, rows
        )


# Each part, and its number of seeds. For SUCHAI-3 that is the number of values of `bias_sigma`.
PARTS: Parts = {
    "matrix": (matrix, 3),
    "lone_field": (lone_field, 200),
    "mistuned": (mistuned, 4),
    "healthy": (healthy, 28),
    "suchai": (suchai, 10),
}


def main() -> None:
    run_parts(PARTS, first=0)


if __name__ == "__main__":
    from_the_command_line("integrity", __doc__, PARTS, first=0)

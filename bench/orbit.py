"""The on-board orbit: SGP4 against the `sgp4` package, the bridge against SciPy, and the cost."""

from itertools import product
from statistics import fmean

import numpy as np
from rich.table import Table

from attiq.cli.terminal import out
from attiq.export.sources import parts_without
from attiq_hil.boards import find_board
from bench import _orbits
from bench._cost import stack, workloads
from bench._cost.footprint import footprint
from bench._orbits import END, ONSET, Outcome

SEEDS = range(100, 110)
INTERVALS = (0.1, 1, 60, 600)
FAULT_INTERVALS = (1, 10, 300)


def sgp4_table() -> Table:
    columns = ("float32, m", "float64, m", "float32, m/s", "in orbit, min", "by sgp4, min")
    table = Table("case", *columns, title="Largest difference from the sgp4 package in 14 days")
    for case in _orbits.verification_cases():
        if case.sgp4.method == "n":
            single, double = (_orbits.sgp4_agreement(case, each, 20) for each in ("f32", "f64"))
            distances = (f"{each.distance:.0f}" for each in (single, double))
            spans = (f"{each:,.0f}" for each in (single.minutes, single.peer_minutes))
            table.add_row(case.number, *distances, f"{single.speed:.2f}", *spans)
    return table


def outage_cells(runs: list[Outcome]) -> list[str]:
    error = max(run.error[-40:].max() for run in runs)
    sigma = np.median([run.found.sigma[-1] for run in runs])
    ratio = max((run.error / run.found.sigma).max() for run in runs)
    return [f"{error / 1e3:.2f}", f"{sigma / 1e3:.2f}", f"{ratio:.1f}"]


def outage_table() -> Table:
    columns = ("worst error, km", "sigma at the end, km", "worst error / sigma", "refused")
    table = Table("orbit", "outage", "velocities", *columns, title="After ten minutes of fixes")
    for orbit in _orbits.ORBITS:
        for length, has_velocity in ((2400, True), (2400, False), (86400, True)):
            runs = [
                _orbits.outage(orbit, interval, has_velocity, seed, length)
                for interval, seed in product(INTERVALS, SEEDS)
            ]
            refused = str(sum(run.refused.sum() for run in runs))
            label = f"{length // 60} min", "yes" if has_velocity else "no"
            table.add_row(orbit, *label, *outage_cells(runs), refused)
    return table


def fault_cells(runs: list[Outcome], since: float) -> list[str]:
    during = runs[0].between(ONSET, END)
    last = max(run.seconds[run.refused].max(initial=since) for run in runs)
    return [
        f"{fmean(run.refused[during].mean() for run in runs):.0%}",
        f"{max(np.nanmax(run.error) for run in runs) / 1e3:.1f}",
        f"{max(run.misleads.sum() for run in runs)}",
        f"{last - since:.0f}",
    ]


def fault_table() -> Table:
    columns = ("refused in 40 min", "worst error, km", "most fixes beyond 3σ", "last refusal, s")
    table = Table("event", "interval, s", *columns, title="At 400 km, with and without velocities")
    for faults, since in ((_orbits.FALSE_FIXES, END), (_orbits.TRUE_CHANGES, ONSET)):
        for (name, fault), interval in product(faults.items(), FAULT_INTERVALS):
            choices = product((False, True), SEEDS)
            runs = [_orbits.faulty(fault, interval, *choice) for choice in choices]
            table.add_row(name, str(interval), *fault_cells(runs, since))
    table.caption = "The last refusal is counted from the end of a fault, or the start of a change."
    return table


def print_cost() -> None:
    board = find_board("stm32f405")
    table = Table("work", "mean", "worst", title="Cortex-M4F, float32, -O2: instructions")
    for name, calls in workloads.ORBIT.count(board).items():
        table.add_row(name, f"{fmean(calls):,.0f}", f"{max(calls):,}")
    out.print(table)
    whole, bare = (footprint(board, parts_without(each), 36) for each in ([], ["orbit"]))
    deepest = max(stack.depth(chain) for name, chain in whole.chains.items() if "orbit" in name)
    out.print(f"With 36 states: {whole.flash - bare.flash:,} bytes of flash, {deepest:,} of stack")


def main() -> None:
    out.print(sgp4_table())
    out.print(outage_table())
    out.print(fault_table())
    print_cost()

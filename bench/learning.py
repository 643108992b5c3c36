"""Uncalibrated sensors from an unknown attitude, beside a textbook EKF that starts at the truth."""

from collections.abc import Sequence
from importlib import import_module

import numpy as np
from rich.table import Table

from attiq.cli.terminal import out
from attiq.sim import simulate
from bench import _learning
from bench._learning import Outcome, fly, mission

SEEDS = range(2000, 2100)
FEW = SEEDS[:20]
HONESTY = ("misleading", "(error/σ)²", "learnt (error/σ)²")


def honesty(runs: Sequence[Outcome]) -> tuple[str, ...]:
    return (
        f"{np.mean([run.misleading for run in runs]):.3%}",
        f"{np.nanmean([run.normalised for run in runs]):.2f}",
        f"{np.mean([run.learnt_normalised for run in runs]):.2f}",
    )


def errors(runs: Sequence[Outcome]) -> tuple[str, ...]:
    each = [run.error for run in runs]
    return f"{np.mean(each):.3f}°", f"{max(each):.3f}°"


def standard_missions() -> None:
    yardstick = import_module("tests.oracles.yardstick").fly
    told = Table("mission", "mean", "worst", "yardstick", "worst ratio", "as good", *HONESTY)
    untold = Table("no settings", "mean", "worst", "trusted", *HONESTY)
    for name in _learning.MISSIONS:
        flights = (simulate(mission(name), seed) for seed in SEEDS)
        pairs = [(fly(f, f.settings), fly(f, None)) for f in flights]
        runs, bare = zip(*pairs, strict=True)
        best = np.degrees(yardstick(mission(name), SEEDS).rms(_learning.THIRD_ORBIT))
        ratios = np.array([run.error for run in runs]) / best
        good = sum(r <= 1.25 and run.trusted >= 0.95 for r, run in zip(ratios, runs, strict=True))
        compared = f"{best.mean():.3f}°", f"{ratios.max():.2f}", f"{good} of {len(SEEDS)}"
        told.add_row(name, *errors(runs), *compared, *honesty(runs))
        trusted = f"{np.mean([run.trusted for run in bare]):.1%}"
        untold.add_row(name, *errors(bare), trusted, *honesty(bare))
    out.print(told, untold)


def offsets() -> None:
    table = Table("tumbling, no settings", "mean", "worst", "offset, worst", "misleading")
    for name in ("field_sun_tumble", "field_tumble"):
        for label, size, share in (("100 µT", 100, 0), ("5 µT step", 5, 1 / 3)):
            runs, missed = [], []
            for seed in FEW:
                flight = simulate(mission(name), seed)
                log, offset = _learning.with_offset(flight, size, share * flight.seconds[-1], seed)
                runs.append(fly(flight, None, log))
                missed.append(np.abs(runs[-1].learnt["mag"].offset[-1] - offset).max())
            table.add_row(
                f"{name}, {label}", *errors(runs), f"{max(missed):.2f} µT", honesty(runs)[0]
            )
    out.print(table)


def at_rest() -> None:
    table = Table("at rest", "mean", "worst", *HONESTY, "gyro's σ / prior")
    for label, days, seeds, vectors in (
        ("3 orbits", 0.2, FEW, ("mag", "sun")),
        ("30 days, field alone", 30, SEEDS[:2], ("mag",)),
    ):
        flights = (_learning.at_rest(days, 1 if days < 1 else 2, seed, vectors) for seed in seeds)
        runs = [fly(flight, flight.settings) for flight in flights]
        prior = mission("field_sun_tumble")["gyro"]["matrix_sigma"]
        kept = min(run.learnt["gyro"].matrix_sigma.min() for run in runs) / prior
        table.add_row(label, *errors(runs), *honesty(runs), f"{kept:.2f}")
    out.print(table)


def suchai() -> None:
    found, sigma, fitted = (np.round(each, 1) for each in _learning.suchai_offsets())
    out.print(f"SUCHAI-3's offset in µT: {found} ± {sigma} in flight, {fitted} by the ground fit")


def main() -> None:
    standard_missions()
    offsets()
    at_rest()
    suchai()

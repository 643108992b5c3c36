"""The smoother's error and sigma beside the filter's, and the cost of it and of the report."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from rich.table import Table

import attiq
from attiq.analysis.report import write_report
from attiq.analysis.score import Score, attitude_error, score, truth_of
from attiq.analysis.smooth.sweep import is_trusted
from attiq.cli.terminal import out
from attiq.core.arrays import Floats, Mask
from attiq.core.result import Result
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import Flight, simulate
from attiq.sim.scenario import changed, read_tables
from bench._data import recording

FLIGHTS = 40
MAG: dict[str, Any] = {"vector": {"mag": {}}}
SCENARIOS: dict[str, dict[str, Any]] = {
    "magnetometer, 1°/s": MAG,
    "magnetometer, 3°/s": {**MAG, "motion": {"rate": "3 deg/s"}, "gyro": {"bias": "0.5 deg/s"}},
    "magnetometer, Sun; nadir": {
        "vector": {"mag": {}, "sun": {"sigma": "0.5 deg"}},
        "motion": {"kind": "nadir"},
    },
    "tracker, 0.2 s late": {"tracker": {"star": {"delay": 0.2}}},
    "all three": {},
}

GYROLESS_FLIGHTS = 8
EXAMPLES = Path(__file__).parents[1] / "examples/scenarios"
NO_GYRO = {"gyro.enabled": False}
DEATH = {"fault": [{"kind": "silent", "sensor": "gyro", "start": 8340}]}  # in mid-slew
LONE_TRACKER = {"gyro": {"interval": 1}, "motion": {"kind": "slews"}, "tracker": {"star": {}}}


def gyroless_scenarios() -> dict[str, dict[str, Any]]:
    nadir, tumble, slews = (
        read_tables(EXAMPLES / f"{name}.toml")
        for name in ("no_gyro", "standard_field_sun_tumble", "standard_trackers_slews")
    )
    return {
        "field, Sun; nadir": nadir,
        "field, Sun; tumble": changed(tumble, NO_GYRO),
        "trackers; slews": changed(slews, NO_GYRO),
        "the same, gyro dies": slews | DEATH,
        "tracker, no model": changed(LONE_TRACKER, NO_GYRO),
    }


def compare(scenario: dict[str, Any]) -> list[str]:
    """The ratio is of the second orbit, when the filter has converged."""
    before, after, whole = Score(), Score(), Score()
    wild = 0
    for seed in range(FLIGHTS):
        flight = simulate(scenario, seed=seed)
        log = flight.log
        filtered = attiq.estimate_log(log, settings=flight.settings)
        smoothed = attiq.estimate_log(log, settings=flight.settings, smooth=True)
        is_settled = flight.seconds > flight.seconds[-1] / 2
        before.add(log, filtered.quaternion, where=is_settled)
        after.add(log, smoothed.quaternion, where=is_settled)
        whole.add(log, smoothed.quaternion, smoothed.sigma)
        error = attitude_error(smoothed.quaternion, truth_of(log))
        wild += int((np.abs(error.body) > 5 * smoothed.sigma).any(axis=1).sum())
    return [
        *(f"{np.degrees(each.total):.4f}°" for each in (before, after)),
        f"{after.total / before.total:.2f}",
        f"{np.degrees(whole.total):.4f}°",
        f"{whole.normalised:.2f}",
        f"{wild} of {whole.count:,}",
    ]


def mean_squares(flight: Flight, result: Result, rows: Mask) -> Floats:
    """Of the attitude's error, that over its sigma, and the same two for the rate."""
    assert result.rate is not None
    assert result.rate_sigma is not None
    turn = attitude_error(result.quaternion, truth_of(flight.log)).body
    miss = np.nan * turn if flight.dynamics is None else result.rate - flight.dynamics.rate
    errors = np.sqrt(3) * turn, turn / result.sigma, miss, miss / result.rate_sigma
    return np.array([np.mean(error[rows] ** 2) for error in errors])


def compare_gyroless(scenario: dict[str, Any]) -> list[str]:
    """Errors are of the second half, where the filter is trusted. The rest is of trusted rows."""
    sums, misleading, count = np.zeros((3, 4)), 0, 0
    for seed in range(GYROLESS_FLIGHTS):
        flight = simulate(scenario, seed=seed)
        filtered, smoothed = (
            attiq.estimate_log(flight.log, settings=flight.settings, smooth=smooth, details=True)
            for smooth in (False, True)
        )
        late, trusted = flight.seconds > flight.seconds[-1] / 2, is_trusted(smoothed)
        late &= is_trusted(filtered)
        cases = (filtered, late), (smoothed, late), (smoothed, trusted)
        sums += [mean_squares(flight, result, rows) for result, rows in cases]
        error = np.abs(attitude_error(smoothed.quaternion, truth_of(flight.log)).body)
        is_wrong = (error > np.maximum(5 * smoothed.sigma, np.radians(1))).any(axis=1)
        misleading, count = misleading + (is_wrong & trusted).sum(), count + trusted.sum()
    before, after, whole = sums / GYROLESS_FLIGHTS
    ratios = np.sqrt(after / before)
    return [
        *(f"{np.degrees(np.sqrt(each[0])):.4f}°" for each in (before, after)),
        *("" if np.isnan(x) else f"{x:.2f}" for x in (ratios[0], whole[1], ratios[2], whole[3])),
        f"{misleading} of {count:,}",
    ]


def print_gyroless() -> None:
    header = ("sensors", "filter", "smoother", "ratio", "(error/σ)²")
    table = Table(*header, "rate's ratio", "its (error/σ)²", "misleading")
    table.title = f"Without a gyro: RMS error of {GYROLESS_FLIGHTS} flights, float32"
    for name, scenario in gyroless_scenarios().items():
        table.add_row(name, *compare_gyroless(scenario))
    out.print(table)


def cross_validate() -> None:
    """Only the share of `scale_sigma` that the sweeps keep was chosen on BROAD."""
    logs = [attiq.read_log(path) for path in sorted(recording("broad").glob("*.mat"))]
    default = float(plan(logs[0].widths, load_settings(None)).core.gyro.noise.scale_sigma)
    scores = []
    for multiple in (1, 0.5, 2):
        settings = {"gyro": {"scale_sigma": multiple * default}}
        results = (attiq.estimate_log(log, settings=settings, smooth=True) for log in logs)
        scores.append(
            [score(log, r.quaternion, r.sigma) for log, r in zip(logs, results, strict=True)]
        )
    totals = np.degrees([[each.total for each in row] for row in scores])
    chosen = (totals.sum(axis=1, keepdims=True) - totals).argmin(axis=0)
    out.print(
        f"BROAD, smoothed: {totals[0].mean():.2f}° with the defaults; {totals[1].mean():.2f}° with "
        f"half the scale_sigma and {totals[2].mean():.2f}° with twice; "
        f"{np.choose(chosen, totals).mean():.2f}° with it chosen on the other trials. The median "
        f"trial's mean (error/σ)² is {np.median([each.normalised for each in scores[0]]):.1f}."
    )


def measure_cost() -> None:
    flight = simulate({"duration": 100_000, "gyro": {"interval": 0.1}})
    log, settings = flight.log, load_settings(flight.settings)
    clock = [time.process_time()]
    filtered = attiq.estimate_log(log, settings=settings, details=True)
    clock.append(time.process_time())
    attiq.estimate_log(log, settings=settings, smooth=True)
    clock.append(time.process_time())
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        write_report(page, log, filtered, plan(log.widths, settings))
        clock.append(time.process_time())
        size = page.stat().st_size
    filtering, smoothing, reporting = np.diff(clock)
    out.print(
        f"{len(log):,} rows, in CPU seconds: filter {filtering:.1f}, smoother {smoothing:.1f}, "
        f"report {reporting:.1f}. The report is {size / 1e6:.1f} MB."
    )


def main() -> None:
    header = ("sensors", "filter", "smoother", "ratio", "both orbits", "(error/σ)²", "beyond 5σ")
    table = Table(*header, title=f"RMS error of {FLIGHTS} flights of two orbits, float32")
    for name, scenario in SCENARIOS.items():
        table.add_row(name, *compare(scenario))
    out.print(table)
    print_gyroless()
    measure_cost()
    cross_validate()

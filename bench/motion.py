"""The attitude and the rate without a sound gyro, in float32 and from an unknown start.

`python -m bench.motion PART --seeds N` runs one part, on fewer seeds or more.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product

import numpy as np

from attiq.core.arrays import Floats
from attiq.sim.campaign.tables import seconds
from bench import _free_body, _lone_tracker, _motion
from bench._learning import MISSIONS
from bench._motion import Figures, Handover, calibrated, gyroless
from bench._parts import (
    Parts,
    by_case,
    degrees,
    from_the_command_line,
    in_parallel,
    run_parts,
    show,
)

FIRST_SEED = 2000
SLEWS = {"trackers_slews": "trackers", "field_sun_slews": "field, Sun"}
NAMES = {
    "field_sun_tumble": "field, Sun; tumble",
    "field_sun_nadir": "field, Sun; nadir",
    "field_tumble": "field; tumble",
    "trackers_slews": "trackers; slews",
}
FIGURES = ["trusted", "mean", "worst", "(error/σ)²", "misleading"]


def mean(values: Iterable[float]) -> str:
    """Of the runs that have a value."""
    known = [value for value in values if np.isfinite(value)]
    return f"{np.mean(known):.2f}" if known else "–"


def figures(runs: Sequence[Figures]) -> list[str]:
    errors = [run.error for run in runs]
    return [
        f"{np.mean([run.trusted for run in runs]):.1%}",
        degrees(float(np.mean(errors))),
        degrees(max(errors)),
        mean(run.normalised for run in runs),
        seconds(max(run.misleading_time for run in runs)),
    ]


def yardstick(errors: Floats) -> str:
    is_sound = np.isfinite(errors)
    diverged = "" if is_sound.all() else f", {np.count_nonzero(~is_sound)} diverged"
    return degrees(errors[is_sound].mean()) + diverged


def accuracy(seeds: range) -> None:
    cases = {"field, Sun; 10°/s": gyroless("field_sun_tumble", {"motion.rate": "10 deg/s"})}
    cases |= {NAMES[name]: gyroless(name) for name in MISSIONS}
    cases |= {f"{NAMES[name]}; calibrated": calibrated(gyroless(name)) for name in MISSIONS}
    found = in_parallel(partial(_motion.compare, tables, seeds) for tables in cases.values())
    rows = [
        [
            name,
            degrees(float(np.mean([run.error for run in each.runs]))),
            yardstick(each.best),
            f"{each.ratios.max():.2f}",
            f"{each.as_good} of {len(seeds)}",
            f"{np.mean([run.misleading for run in each.runs]):.3%}",
            mean(run.normalised for run in each.runs),
            mean(each.best_normalised),
            mean(run.rate_normalised for run in each.runs),
        ]
        for name, each in zip(cases, found, strict=True)
    ]
    header = ["no gyro", "mean", "yardstick", "worst ratio", "as good", "misleading"]
    show("The third orbit", [*header, "(error/σ)²", "yardstick's", "rate's"], rows)


def timing(runs: Sequence[Handover]) -> list[str]:
    left = [run for run in runs if np.isfinite(run.left_after)]
    times = [[run.left_after for run in left], [run.back_after for run in left]]
    medians = (seconds(float(np.median(each or np.nan))) for each in times)
    return [f"{len(left)} of {len(runs)}", *medians, seconds(max(times[1], default=np.nan))]


def handover(seeds: range) -> None:
    found = by_case([partial(_motion.gyro_faults, name) for name in SLEWS], seeds)
    for has_body in (True, False):
        rows = []
        for (sensors, by_seed), kind in product(
            zip(SLEWS.values(), found, strict=True), _motion.GYRO_FAULTS
        ):
            runs = [each[kind, has_body] for each in by_seed]
            rows.append([f"{sensors}: {kind}", *figures([r.during for r in runs]), *timing(runs)])
        header = ["with [body]" if has_body else "without", *FIGURES]
        title = f"The gyro fails in mid-slew, {len(seeds)} seeds"
        show(title, [*header, "left", "after", "back after", "latest"], rows)


def hardships(seeds: range) -> None:
    third_orbit, alone = _motion.third_orbit, _motion.with_inertia_alone
    cases = {}
    for name in ("field_sun_nadir", "trackers_slews"):
        for hardship, changes in _motion.HARDSHIPS.items():
            cases[f"{NAMES[name]}: {hardship}"] = partial(third_orbit, gyroless(name, changes))
        cases[f"{NAMES[name]}: told only the inertia"] = partial(alone, gyroless(name))
    for label, name, kind in (
        ("field, Sun; at rest", "field_sun_nadir", "inertial"),
        ("field; nadir", "field_tumble", "nadir"),
    ):
        cases[label] = partial(third_orbit, gyroless(name, {"motion": {"kind": kind}}))
    found = by_case(list(cases.values()), seeds)
    rows = [[name, *figures(runs)] for name, runs in zip(cases, found, strict=True)]
    show(f"The third orbit, {len(seeds)} seeds", ["no gyro", *FIGURES], rows)


def wheels(seeds: range) -> None:
    found = by_case([partial(_motion.wheel_faults, name) for name in SLEWS], seeds)
    rows = []
    for (sensors, by_seed), kind in product(
        zip(SLEWS.values(), found, strict=True), _motion.WHEEL_FAULTS
    ):
        during, after = zip(*(each[kind] for each in by_seed), strict=True)
        flagged = f"{sum(run.wheels_flagged for run in during)} of {len(seeds)}"
        rows.append([f"{sensors}: {kind}", *figures(during), flagged, figures(after)[1]])
    title = f"The wheels' samples fail in mid-slew, {len(seeds)} seeds"
    show(title, ["no gyro", *FIGURES, "flagged", "mean after"], rows)


def lone_tracker(seeds: range) -> None:
    streams = _lone_tracker.STREAMS
    cases = list(product(streams, _lone_tracker.MOTIONS))
    found = by_case([partial(_lone_tracker.follow, m, streams[s]) for s, m in cases], seeds)
    rows = [
        [
            f"{stream}; {motion}",
            seconds(max(run.first_trust for run in runs)),
            *figures([run.settled for run in runs]),
            f"{max(run.rate_ratio for run in runs):.2f}",
            mean(run.settled.rate_normalised for run in runs),
        ]
        for (stream, motion), runs in zip(cases, found, strict=True)
    ]
    header = ["no settings", "first trust", *FIGURES, "rate's ratio", "its (error/σ)²"]
    show(f"A lone tracker for an hour, {len(seeds)} seeds", header, rows)


def drift(seeds: range) -> None:
    cases = (2, 1, 10), (10, 1, 10), (2, 0.1, 1)
    found = by_case([partial(_free_body.coast, *case) for case in cases], seeds)
    rows = [
        [
            f"{rate}°/s, steps of {step} s",
            str(days),
            f"{max(run.energy for run in runs):.1e}",
            f"{max(run.momentum for run in runs):.1e}",
        ]
        for (rate, step, days), runs in zip(cases, found, strict=True)
    ]
    title = f"The greatest change with no torque and no measurement, {len(seeds)} seeds"
    show(title, ["tumble", "days", "energy", "momentum"], rows)


PARTS: Parts = {
    "accuracy": (accuracy, 100),
    "handover": (handover, 10),
    "hardships": (hardships, 10),
    "wheels": (wheels, 10),
    "lone_tracker": (lone_tracker, 10),
    "drift": (drift, 2),
}


def main() -> None:
    run_parts(PARTS, FIRST_SEED)


if __name__ == "__main__":
    from_the_command_line("motion", __doc__, PARTS, FIRST_SEED)

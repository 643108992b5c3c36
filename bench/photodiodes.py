"""Photodiodes on the standard mission and on SUCHAI-3, in float32 and from an unknown start.

`python -m bench.photodiodes PART --seeds N` runs one part, on fewer seeds or more.
"""

from functools import partial

import numpy as np

from attiq.core.arrays import Floats
from attiq.sim.campaign.tables import seconds
from bench import _photodiodes
from bench._parts import (
    Parts,
    by_case,
    degrees,
    from_the_command_line,
    in_parallel,
    run_parts,
    show,
)
from bench._photodiodes import Comparison, mission
from bench._suchai_starts import bias_sigmas

FIRST_SEED = 4000
MOTIONS = {"tumble": "tumble", "nadir": "nadir", "at rest": "inertial"}
FAULTS = ("zero", "shadowed", "saturated", "frozen", "stuck", "jump", "wild", "creep")


def _against(errors: Floats, best: Floats, allowed: float, found: Comparison) -> list[str]:
    ratios = errors / best
    return [
        degrees(float(errors.mean())),
        degrees(float(best.mean())),
        f"{ratios.max():.2f}",
        f"{np.count_nonzero(ratios <= allowed)} of {len(ratios)}",
        f"{np.mean([run.trusted for run in found.runs]):.0%}",
        f"{np.mean([run.misleading for run in found.runs]):.3%}",
    ]


def accuracy(seeds: range) -> None:
    cases = [(name, has_field) for has_field in (True, False) for name in MOTIONS]
    flown = (mission(MOTIONS[name], has_field=has_field) for name, has_field in cases)
    found = in_parallel(partial(_photodiodes.compare, tables, seeds) for tables in flown)
    rows = []
    for (name, has_field), each in zip(cases, found, strict=True):
        errors = np.array([run.error if has_field else run.sun_error for run in each.runs])
        best, allowed = (each.best, 1.25) if has_field else (each.best_sun, 2.0)
        rows.append(
            [
                f"{'field' if has_field else 'no field'}; {name}",
                *_against(errors, best, allowed, each),
            ]
        )
    header = ["mean", "yardstick", "worst ratio", "as good", "trusted", "misleading"]
    show("The third orbit", ["gyro, photodiodes", *header], rows)


def defaults(seeds: range) -> None:
    flown = (mission(kind, calibration_sigma=0.03) for kind in MOTIONS.values())
    found = by_case([partial(_photodiodes.untuned, tables) for tables in flown], seeds)
    rows = [
        [
            name,
            degrees(float(np.mean([run.error for run in runs]))),
            degrees(max(run.error for run in runs)),
            f"{np.mean([run.trusted for run in runs]):.0%}",
            f"{np.mean([run.misleading for run in runs]):.3%}",
        ]
        for name, runs in zip(MOTIONS, found, strict=True)
    ]
    header = ["normals alone", "mean", "worst", "trusted", "misleading"]
    show(f"Normals and scales 3% off, {len(seeds)} seeds", header, rows)


def faults(seeds: range) -> None:
    flown = [mission(motion) for motion in ("tumble", "nadir")]
    found = by_case([partial(_photodiodes.struck, tables, FAULTS) for tables in flown], seeds)
    by_kind = zip(*(run for runs in found for run in runs), strict=True)
    rows = [
        [
            kind,
            f"{sum(run.was_dropped for run in runs)} of {len(runs)}",
            str(max(run.unfound for run in runs)),
            f"{sum(run.is_readmitted for run in runs)} of {len(runs)}",
            seconds(max(run.wronged for run in runs)),
            seconds(max(run.misleading_time for run in runs)),
        ]
        for kind, runs in zip(FAULTS, by_kind, strict=True)
    ]
    header = [
        "fault",
        "dropped",
        "bad readings used",
        "readmitted",
        "another dropped",
        "misleading",
    ]
    show("One photodiode fails for an orbit, tumbling and at nadir", header, rows)


def calibration(seeds: range) -> None:
    tables = mission(calibration_sigma=0.05, full_scale=500, offset=20) | {"duration": "2 orbits"}
    (runs,) = by_case([partial(_photodiodes.calibration_errors, tables)], seeds)
    turn, scale, doubt = np.vstack(runs).T
    row = [
        f"{len(turn)} of {6 * len(seeds)}",
        degrees(float(np.degrees(np.sqrt(np.mean(turn**2))))),
        f"{np.sqrt(np.mean(scale**2)):.2%}",
        f"{doubt.mean():.2g}",
    ]
    show("calibrate, on a tumble", ["found", "normal", "scale", "calibration_sigma"], [row])


def suchai(seeds: range) -> None:
    found = _photodiodes.suchai(bias_sigmas(len(seeds)))
    rows = [[name, f"{min(own):.3f}", f"{max(own):.3f}"] for name, own in found.items()]
    show(f"SUCHAI-3: sun4 from {len(seeds)} starts", ["sun3 fused", "least", "most"], rows)


PARTS: Parts = {
    "accuracy": (accuracy, 30),
    "defaults": (defaults, 20),
    "faults": (faults, 8),
    "calibration": (calibration, 4),
    "suchai": (suchai, 10),
}


def main() -> None:
    run_parts(PARTS, FIRST_SEED)


if __name__ == "__main__":
    from_the_command_line("photodiodes", __doc__, PARTS, FIRST_SEED)

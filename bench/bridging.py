"""The attitude when the position is bridged, or unsure.

`python -m bench.bridging PART --seeds N` runs one part, on fewer seeds or more.
"""

from itertools import product

import numpy as np

from bench import _bridging
from bench._parts import Parts, from_the_command_line, run_parts, show

MOTIONS, SUITES = ("tumble", "nadir", "inertial"), ("field_sun", "field")


def outage(seeds: range) -> None:
    rows = []
    for motion, suite, has_velocity in product(MOTIONS, SUITES, (True, False)):
        errors = [_bridging.through_outage(motion, suite, seed, has_velocity) for seed in seeds]
        steady, bridged = np.degrees(errors).T
        growth = np.sqrt(np.mean(bridged**2) / np.mean(steady**2)) - 1
        case = f"{motion}, {suite}, {'with' if has_velocity else 'no'} velocities"
        figures = f"{np.sqrt(np.mean(steady**2)):.3f}°", f"{growth:+.1%}"
        rows.append([case, *figures, f"{(bridged / steady).max() - 1:+.1%}"])
    title = f"RMS error in the last 5 of 40 minutes without a fix, {len(seeds)} seeds"
    show(title, ["flight", "with fixes", "growth", "in the worst seed"], rows)


def unsure(seeds: range) -> None:
    rows = []
    for motion, suite, distance in product(MOTIONS, (*SUITES, "field_sun_tracker"), (3e4, 3e5)):
        runs = [_bridging.off_along_the_track(motion, suite, seed, distance) for seed in seeds]
        rows.append(
            [
                f"{motion}, {suite}, {distance / 1e3:g} km",
                f"{np.degrees(np.mean([run.error for run in runs])):.2f}°",
                f"{max(run.in_sigmas for run in runs):.2f}",
                f"{np.mean([run.trusted for run in runs]):.0%}",
                f"{max(run.misleading for run in runs):.0f} s",
            ]
        )
    header = ["flight", "RMS", "in sigmas, worst", "trusted", "misleading, worst"]
    show(f"A position that is off along the track by its sigma, {len(seeds)} seeds", header, rows)


PARTS: Parts = {"outage": (outage, 10), "unsure": (unsure, 3)}


def main() -> None:
    run_parts(PARTS, first=0)


if __name__ == "__main__":
    from_the_command_line("bridging", __doc__, PARTS, first=0)

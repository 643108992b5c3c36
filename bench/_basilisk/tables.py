"""The tables of `./dev bench basilisk`."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from attiq.core.arrays import Floats
from bench._basilisk.peer import replay
from bench._basilisk.score import Errors, Score, phases, rms, score
from bench._parts import by_case, degrees, in_parallel, show
from examples.basilisk.flight import Flight, fly
from examples.basilisk.mission import FULL, STEP

FAULT_FREE = replace(FULL, end=FULL.gnss_outage)
# The square roots of `qNoise`, for the attitude and for the rate.
PROCESS_NOISES = list(product((1e-6, 1e-5, 1e-4), (3e-6, 1e-5, 3e-5, 1e-4, 3e-4)))
TUNING_SEEDS = range(4)


def _scored(seed: int) -> Score:
    return score(fly(FULL, seed))


def _phase_row(flights: list[Score], start: float, end: float) -> list[str]:
    rows = flights[0].between(start, end)
    attitude = np.array([each.knowledge.attitude[rows] for each in flights])
    trusted = np.array([each.trusted[rows] for each in flights])
    return [
        degrees(rms(attitude[trusted])),
        degrees(attitude[trusted].max()),
        degrees(float(np.median([each.pointing[rows] for each in flights]))),
        f"{trusted.mean():.1%}",
        f"{max(each.misleading[rows].sum() for each in flights) * STEP:.0f} s",
    ]


def by_phase(seeds: range) -> None:
    (flights,) = by_case([_scored], seeds)
    rows = [[name, *_phase_row(flights, *span)] for name, span in phases(FULL).items()]
    header = ["phase", "RMS", "worst", "median pointing", "trusted", "most misleading"]
    show(f"attiq's error while it is trusted, in {len(seeds)} flights", header, rows)


def _figures(flight: Flight, errors: Errors) -> Floats:
    """The RMS of the attitude and the rate, while the tracker sees and while it is blind."""
    sees = np.array(["trackers" in samples for samples in flight.rows["samples"]])
    counts = (np.cumsum(sees) > 0) & (flight.truth.times() >= FULL.nadir * 1e9)
    spells = product((errors.attitude, errors.rate), (sees, ~sees))
    return np.array([rms(error[counts & rows]) for error, rows in spells])


def _by_tuning(seed: int) -> Floats:
    flight = fly(FAULT_FREE, seed)
    runs = (replay(flight, noise, is_calibrated=True) for noise in PROCESS_NOISES)
    return np.array([_figures(flight, errors) for errors in runs])


def _best_tuning() -> tuple[float, float]:
    """For the attitude and the rate together, while the tracker sees."""
    figures = np.mean(in_parallel(partial(_by_tuning, seed) for seed in TUNING_SEEDS), axis=0)
    return PROCESS_NOISES[np.argmin(figures[:, 0] * figures[:, 2])]


def _rivals(noise: tuple[float, float], seed: int) -> Floats:
    flight = fly(FAULT_FREE, seed)
    peers = (replay(flight, noise, is_calibrated=told) for told in (False, True))
    return np.array([_figures(flight, errors) for errors in (score(flight).knowledge, *peers)])


def beside_the_ukf(seeds: range) -> None:
    noise = _best_tuning()
    (flights,) = by_case([partial(_rivals, noise)], seeds)
    names = ("attiq", "inertialUKF", "inertialUKF, told the gyro's true errors")
    rows = [
        [name, *map(degrees, own[:2]), *(f"{degrees(rate)}/s" for rate in own[2:])]
        for name, own in zip(names, np.sqrt(np.mean(np.square(flights), axis=0)), strict=True)
    ]
    header = ["", "attitude, tracker sees", "blind", "rate, tracker sees", "blind"]
    show(f"RMS before any fault; inertialUKF's process noise is {noise}", header, rows)

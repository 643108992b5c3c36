"""SUCHAI-3 from an unknown attitude. The photodiodes expose its second, wrong solution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from attiq import estimate_log
from attiq.analysis.calibrate import calibrate
from attiq.core.arrays import Floats
from attiq.core.result import Result
from attiq.core.rotations import lengths, turn_between
from attiq.core.units import DEGREE
from attiq.log import Log
from attiq.settings import Settings, load_settings
from attiq.sim.campaign.misleading import is_trusted
from bench._suchai import against_photodiodes, telemetry

# The two solutions are over 90° apart, and runs that find the same one are within 10°.
WRONG = 30 * DEGREE
LEAST_CORRELATION = 0.9


@dataclass(frozen=True)
class Outcome:
    bias_sigma: float
    trusted: int
    """Rows."""
    wrong: int
    trusted_and_wrong: int
    correlation: float
    """The lesser of the two photodiodes'."""


def bias_sigmas(count: int = 10) -> list[float]:
    return [float(f"{value:.2g}") for value in np.geomspace(0.01, 0.2, count)]


def fly(values: Sequence[float]) -> dict[str, list[Outcome]]:
    """With the ground fit's settings, less any start that it wrote, and with no settings."""
    log, bare, counts = telemetry()
    fitted = load_settings(calibrate(log, bare).settings)
    unstarted = load_settings({k: v for k, v in fitted.tables.items() if k != "initial"})
    candidates = [fitted, *(_with_bias_sigma(unstarted, value) for value in bias_sigmas())]
    right = _right_attitude(log, counts, candidates)

    def outcome(settings: Settings, value: float) -> Outcome:
        result = estimate_log(log, settings=_with_bias_sigma(settings, value))
        trusted = is_trusted(result.mode)
        is_wrong = lengths(turn_between(right, result.quaternion)) > WRONG
        rows = int(trusted.sum()), int(is_wrong.sum()), int((trusted & is_wrong).sum())
        return Outcome(value, *rows, _correlation(log, counts, result))

    choices = {"calibrated": unstarted, "no settings": bare}
    return {name: [outcome(each, value) for value in values] for name, each in choices.items()}


def _with_bias_sigma(settings: Settings, value: float) -> Settings:
    return settings.merged({"gyro": {"bias_sigma": value}})


def _correlation(log: Log, counts: Floats, result: Result) -> float:
    return min(against_photodiodes(log, counts, result.quaternion.astype(np.float64)).values())


def _right_attitude(log: Log, counts: Floats, candidates: Sequence[Settings]) -> Floats:
    """The first run with which the photodiodes agree from the start of the log."""
    for settings in candidates:
        attitude = estimate_log(log, settings=settings).quaternion.astype(np.float64)
        if min(against_photodiodes(log, counts, attitude, after=0).values()) >= LEAST_CORRELATION:
            return attitude
    raise RuntimeError("no run of SUCHAI-3 agrees with the photodiodes, so none can judge the rest")

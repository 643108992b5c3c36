"""Choose how to find the noise levels: at rest, or from the filter's innovations."""

from dataclasses import replace

import numpy as np

from attiq.analysis.calibrate.allan import Walk, random_walks
from attiq.analysis.calibrate.parameter import Parameter
from attiq.analysis.calibrate.tuning import (
    ANGLE_WALK,
    RATE_WALK,
    VAGUE,
    Levels,
    final_levels,
    tables_of,
)
from attiq.analysis.fitting.examination import Examination
from attiq.analysis.fitting.given import Given, Tables
from attiq.analysis.fitting.sensors import GyroRates, Witness, lengths
from attiq.analysis.fitting.wording import duration, numbers
from attiq.core.arrays import Floats
from attiq.settings import Settings

_ALL_STILL = 0.9
_SAME_NOISE = 0.15


def _from_walks(key: tuple[str, str], walks: list[Walk], spell: str, given: Given) -> Parameter:
    value, sigma = np.array([(walk.density, walk.sigma) for walk in walks]).T
    if (sigma < VAGUE * value).all():
        return Parameter(*key, "set", value, sigma, f"from the Allan deviation of {spell} at rest")
    most = np.array([(value + 2 * sigma).max()])
    if 0 < most[0] < given.default(*key):
        return Parameter(*key, "bound", most, remark=f"the most that {spell} at rest allows")
    bound = numbers(most, 2)
    return Parameter(
        *key, "declined", remark=f"{spell} at rest shows only that it is below {bound}"
    )


def _gyro_at_rest(gyro: GyroRates, rows: slice, given: Given) -> list[Parameter]:
    rates, step = gyro.rate[rows], float(np.mean(gyro.steps[rows]))
    angle, rate = random_walks(rates, step)
    by_axis = [random_walks(rates[:, [axis]], step)[0] for axis in range(3)]
    differ = any(
        abs(walk.density - angle.density) > max(_SAME_NOISE * angle.density, 3 * walk.sigma)
        for walk in by_axis
    )
    spell = duration(step * len(rates))
    return [
        _from_walks(ANGLE_WALK, by_axis if differ else [angle], spell, given),
        _from_walks(RATE_WALK, [rate], spell, given),
    ]


def _witness_at_rest(witness: Witness, mounting: Floats) -> Parameter:
    unit = witness.measured / lengths(witness.measured)[..., None]
    mean = unit.mean(axis=0)
    if unit.shape[1] == 3:
        sigma = (np.cross(unit, mean).sum(axis=1) / 2 @ mounting).std(axis=0)
    else:
        sigma = np.sqrt([np.mean(lengths(unit - mean) ** 2) / 2])
    uncertainty = sigma / np.sqrt(2 * len(unit))
    return Parameter(witness.name, "sigma", "set", sigma, uncertainty, "from its scatter at rest")


def _at_rest(found: Examination, gyro: GyroRates) -> list[Parameter]:
    given, rows = found.recording.given, found.spells[0].rows
    start, end = gyro.time[rows][[0, -1]]
    return _gyro_at_rest(gyro, rows, given) + [
        _witness_at_rest(w[(w.time >= start) & (w.time <= end)], given.mounting(name))
        for name, w in found.corrected.witnesses.items()
        if given.sigma(name)
    ]


def _keys(found: Examination) -> list[tuple[str, str]]:
    given, sensors = found.recording.given, found.recording.sensors
    keys = [ANGLE_WALK, RATE_WALK] if sensors.gyro else []
    return keys + [(name, "sigma") for name in sensors.witnesses if given.sigma(name)]


def takes_innovations(found: Examination) -> bool:
    """They need a sensor with a reference, and a recording that is all rest does without."""
    gyro = found.corrected.gyro
    if gyro is None or not any(key == "sigma" for _, key in _keys(found)):
        return False
    still = gyro.steps[found.spells[0].rows].sum() if found.spells else 0.0
    return bool(still < _ALL_STILL * np.ptp(gyro.time))


def _search(found: Examination, settings: Settings, rough: Levels | None) -> list[Parameter]:
    gyro = found.corrected.gyro
    if gyro is None:
        reason = "it takes a gyro"
    elif takes_innovations(found):
        if rough is not None and (tuned := final_levels(found, settings, rough)) is not None:
            return tuned
        reason = "the filter does not settle on this recording"
    elif found.spells:
        return _at_rest(found, gyro)
    else:
        reason = "it takes a few seconds at rest, or a sensor with a reference"
    return [Parameter(*key, "declined", remark=reason) for key in _keys(found)]


def _no_finer_than_rounded(found: Examination, estimate: Parameter) -> Parameter:
    """A rounded reading that seldom changes looks quiet, but is no nearer the truth for that."""
    least = found.recording.rounding(estimate.sensor) if estimate.quantity == "sigma" else 0.0
    if not (estimate.is_written and (estimate.value < least).any()):
        return estimate
    remark = "no less than the rounding of its readings gives"
    return replace(estimate, value=np.maximum(estimate.value, least), remark=remark)


def _tables(given: Given, estimates: list[Parameter]) -> Tables:
    levels = {(e.sensor, e.quantity): e.value for e in estimates if e.is_written}
    return tables_of(given, levels, digits=3)


def noise(
    found: Examination, settings: Settings, rough: Levels | None
) -> tuple[list[Parameter], Tables]:
    """`settings` already hold the calibration, and `rough` is the innovations' first pass."""
    given = found.recording.given
    estimates = [
        Parameter(name, key, "kept") for name, key in _keys(found) if key in given.table(name)
    ]
    estimates += [
        _no_finer_than_rounded(found, e)
        for e in _search(found, settings, rough)
        if e.quantity not in given.table(e.sensor)
    ]
    return estimates, _tables(given, estimates)

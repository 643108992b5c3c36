"""Calibrate, and then find the noise that is left."""

from dataclasses import dataclass

import numpy as np

from attiq.analysis.calibrate.geometry import geometry, held_terms
from attiq.analysis.calibrate.noise import noise, takes_innovations
from attiq.analysis.calibrate.parameter import Parameter
from attiq.analysis.calibrate.photodiodes import photodiodes
from attiq.analysis.calibrate.refine import refined
from attiq.analysis.calibrate.residuals import Residual, residuals
from attiq.analysis.calibrate.starts import with_start
from attiq.analysis.calibrate.tuning import rough_levels, tables_of
from attiq.analysis.fitting.examination import Examination, examine
from attiq.analysis.fitting.given import rounded, without_photodiodes
from attiq.analysis.fitting.limits import better_range, gap_acceleration
from attiq.analysis.fitting.recording import load
from attiq.core.errors import InputError
from attiq.log import Log
from attiq.orbit import Tle
from attiq.orbit.published import TleSource
from attiq.settings import Settings, SettingsSource, load_settings
from attiq.settings.start import without_start

_SAMPLES = 6000


@dataclass(frozen=True)
class Calibration:
    """`settings` are the given ones with what was found added."""

    settings: Settings
    estimates: list[Parameter]
    residuals: dict[str, Residual]

    def estimate(self, sensor: str, quantity: str) -> Parameter:
        return {(e.sensor, e.quantity): e for e in self.estimates}[sensor, quantity]


def _limits(found: Examination) -> list[Parameter]:
    """The gyro's range, and its acceleration in gaps, where the recording shows a need."""
    recording, gyro = found.recording, found.corrected.gyro
    if gyro is None:
        return []
    stream, given = recording.streams["gyro"], recording.given
    reason = "where it clips" if stream.clipped.any() else "to hold its readings"
    limits = [("range", better_range(stream, given, found.gross.factor("gyro")), reason)]
    if acceleration := gap_acceleration(gyro):
        limits.append(("max_acceleration", rounded(acceleration, 2), "to bridge its gaps"))
    return [
        Parameter("gyro", key, "set", np.array([value]), remark=remark)
        for key, value, remark in limits
        if value and key not in given.table("gyro")
    ]


def _within_reach(found: Examination, settings: Settings) -> Settings:
    """With a gyro history that covers the delays."""
    reach = found.recording.reach_for(settings)
    if reach and "max_delay" in found.recording.given.settings.table("estimator"):
        raise InputError(
            f"a sensor's delay needs estimator.max_delay = {reach['estimator']['max_delay']:g}, "
            "which is more than was given: raise it, leave it out, or give the delay"
        )
    return settings.merged(reach)


def _calibrated(found: Examination) -> tuple[list[Parameter], Settings]:
    """All but the noise."""
    (estimates, changes), limits = geometry(found), _limits(found)
    settings = found.recording.given.settings
    for change in [*changes, *({"gyro": {e.quantity: float(e.value[0])}} for e in limits)]:
        settings = settings.merged(change)
    return estimates + limits, _within_reach(found, settings)


def calibrate(
    log: Log, settings: SettingsSource = None, *, utc_offset: int = 0, tle: TleSource | None = None
) -> Calibration:
    """Every setting that is given is kept, but for an `[initial]` that holds for one log alone,
    and the photodiodes' calibration.

    The log's truth, if any, is not used.
    `utc_offset` is the Unix time, in nanoseconds, at which the log's clock read zero.
    """
    elements = tle if tle is None or isinstance(tle, Tle) else Tle(tle)
    given = without_start(load_settings(settings))
    recording = load(log, without_photodiodes(given), utc_offset, elements)
    found, rough = examine(recording, held_terms(recording), _SAMPLES), None
    if takes_innovations(found) and (first := rough_levels(found, _calibrated(found)[1])):
        replay, rough = first
        found = refined(found, replay, tables_of(recording.given, rough))
    estimates, result = _calibrated(found)
    noises, levels = noise(found, result, rough)
    result = result.merged(levels)
    starts, result = with_start(found, result) if rough is not None else ([], result)
    estimates += {(e.sensor, e.quantity): e for e in noises + starts}.values()
    estimates += [
        Parameter(name, "all", "declined", remark=r) for name, r in recording.unused.items()
    ]
    left = residuals(found, result)
    of_photodiodes, result = photodiodes(recording, result, given)
    estimates += of_photodiodes
    order = list(dict.fromkeys(estimate.sensor for estimate in estimates))
    estimates.sort(key=lambda estimate: order.index(estimate.sensor))
    return Calibration(result, estimates, left)

"""How well the sensors agree under a calibration."""

from dataclasses import dataclass, replace

import numpy as np

from attiq.analysis.calibrate.innovations import heard, run
from attiq.analysis.calibrate.tuning import MOST_ROWS
from attiq.analysis.fitting.examination import Examination
from attiq.analysis.fitting.given import Given
from attiq.analysis.fitting.recording import Recording
from attiq.analysis.fitting.sensors import Kind, Witness, lengths, rms
from attiq.settings import Settings


@dataclass(frozen=True)
class Residual:
    """Of one sensor. What does not apply to it is NaN."""

    strength_before: float
    strength: float
    """RMS of a field's strength less its reference's, or less its own median."""
    direction: float
    """rad per axis: a robust sigma of its direction against the gyro's account."""
    innovation: float = np.nan
    """rad: the median in a run with the calibration."""
    normalised: float = np.nan
    """The mean normalised innovation squared in that run, outliers aside: about 1."""


def _strength_residual(field: Witness) -> float:
    if field.kind is not Kind.FIELD:
        return np.nan
    expected = field.strength if field.reference is None else lengths(field.reference)
    return rms(lengths(field.measured) - expected)


def _as_written(recording: Recording, written: Given, name: str) -> Witness:
    witness, before = recording.sensors.witnesses[name], recording.given.correction(name)
    readings = witness.measured @ np.linalg.inv(before.matrix).T + before.offset
    return replace(witness, measured=written.correction(name).apply(readings))


def residuals(found: Examination, settings: Settings) -> dict[str, Residual]:
    recording, given = found.recording, found.recording.given
    written, result = replace(given, settings=settings), {}
    for name, witness in recording.sensors.witnesses.items():
        scatter = found.fits[name].scatter if recording.sensors.gyro else None
        after = _strength_residual(_as_written(recording, written, name))
        result[name] = Residual(
            _strength_residual(witness), after, scatter.across if scatter else np.nan
        )
    judged = [name for name in result if given.sigma(name)]
    reports = run(given, recording.log[:MOST_ROWS], settings).sensors if judged else {}
    for name in judged:
        rows = heard(reports[name])
        accepted = rows[reports[name].normalised[rows] < 12.5]
        if len(accepted):
            innovation = float(
                np.median(lengths(reports[name].innovation[rows].astype(np.float64)))
            )
            normalised = float(reports[name].normalised[accepted].mean())
            result[name] = replace(result[name], innovation=innovation, normalised=normalised)
    return result

"""Where a log starts, if a second attitude fits it almost as well as the likeliest.

With one direction and a steady spin, which of the two a filter acquires is chance, and only the
whole recording tells them apart. So filters begin all round the last direction and run backwards.
Each arrives at a first attitude and bias, with their covariance and the recording's likelihood.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.analysis.calibrate.bank import Course, Tracks, follow, round_direction
from attiq.analysis.calibrate.innovations import run
from attiq.analysis.calibrate.parameter import Parameter
from attiq.analysis.calibrate.tuning import MOST_ROWS, WORTHWHILE
from attiq.analysis.fitting.examination import Examination
from attiq.analysis.fitting.given import Given, rounded
from attiq.analysis.fitting.recording import Recording
from attiq.analysis.fitting.sensors import GyroRates, Kind, Witness, spread_over
from attiq.core.arrays import Floats
from attiq.core.time import NANOSECONDS_PER_SECOND
from attiq.settings import Settings

_SAMPLES = 6000
_HYPOTHESES = 12
# rad between attitudes that count as two.
_APART = 0.5
# In log-likelihood per sample, which is also a share of the innovations' mean square.
_ALMOST = 0.1
# Samples over which the noise is taken to be steady.
_STRETCH = 100
# The run goes over the samples that gave the start, so it gets a quarter of their information.
_WIDENING = 2.0


def _by_stretch(values: Floats) -> Floats:
    stretches = np.array_split(values, max(len(values) // _STRETCH, 1))
    return np.array([stretch.mean(axis=0) for stretch in stretches])


@dataclass(frozen=True)
class _Start:
    """The likeliest. `margin` is its lead in log-likelihood over any other first attitude."""

    track: Rotation
    bias: Floats
    sigma: float
    margin: float

    @classmethod
    def of(cls, tracks: Tracks) -> "_Start":
        """A stretch that is noisier than expected, under every hypothesis, counts for less."""
        excesses = np.maximum(_by_stretch(tracks.normalised).min(axis=1), 1)
        costs = (1 / excesses) @ _by_stretch(tracks.cost) * len(tracks.cost) / len(excesses)
        best, firsts = costs.argmin(), Rotation.from_matrix(tracks.last.attitude)
        rivals = costs[(firsts * firsts[best].inv()).magnitude() > _APART]
        variance = np.linalg.eigvalsh(tracks.last.covariance[best, :3, :3])[-1]
        return cls(
            Rotation.from_matrix(tracks.attitude[::-1, best]),
            tracks.last.bias[best],
            _WIDENING * float(np.sqrt(excesses.max() * variance)),
            float(rivals.min(initial=np.inf) - costs[best]),
        )

    @property
    def is_known(self) -> bool:
        return self.margin > WORTHWHILE and self.sigma < _APART


def _lone_direction(found: Examination) -> Witness | None:
    witnesses = list(found.corrected.witnesses.values())
    if len(witnesses) != 1 or witnesses[0].kind is Kind.TRACKER:
        return None
    return witnesses[0][spread_over(len(witnesses[0]), _SAMPLES)]


def _initial(recording: Recording, start: _Start, tuned: Given) -> Settings:
    """Its sigma is never so small that a run would trust it before the sensor agrees."""
    first_time = int(recording.log.time[0]) + tuned.setup.utc_offset
    initial = {
        "log_start": first_time / NANOSECONDS_PER_SECOND,
        "quaternion": rounded(start.track[0].as_quat(canonical=True), 4),
        "sigma": rounded(max(start.sigma, float(tuned.in_force.max_sigma)), 2),
    }
    if (np.abs(start.bias) > tuned.in_force.initial.bias_sigma).any():
        initial["bias"] = rounded(start.bias, 3)
    return tuned.settings.merged({"initial": initial})


def _keeps_to(recording: Recording, settings: Settings, witness: Witness, start: _Start) -> bool:
    log = recording.log[:MOST_ROWS]
    estimates = Rotation.from_quat(run(recording.given, log, settings).quaternion)
    seconds = np.maximum.accumulate(log.seconds)
    rows = np.searchsorted(seconds, witness.time[witness.time <= seconds[-1]])
    apart = (estimates[rows] * start.track[1 : len(rows) + 1].inv()).magnitude()
    return bool(np.median(apart) < _APART)


def _likeliest(gyro: GyroRates, witness: Witness, tuned: Given) -> _Start:
    course = Course.backwards(gyro, witness, tuned)
    bias_sigma = np.array(tuned.in_force.initial.bias_sigma, np.float64)
    return _Start.of(follow(course, round_direction(course, _HYPOTHESES, bias_sigma)))


def _need(recording: Recording, settings: Settings, witness: Witness, start: _Start) -> str | None:
    """Why a run cannot be left to acquire by itself."""
    if start.margin < _ALMOST * len(witness):
        return "a second attitude fits almost as well"
    if start.is_known and not _keeps_to(recording, settings, witness, start):
        return "a run from an unknown attitude follows another"
    return None


def with_start(found: Examination, settings: Settings) -> tuple[list[Parameter], Settings]:
    """`settings` hold the calibration and the noise. They change only if the log needs a start."""
    recording, gyro, witness = found.recording, found.corrected.gyro, _lone_direction(found)
    if gyro is None or witness is None or "quaternion" in settings.table("initial"):
        return [], settings
    tuned = Given(settings, replace(recording.given.setup, settings=settings))
    start = _likeliest(gyro, witness, tuned)
    if (need := _need(recording, settings, witness, start)) is None:
        return [], settings
    if not start.is_known or settings.table("initial"):
        reason = "[initial] was given" if start.is_known else "it takes a second sensor to choose"
        remark = f"{need}, so a run may be wrong: {reason}"
        return [Parameter("initial", "quaternion", "declined", remark=remark)], settings

    settings = _initial(recording, start, tuned)
    remark = f"for this log alone: {need}, and this is the likelier"
    if not _keeps_to(recording, settings, witness, start):
        remark += ". The filter does not keep to it, so do not rely on the run"
    initial = settings.table("initial")
    value, doubt = np.array(initial["quaternion"]), np.array([initial["sigma"]])
    return [Parameter("initial", "quaternion", "set", value, doubt, remark)], settings

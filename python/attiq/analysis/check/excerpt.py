"""Short bursts of samples from all over a log, so that a trial costs little however long it is.

Neighbours in a burst show a sensor's white noise, which thinning would mix with the gyro's drift.
"""

from dataclasses import dataclass, replace

import numpy as np

from attiq.analysis.check.case import Case
from attiq.analysis.fitting.given import Given
from attiq.analysis.fitting.recording import Recording, has_reference, placed, series_of, witness_of
from attiq.analysis.fitting.sensors import GyroRates, Indices, Sensors, Witness, lengths
from attiq.analysis.fitting.turning import merged
from attiq.core.arrays import Floats
from attiq.engines.bridging import bridged, lacks_position
from attiq.log import Log

BURST = 4

_SECONDS_BETWEEN_BURSTS = 40.0
_SECONDS_BETWEEN_FIXES = 20.0
_LONGEST_STEP = 60.0
_FEWEST_BURSTS, _MOST_BURSTS = 250, 1200
_MOST_GYRO_SAMPLES = 100_000


@dataclass(frozen=True)
class Excerpt:
    """`rows` are the log's, of which the first is kept for its time. `gyro` is uncorrected."""

    rows: Indices
    chosen: dict[str, Indices]
    gyro: GyroRates | None
    spacing: float
    has_references: bool
    rounding: dict[str, float]

    @classmethod
    def of(cls, case: Case) -> "Excerpt":
        recording = case.recording
        centres, spacing = _centres(recording)
        chosen = {}
        for name, stream in recording.streams.items():
            sound = np.flatnonzero(~stream.frozen & ~stream.clipped)
            if name in recording.sensors.witnesses:
                chosen[name] = stream.rows[sound[_bursts(stream.time[sound], centres)]]
        rows = np.unique(np.concatenate([[0], *chosen.values()])).astype(np.intp)
        rows = np.union1d(rows, _fixes_for(case.log, rows))
        gyro = recording.sensors.gyro
        if gyro:
            gyro = _uncorrected(merged(gyro, _MOST_GYRO_SAMPLES), recording.given)
        known = any(w.reference is not None for w in recording.sensors.witnesses.values())
        rounding = {name: recording.rounding(name) for name in chosen}
        return cls(rows, chosen, gyro, spacing, known, rounding)

    def _cut(self, case: Case) -> Log:
        log, keys = case.log[self.rows], series_of(case.log)
        series = {
            keys[name]: np.where(np.isin(self.rows, rows)[:, None], log.series[keys[name]], np.nan)
            for name, rows in self.chosen.items()
        }
        return log.with_series(**series)

    def sensors(self, case: Case) -> tuple[Sensors, Given]:
        """Every witness has all of its samples, and NaN where one has no reference."""
        log, given = placed(self._cut(case), case.settings, case.utc_offset, case.tle)
        log = bridged(log, given.setup)
        names = [name for name in self.chosen if given.table(name).get("enabled", True)]
        witnesses = {name: witness_of(log, given, name) for name in names}
        return Sensors(self.gyro and _corrected(self.gyro, given), _in_one_frame(witnesses)), given


def referenced(sensors: Sensors) -> Sensors:
    kept = {name: witness[has_reference(witness)] for name, witness in sensors.witnesses.items()}
    return replace(sensors, witnesses={n: w for n, w in kept.items() if len(w) > BURST})


def _fixes_for(log: Log, rows: Indices) -> Indices:
    """Enough further rows with a position to bridge those of `rows` that have none."""
    lacking = lacks_position(log)
    fixes = np.flatnonzero(~lacking & lacking[rows].any())
    return fixes[np.unique(log.seconds[fixes] // _SECONDS_BETWEEN_FIXES, return_index=True)[1]]


def _centres(recording: Recording) -> tuple[Floats, float]:
    """The bursts' times, even over those that the log covers, and the time between them."""
    time = np.unique(np.concatenate([stream.time for stream in recording.streams.values()]))
    covered = np.append(0, np.cumsum(np.minimum(np.diff(time), _LONGEST_STEP)))
    count = int(np.clip(covered[-1] / _SECONDS_BETWEEN_BURSTS, _FEWEST_BURSTS, _MOST_BURSTS))
    spacing = float(covered[-1] / count)
    return np.interp((np.arange(count) + 0.5) * spacing, covered, time), spacing


def _bursts(time: Floats, centres: Floats) -> Indices:
    if len(time) <= BURST * len(centres):
        return np.arange(len(time))
    first = np.clip(np.searchsorted(time, centres) - BURST // 2, 0, len(time) - BURST)
    return np.unique(first[:, None] + np.arange(BURST))


def _corrected(gyro: GyroRates, given: Given) -> GyroRates:
    return replace(gyro, rate=given.correction("gyro").apply(gyro.rate) - given.bias)


def _uncorrected(gyro: GyroRates, given: Given) -> GyroRates:
    correction = given.correction("gyro")
    rate = (gyro.rate + given.bias) @ np.linalg.inv(correction.matrix).T
    return replace(gyro, rate=rate + correction.offset)


def _in_one_frame(witnesses: dict[str, Witness]) -> dict[str, Witness]:
    """With no reference at all, two constant vectors make a frame, as gravity and the field do."""
    known = {name: w for name, w in witnesses.items() if w.reference is not None}
    if known or not witnesses:
        return known
    first, result = next(iter(witnesses.values())), {}
    for name, witness in list(witnesses.items())[:2]:
        own = witness.measured[:, 0]
        other = first.measured[
            np.minimum(np.searchsorted(first.time, witness.time), len(first) - 1), 0
        ]
        angle = np.median(np.arctan2(lengths(np.cross(own, other)), np.sum(own * other, axis=1)))
        vector = witness.strength * np.array([np.sin(angle), 0, np.cos(angle)])
        result[name] = replace(witness, reference=np.broadcast_to(vector, witness.measured.shape))
    return result

"""For how long each sensor was down-weighted or dropped, and why."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from attiq.analysis.motion import CarrierTally
from attiq.core.arrays import Floats, Mask
from attiq.core.codes import Cause, Flag, Role, Use
from attiq.core.result import Health, Result
from attiq.core.time import LONGEST_STEP, NANOSECONDS_PER_SECOND
from attiq.log import Log
from attiq.setup import Setup

DISAGREEMENTS = (Cause.OUTVOTED, Cause.OUTRANKED, Cause.DISPUTED)

# s. A sample stands for the time since the sensor's last, but not for a whole eclipse.
LONGEST_INTERVAL = 30.0

# Trouble is brief unless it takes so many samples, and either this share of the run or so many s.
LEAST_SAMPLES, LEAST_SHARE, LONG_TIME = 50, 0.02, 600.0


@dataclass
class Trouble:
    """A sensor's samples that were down-weighted or dropped."""

    samples: int = 0
    seconds: float = 0.0
    dropped_seconds: float = 0.0
    first: float = np.inf
    noise_squares: float = 0.0
    error_squares: float = 0.0

    def __add__(self, other: "Trouble") -> "Trouble":
        return Trouble(
            self.samples + other.samples,
            self.seconds + other.seconds,
            self.dropped_seconds + other.dropped_seconds,
            min(self.first, other.first),
            self.noise_squares + other.noise_squares,
            self.error_squares + other.error_squares,
        )

    @property
    def noise(self) -> float:
        return float(np.sqrt(self.noise_squares / self.samples))

    @property
    def error(self) -> float:
        return float(np.sqrt(self.error_squares / self.samples))


class HealthTally:
    """Gathered a chunk at a time, from the filter's health for each row of the log."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.seconds = 0.0
        self.carriers = CarrierTally()
        self._troubles: dict[str, dict[Cause, Trouble]] = defaultdict(lambda: defaultdict(Trouble))
        self._latest_sample: dict[str, float] = {}
        self._latest_stamp: int | None = None
        self._field_samples = 0
        self._bad_positions = 0

    def add(self, log: Log, result: Result) -> None:
        if not len(log):
            return
        seconds = self._advance(log)
        self.carriers.add(seconds, result.flags)
        for name, health in watched(self.setup, result).items():
            has_sample = self._has_sample(log, name)
            if (is_judged := has_sample | (health.cause == int(Cause.SILENT))).any():
                self._add_sensor(name, health, is_judged, seconds)
            if self.setup.roles.get(name) == Role.FIELD:
                self._field_samples += int(np.count_nonzero(has_sample))
                self._bad_positions += int(
                    np.count_nonzero(result.flags[has_sample] & int(Flag.POSITION))
                )

    def lasting(self) -> Iterator[tuple[str, Cause, Trouble]]:
        """Of each sensor whose trouble is not brief: the main cause, and any other that lasts."""
        for name in dict.fromkeys((*self.setup.slots, *self.setup.photodiodes, "gyro", "wheels")):
            troubles = _by_remedy(self._troubles[name])
            if self._lasts(sum(troubles.values(), Trouble())):
                main, *others = sorted(troubles, key=lambda cause: -troubles[cause].seconds)
                for cause in (main, *(cause for cause in others if self._lasts(troubles[cause]))):
                    yield name, cause, troubles[cause]

    @property
    def bad_positions(self) -> float:
        """The share of the field's samples that came with one, or zero if they are few."""
        count = self._bad_positions
        is_many = count >= LEAST_SAMPLES and count >= LEAST_SHARE * self._field_samples
        return count / self._field_samples if is_many else 0.0

    def _lasts(self, trouble: Trouble) -> bool:
        is_long = trouble.seconds >= min(LEAST_SHARE * self.seconds, LONG_TIME)
        return is_long and trouble.samples >= LEAST_SAMPLES and self.seconds > 0

    def _advance(self, log: Log) -> Floats:
        """Each row's time in the run, which leaves out the faults of the log's clock."""
        before = log.time[0] if self._latest_stamp is None else self._latest_stamp
        steps = np.diff(log.time, prepend=before)
        steps[(steps < -self.setup.core.max_delay) | (steps > LONGEST_STEP)] = 0
        seconds = self.seconds + np.cumsum(steps) / NANOSECONDS_PER_SECOND
        self._latest_stamp, self.seconds = int(log.time[-1]), float(seconds[-1])
        return np.asarray(seconds)

    def _has_sample(self, log: Log, name: str) -> Mask:
        measured = log.series.get(self.setup.series_of(name))
        if measured is None:
            return np.zeros(len(log), np.bool_)
        has_sample, valid = ~np.isnan(measured[:, 0]), log.series.get(f"{name}_valid")
        return np.asarray(has_sample if valid is None else has_sample & (valid[:, 0] != 0))

    def _add_sensor(self, name: str, health: Health, has_sample: Mask, seconds: Floats) -> None:
        times = seconds[has_sample]
        before, self._latest_sample[name] = self._latest_sample.get(name, times[0]), times[-1]
        if not health.use.any():
            return
        intervals = np.clip(np.diff(times, prepend=before), 0, LONGEST_INTERVAL)
        rows, causes = np.flatnonzero(has_sample), health.cause[has_sample]
        for cause in np.flatnonzero(np.bincount(causes)[1:]) + 1:
            own = causes == cause
            self._troubles[name][Cause(int(cause))] += Trouble(
                int(own.sum()),
                float(intervals[own].sum()),
                float(intervals[own] @ (health.use[rows[own]] == Use.DROPPED)),
                float(times[own][0]),
                float(np.square(health.noise[rows[own]], dtype=np.float64).sum()),
                float(np.square(health.error[rows[own]], dtype=np.float64).sum()),
            )


def _by_remedy(troubles: dict[Cause, Trouble]) -> dict[Cause, Trouble]:
    """The kinds of disagreement count as one, under the commonest."""
    alike = {cause: own for cause, own in troubles.items() if cause in DISAGREEMENTS}
    merged = {cause: own for cause, own in troubles.items() if cause not in alike}
    if alike:
        merged[max(alike, key=lambda cause: alike[cause].seconds)] = sum(alike.values(), Trouble())
    return merged


def watched(setup: Setup, result: Result) -> dict[str, Health]:
    """The estimator takes a gyro that the log lacks for a silent one, but that is no fault."""
    return {name: own for name, own in result.health.items() if name != "gyro" or setup.has_gyro}


def sensor_flags(setup: Setup) -> dict[Flag, str]:
    """The sensor of which each of these flags says that it is down-weighted or dropped."""
    flags = {Flag(Flag.VECTOR_0 << slot): name for name, slot in setup.slots.items()}
    return flags | ({Flag.PHOTODIODES: "a photodiode"} if setup.photodiodes else {})


def use_label(use: Use) -> str:
    return use.name.lower().replace("_", "-")

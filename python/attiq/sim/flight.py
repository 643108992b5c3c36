"""Fly a scenario: the sensors' samples, with their faults, gathered into a log with truth."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from attiq.core.arrays import Floats, Nanoseconds
from attiq.log import Log
from attiq.settings.schema import whole
from attiq.sim.dynamics import Dynamics
from attiq.sim.errors import Calibration
from attiq.sim.faults import Faults, clock_readings
from attiq.sim.keys import Fault, Scenario
from attiq.sim.scenario import ScenarioSource, load_scenario
from attiq.sim.sensors import (
    GyroModel,
    PositionModel,
    Samples,
    TachometerModel,
    TrackerModel,
    VectorModel,
    World,
    nanoseconds,
    stamps,
)
from attiq.sim.tuning import matching_settings

# A stretch holds about this many samples of the fastest sensor. The noise depends on it.
STRETCH = 2**16


@dataclass(frozen=True)
class Flight:
    """A simulated log, and for each of its rows what a log does not hold."""

    scenario: Scenario
    log: Log
    seconds: Floats
    """The true time since the start, whatever the clock shows."""
    bias: Floats
    """The gyro's true bias, in rad/s and body axes, without injected faults."""
    calibration: Mapping[str, Calibration]
    """The truth of `gyro` and of each vector sensor, without injected faults."""
    mounting: Mapping[str, Floats]
    """Each tracker's true mounting."""
    field_error: Floats
    """The true field less the IGRF, in µT and GCRF."""
    dynamics: Dynamics | None = None
    """With a `[body]` only, as are `wheels` and `dipole`."""
    wheels: Floats | None = None
    """The wheels' momentum as read, in N m s and body axes. NaN where there is no sample."""
    dipole: Floats | None = None
    """The torquers' command from this row on, in A m²."""

    @property
    def settings(self) -> dict[str, Any]:
        """The estimator's settings that match the scenario."""
        return matching_settings(self.scenario)


def simulate(scenario: Scenario | ScenarioSource = None, seed: int = 0) -> Flight:
    """Fly a scenario, given as the path of a TOML file or as its tables."""
    parts = list(simulate_chunks(scenario, seed))
    return parts[0] if len(parts) == 1 else _joined(parts)


def _joined(parts: list[Flight]) -> Flight:
    def rows(pieces: list[Any], *names: str) -> Any:
        present = (name for name in names if getattr(pieces[0], name) is not None)
        joined = {name: np.concatenate([getattr(p, name) for p in pieces]) for name in present}
        return replace(pieces[0], **joined)

    flight: Flight = rows(parts, "seconds", "bias", "field_error", "wheels", "dipole")
    return replace(
        flight,
        log=Log.concatenate(part.log for part in parts),
        calibration={
            name: rows([part.calibration[name] for part in parts], "offset")
            for name in flight.calibration
        },
        dynamics=flight.dynamics and rows([part.dynamics for part in parts], "rate", "wheels"),
    )


def simulate_chunks(scenario: Scenario | ScenarioSource = None, seed: int = 0) -> Iterator[Flight]:
    """The same flight a stretch at a time, in memory that does not grow with its length."""
    scenario = load_scenario(scenario)
    return chunks_in(World(scenario, whole(0)(seed, "the seed")))


def chunks_in(world: World, *further: Fault) -> Iterator[Flight]:
    """With further faults of sensors. Flights in one world share the work on its true motion."""
    scenario = replace(world.scenario, fault=(*world.scenario.fault, *further))
    spacecraft = _Spacecraft(scenario, world)
    shortest = min([scenario.gyro.interval, *(sensor.interval for sensor in scenario.sensors)])
    gyro_step = nanoseconds(scenario.gyro.interval)
    length = gyro_step * max(1, STRETCH * nanoseconds(shortest) // gyro_step)
    end = nanoseconds(scenario.duration) + 1
    return (spacecraft.fly(start, min(start + length, end)) for start in range(0, end, length))


class _Spacecraft:
    def __init__(self, scenario: Scenario, world: World) -> None:
        self._scenario, self._world = scenario, world
        self._gyro, self._position = GyroModel(world), PositionModel(world)
        self._tachometers = TachometerModel(world)
        self._vectors = {name: VectorModel(world, name) for name in scenario.vector}
        self._trackers = {name: TrackerModel(world, name) for name in scenario.tracker}
        self._faults = Faults(scenario, world.seed)

    def _samples(self, start: int, end: int) -> dict[str, Samples]:
        """Of each sensor that goes in the log."""
        scenario, read = self._scenario, self._faults.read
        gyro = read("gyro", stamps(scenario.gyro.interval, 0.0, start, end), self._gyro.sample)
        if scenario.gyro.range:
            gyro.values = _clipped(gyro.values, scenario.gyro.range)
        if scenario.gyro.increments:
            gyro.values = gyro.values * scenario.gyro.interval
        samples = {"gyro": gyro}
        for name, vector in scenario.vector.items():
            time = stamps(vector.interval, vector.phase, start, end)
            samples[name] = read(name, time, self._vectors[name].sample)
            if scenario.references == "none" or name in scenario.located:
                del samples[name].beside["ref"]
        for name, tracker in scenario.tracker.items():
            time = stamps(tracker.interval, tracker.phase, start, end)
            samples[name] = read(name, time, self._trackers[name].sample)
        if scenario.located:
            time = np.sort(np.concatenate([samples[name].time for name in scenario.located]))
            samples["pos"] = read("pos", time[np.diff(time, prepend=-1) > 0], self._position.sample)
        return samples

    def fly(self, start: int, end: int) -> Flight:
        scenario, samples = self._scenario, self._samples(start, end)
        gyro, attitude, bias = samples["gyro"], self._gyro.attitude, self._gyro.bias
        time = _all_stamps(gyro.time, [s.time for s in samples.values() if s is not gyro], scenario)
        seconds = time / 1e9
        if len(time) > len(gyro.time):
            attitude = self._world.trajectory.attitude(seconds)
            bias = bias[np.searchsorted(gyro.time, time, side="right") - 1]
        series = self._series(samples, time) | {"true_q": np.ascontiguousarray(attitude)}
        log = Log(scenario.start + clock_readings(scenario.fault, time), series)
        calibration = {"gyro": self._gyro.calibration(seconds)}
        calibration |= {name: vector.calibration(seconds) for name, vector in self._vectors.items()}
        mounting = {name: tracker.mounting for name, tracker in self._trackers.items()}
        field_error = self._world.field_error(seconds)
        flight = Flight(scenario, log, seconds, bias, calibration, mounting, field_error)
        return self._with_dynamics(flight, time, gyro.time)

    def _with_dynamics(self, flight: Flight, time: Nanoseconds, read_at: Nanoseconds) -> Flight:
        if not (dynamics := self._world.trajectory.dynamics):
            return flight
        truth = dynamics.truth(flight.seconds)
        wheels = self._faults.read("wheels", read_at, self._tachometers.sample)
        on_rows = _on_rows(time, wheels.time, wheels.values)
        return replace(
            flight, dynamics=truth, wheels=on_rows, dipole=dynamics.dipole(flight.seconds)
        )

    def _series(self, samples: dict[str, Samples], time: Nanoseconds) -> dict[str, Floats]:
        series = {}
        for name, sampled in samples.items():
            key = f"{name}_q" if name in self._scenario.tracker else name
            series[key] = _on_rows(time, sampled.time, sampled.values)
            for suffix, values in sampled.beside.items():
                series[f"{name}_{suffix}"] = _on_rows(time, sampled.time, values)
        return series


def _clipped(rates: Floats, limit: float) -> Floats:
    """Garbage on the wire is not a rate, and does not clip."""
    return np.where(np.abs(rates) < 1e20, np.clip(rates, -limit, limit), rates)


def _all_stamps(gyro: Nanoseconds, others: list[Nanoseconds], scenario: Scenario) -> Nanoseconds:
    step = nanoseconds(scenario.gyro.interval)
    between = [time for time in others if (time % step).any()]
    return np.unique(np.concatenate([gyro, *between])) if between else gyro


def _on_rows(time: Nanoseconds, read_at: Nanoseconds, values: Floats) -> Floats:
    if read_at is time:
        return np.ascontiguousarray(values)
    rows = np.full((len(time), values.shape[1]), np.nan)
    rows[np.searchsorted(time, read_at)] = values
    return rows

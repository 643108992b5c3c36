"""Fly a scenario: the sensors' samples, with their faults, gathered into a log with truth."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from attiq.core.arrays import Floats, Nanoseconds
from attiq.log import Log
from attiq.settings.schema import whole
from attiq.sim.dynamics import Dynamics
from attiq.sim.errors import Calibration
from attiq.sim.faults import Faults, clock_readings
from attiq.sim.keys import Fault, Scenario
from attiq.sim.photodiodes import PhotodiodeModel
from attiq.sim.scenario import ScenarioSource, load_scenario
from attiq.sim.sensors import (
    GyroModel,
    PositionModel,
    ReceiverModel,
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
# It may hold this many times more of the tachometers', so that they leave the gyro's noise alone.
TACHOMETER_ALLOWANCE = 16
# A body's position is logged at least this often, in seconds, unless the gyro's interval is longer.
POSITION_INTERVAL = 1.0


@dataclass(frozen=True)
class Flight:
    """A simulated log, and for each of its rows what a log does not hold."""

    scenario: Scenario
    log: Log
    seconds: Floats
    """The true time since the start, whatever the clock shows."""
    bias: Floats
    """The gyro's true bias, in rad/s and body axes, without injected faults. NaN with no gyro."""
    calibration: Mapping[str, Calibration]
    """The truth of `gyro` and of each vector sensor, without injected faults."""
    mounting: Mapping[str, Floats]
    """Each tracker's true mounting."""
    field_error: Floats
    """The true field less the IGRF, in µT and GCRF."""
    dynamics: Dynamics | None = None
    """With a `[body]` only."""
    response: Mapping[str, Floats] = field(default_factory=dict)
    """Each photodiode's true normal, times its true full scale."""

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
        joined = {name: np.concatenate([getattr(p, name) for p in pieces]) for name in names}
        return replace(pieces[0], **joined)

    flight: Flight = rows(parts, "seconds", "bias", "field_error")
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
    intervals = [sensor.interval for sensor in (*scenario.sensors, scenario.gnss) if sensor]
    shortest = min(
        scenario.gyro.interval, TACHOMETER_ALLOWANCE * scenario.wheel_interval, *intervals
    )
    gyro_step = nanoseconds(scenario.gyro.interval)
    length = gyro_step * max(1, STRETCH * nanoseconds(shortest) // gyro_step)
    end = nanoseconds(scenario.duration) + 1
    return (spacecraft.fly(start, min(start + length, end)) for start in range(0, end, length))


class _Spacecraft:
    def __init__(self, scenario: Scenario, world: World) -> None:
        self._scenario, self._world = scenario, world
        self._gyro, self._position = GyroModel(world), PositionModel(world)
        self._receiver = scenario.gnss and ReceiverModel(world, scenario.gnss)
        self._tachometers = TachometerModel(world)
        self._vectors = {name: VectorModel(world, name) for name in scenario.vector}
        self._trackers = {name: TrackerModel(world, name) for name in scenario.tracker}
        self._photodiodes = {name: PhotodiodeModel(world, name) for name in scenario.photodiode}
        self._faults = Faults(scenario, world.seed)

    def fly(self, start: int, end: int) -> Flight:
        scenario, world = self._scenario, self._world
        beats = stamps(scenario.gyro.interval, 0.0, start, end)
        samples = self._samples(beats, start, end)
        others = [each.time for each in samples.values() if each.time is not beats]
        if scenario.torquers:
            others.append(stamps(scenario.torquers.interval, 0.0, start, end))
        time = _all_stamps(beats, others, scenario)
        seconds, series = time / 1e9, self._series(samples, time)
        dynamics = world.trajectory.dynamics
        if dynamics and scenario.torquers:
            series["dipole"] = np.ascontiguousarray(dynamics.dipole(seconds))
        attitude, bias = self._attitude_and_bias(beats, time)
        series["true_q"] = np.ascontiguousarray(attitude)
        calibration = {"gyro": self._gyro.calibration(seconds)} if scenario.gyro.enabled else {}
        calibration |= {name: vector.calibration(seconds) for name, vector in self._vectors.items()}
        return Flight(
            scenario,
            Log(scenario.start + clock_readings(scenario.fault, time), series),
            seconds,
            bias,
            calibration,
            {name: tracker.mounting for name, tracker in self._trackers.items()},
            world.field_error(seconds),
            dynamics.truth(seconds) if dynamics else None,
            {name: photodiode.response for name, photodiode in self._photodiodes.items()},
        )

    def _samples(self, beats: Nanoseconds, start: int, end: int) -> dict[str, Samples]:
        """Of each sensor that goes in the log. `beats` are the stamps at the gyro's interval."""
        scenario, read = self._scenario, self._faults.read
        samples = {"gyro": self._gyro_samples(beats)} if scenario.gyro.enabled else {}
        for name, vector in scenario.vector.items():
            time = stamps(vector.interval, vector.phase, start, end)
            samples[name] = read(name, time, self._vectors[name].sample)
            if scenario.references == "none" or name in scenario.located:
                del samples[name].beside["ref"]
        for name, tracker in scenario.tracker.items():
            time = stamps(tracker.interval, tracker.phase, start, end)
            samples[name] = read(name, time, self._trackers[name].sample)
        for name, photodiode in scenario.photodiode.items():
            time, model = (
                stamps(photodiode.interval, photodiode.phase, start, end),
                self._photodiodes[name],
            )
            samples[name] = model.in_its_unit(read(name, time, model.sample))
        if scenario.has_wheels:
            time = stamps(scenario.wheel_interval, 0.0, start, end)
            samples["wheels"] = read("wheels", time, self._tachometers.sample)
        if self._receiver and scenario.gnss:
            time = stamps(scenario.gnss.interval, 0.0, start, end)
            samples |= _with_velocity(read("pos", time, self._receiver.sample))
        elif scenario.has_position:
            time = _position_stamps(beats, [samples[n].time for n in scenario.located], scenario)
            samples["pos"] = read("pos", time, self._position.sample)
        return samples

    def _gyro_samples(self, time: Nanoseconds) -> Samples:
        gyro, samples = self._scenario.gyro, self._faults.read("gyro", time, self._gyro.sample)
        if gyro.range:
            samples.values = _clipped(samples.values, gyro.range)
        if gyro.increments:
            samples.values = samples.values * gyro.interval
        return samples

    def _attitude_and_bias(self, beats: Nanoseconds, time: Nanoseconds) -> tuple[Floats, Floats]:
        trajectory, gyro = self._world.trajectory, self._gyro
        if not self._scenario.gyro.enabled:
            return trajectory.attitude(time / 1e9), np.full((len(time), 3), np.nan)
        if len(time) == len(beats):
            return gyro.attitude, gyro.bias
        latest = np.searchsorted(beats, time, side="right") - 1
        return trajectory.attitude(time / 1e9), gyro.bias[latest]

    def _series(self, samples: dict[str, Samples], time: Nanoseconds) -> dict[str, Floats]:
        series = {}
        for name, sampled in samples.items():
            series[self._scenario.series_of(name)] = _on_rows(time, sampled.time, sampled.values)
            for suffix, values in sampled.beside.items():
                series[f"{name}_{suffix}"] = _on_rows(time, sampled.time, values)
        return series


def _clipped(rates: Floats, limit: float) -> Floats:
    """Garbage on the wire is not a rate, and does not clip."""
    return np.where(np.abs(rates) < 1e20, np.clip(rates, -limit, limit), rates)


def _with_velocity(fixes: Samples) -> dict[str, Samples]:
    """A fault spoils only the position, unless it makes the whole fix late or silent."""
    if (velocities := fixes.beside.pop("vel", None)) is None:
        return {"pos": fixes}
    velocities[np.isnan(fixes.values).all(axis=1)] = np.nan
    return {"pos": fixes, "vel": Samples(fixes.time, velocities)}


def _position_stamps(
    beats: Nanoseconds, located: list[Nanoseconds], scenario: Scenario
) -> Nanoseconds:
    step = nanoseconds(scenario.gyro.interval)
    spacing = step * max(1, nanoseconds(POSITION_INTERVAL) // step)
    for_the_body = [beats[beats % spacing == 0]] if scenario.body else []
    time = np.sort(np.concatenate([*located, *for_the_body]))
    return time[np.diff(time, prepend=-1) > 0]


def _all_stamps(beats: Nanoseconds, others: list[Nanoseconds], scenario: Scenario) -> Nanoseconds:
    step = nanoseconds(scenario.gyro.interval)
    between = [time for time in others if (time % step).any()]
    return np.unique(np.concatenate([beats, *between])) if between else beats


def _on_rows(time: Nanoseconds, read_at: Nanoseconds, values: Floats) -> Floats:
    if read_at is time:
        return np.ascontiguousarray(values)
    rows = np.full((len(time), values.shape[1]), np.nan)
    rows[np.searchsorted(time, read_at)] = values
    return rows

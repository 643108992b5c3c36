"""What healthy sensors read. Each is asked for one stretch of time after another.

`sample` takes the stamps, and the seconds that they belong to, which a fault may make earlier.
"""

from dataclasses import dataclass, field

import numpy as np

from attiq.core.arrays import Floats, Mask, Nanoseconds
from attiq.core.rotations import (
    from_rotation_vectors,
    inverse,
    lengths,
    multiply,
    rotate,
    turn_between,
    unit,
)
from attiq.sim.draws import draw_unit, draw_vector, stream
from attiq.sim.earthshine import Earthshine
from attiq.sim.errors import (
    Axes,
    Calibration,
    bias_drifts,
    offset_drifts,
    total,
    true_mounting,
)
from attiq.sim.keys import IDENTITY, Gnss, Scenario
from attiq.sim.motion import Trajectory
from attiq.sim.sky import Z_AXIS, OblateSky, Sky
from attiq.sim.spells import Spells
from attiq.sim.timeline import gauss_markov


class World:
    """What every sensor of one flight looks at."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.scenario, self.seed = scenario, seed
        self.sky = (OblateSky if scenario.gnss else Sky)(scenario.orbit, stream(seed, "[orbit]"))
        self.trajectory = Trajectory(scenario, self.sky, seed)
        self.earthshine = Earthshine(scenario, self.sky, stream(seed, "[clouds]"))
        sigma, time = scenario.environment.field_sigma, scenario.environment.field_time
        self._field_errors = [gauss_markov(seed, "[field]", sigma, time)] if sigma else []

    def field_error(self, seconds: Floats) -> Floats:
        return total(self._field_errors, seconds, np.zeros(3))


@dataclass
class Samples:
    """One sensor's readings, at nanoseconds since the start. `beside` holds further series."""

    time: Nanoseconds
    values: Floats
    beside: dict[str, Floats] = field(default_factory=dict)


def nanoseconds(seconds: float) -> int:
    return round(seconds * 1e9)


def stamps(interval: float, phase: float, start: int, end: int) -> Nanoseconds:
    step, first = nanoseconds(interval), nanoseconds(phase)
    return np.arange(max(first, start + (first - start) % step), end, step)


class GyroModel:
    """A rate-integrating gyro with the noises of Farrenkopf (1978), and no coning error."""

    def __init__(self, world: World) -> None:
        self._gyro = gyro = world.scenario.gyro
        self._trajectory, self._random = world.trajectory, stream(world.seed, "gyro")
        self._axes = Axes(gyro, world.seed, "gyro")
        self._drifts = bias_drifts(gyro, world.sky, world.seed)
        stated = draw_vector(self._random, gyro.bias)
        self._bias = stream(world.seed, "gyro.bias").normal(stated, gyro.bias_sigma)
        self.attitude, self.bias = np.empty((0, 4)), np.empty((0, 3))

    def calibration(self, seconds: Floats) -> Calibration:
        return Calibration(self._axes.matrix, np.broadcast_to(0.0, (len(seconds), 3)))

    def sample(self, time: Nanoseconds, seconds: Floats) -> Samples:
        """The readings as rates. The true bias at each is kept in `bias`."""
        gyro = self._gyro
        step = nanoseconds(gyro.interval) / 1e9
        turns = self._turns(time, time / 1e9 - seconds)
        walk = np.array(gyro.rate_random_walk)
        bias_steps = self._noise(len(time), walk * np.sqrt(step))
        bias = self._bias + np.cumsum(bias_steps, axis=0)
        self._bias = bias[-1]
        self.bias = bias = np.array(total(self._drifts, time / 1e9, bias))
        variance = np.square(gyro.angle_random_walk) / step + (gyro.angle_noise / step) ** 2
        noise = self._noise(len(time), np.sqrt(variance + walk**2 * step / 12))
        return Samples(time, self._axes.as_read(turns / step + (bias - bias_steps / 2) + noise))

    def _turns(self, time: Nanoseconds, lateness: Floats) -> Floats:
        """Over each interval. The true attitude at each stamp is kept in `attitude`."""
        trajectory = self._trajectory
        ends = np.concatenate([time[:1] - nanoseconds(self._gyro.interval), time]) / 1e9
        felt = trajectory.as_gyro_feels(ends)
        self.attitude = trajectory.upset(felt, ends)[1:]
        if lateness.any():
            return turn_between(
                *(trajectory.as_gyro_feels(t - lateness) for t in (ends[:-1], ends[1:]))
            )
        return turn_between(felt[:-1], felt[1:])

    def _noise(self, count: int, sigma: Floats) -> Floats:
        return self._random.standard_normal((3, count)).T * sigma


class VectorModel:
    def __init__(self, world: World, name: str) -> None:
        self._sensor = sensor = world.scenario.vector[name]
        self._world, self._random = world, stream(world.seed, name)
        self._axes = Axes(sensor, world.seed, name)
        stated = sensor.offset or np.zeros(3)
        self._offset = stream(world.seed, f"{name}.offset").normal(stated, sensor.offset_sigma)
        self._drifts = offset_drifts(sensor, world.trajectory, world.sky, world.seed, name)

    def calibration(self, seconds: Floats) -> Calibration:
        return Calibration(self._axes.matrix, total(self._drifts, seconds, self._offset))

    def sample(self, time: Nanoseconds, seconds: Floats) -> Samples:
        sensor, world = self._sensor, self._world
        seconds = seconds - sensor.delay
        white = self._random.standard_normal((len(time), 3))
        reference, in_view = self._reference(seconds)
        actual = reference + world.field_error(seconds) if sensor.source == "field" else reference
        in_body = rotate(inverse(world.trajectory.attitude(seconds)), actual)
        if sensor.field_of_view < np.pi:
            boresight = rotate(sensor.mounting or IDENTITY, np.array(sensor.boresight))
            in_view &= unit(in_body) @ boresight >= np.cos(sensor.field_of_view)
        measured = in_body + self._noise(white, lengths(in_body)[:, None])
        has_length = sensor.source in ("field", "fixed")
        reading = self._axes.as_read(measured if has_length else unit(measured))
        reading = reading + total(self._drifts, seconds, self._offset)
        return Samples(time[in_view], reading[in_view], {"ref": reference[in_view]})

    def _noise(self, white: Floats, length: Floats) -> Floats:
        sigma, noise = self._sensor.sigma, self._sensor.noise
        return white * np.hypot(sigma * length, noise) if noise else white * sigma * length

    def _reference(self, seconds: Floats) -> tuple[Floats, Mask]:
        always = np.ones(len(seconds), dtype=np.bool_)
        match self._sensor.source:
            case "field":
                return self._world.sky.field(seconds), always
            case "sun":
                return self._world.sky.sun(seconds)
            case "fixed":
                return np.tile(self._sensor.direction, (len(seconds), 1)), always
            case _:
                return draw_unit(self._random, len(seconds), 3), always


class TrackerModel:
    def __init__(self, world: World, name: str) -> None:
        self._sensor = sensor = world.scenario.tracker[name]
        self._world, self._random = world, stream(world.seed, name)
        self.mounting = true_mounting(sensor, world.seed, name)
        self._spells = None
        if sensor.blind_share:
            random = stream(world.seed, f"{name}.blind")
            self._spells = Spells(sensor.blind_share, sensor.blind_time, random)

    def sample(self, time: Nanoseconds, seconds: Floats) -> Samples:
        sensor, trajectory = self._sensor, self._world.trajectory
        seconds = seconds - sensor.delay
        attitude = multiply(trajectory.attitude(seconds), self.mounting)
        noise = self._random.standard_normal((len(time), 3)) * sensor.sigma
        measured = multiply(attitude, from_rotation_vectors(noise))
        sees = ~self._spells.cover(time / 1e9) if self._spells else np.ones(len(time), np.bool_)
        if sensor.keep_out is not None:
            sees &= self._is_clear_of_sun_and_earth(attitude, seconds, sensor.keep_out)
        if sensor.max_rate is not None:
            sees &= lengths(trajectory.rate(seconds)) <= sensor.max_rate
        return Samples(time[sees], measured[sees])

    def _is_clear_of_sun_and_earth(self, attitude: Floats, seconds: Floats, angle: float) -> Mask:
        sky, boresight = self._world.sky, rotate(attitude, Z_AXIS)
        clear_of_sun = np.sum(boresight * sky.sun(seconds)[0], axis=1) < np.cos(angle)
        return np.asarray(clear_of_sun & (sky.above_limb(boresight, sky.position(seconds)) > angle))


class PositionModel:
    def __init__(self, world: World) -> None:
        self._sky = world.sky

    def sample(self, time: Nanoseconds, seconds: Floats) -> Samples:
        return Samples(time, self._sky.position(seconds))


class ReceiverModel:
    """A GNSS receiver whose fixes are in GCRF."""

    def __init__(self, world: World, gnss: Gnss) -> None:
        self._sky, self._gnss, self._random = world.sky, gnss, stream(world.seed, "[gnss]")

    def sample(self, time: Nanoseconds, seconds: Floats) -> Samples:
        gnss, sky = self._gnss, self._sky
        position, velocity = self._random.standard_normal((len(time), 2, 3)).swapaxes(0, 1)
        has_fix = np.ones(len(time), np.bool_)
        for outage in gnss.outage:
            since = time / 1e9 - outage.start
            has_fix &= (since < 0) | (since >= outage.duration)
        fixes = Samples(time[has_fix], (sky.position(seconds) + gnss.sigma * position)[has_fix])
        if gnss.has_velocity:
            fixes.beside["vel"] = (sky.velocity(seconds) + gnss.velocity_sigma * velocity)[has_fix]
        return fixes


class TachometerModel:
    """It reads the wheels' momentum, in body axes."""

    def __init__(self, world: World) -> None:
        self._dynamics, self._noise = world.trajectory.dynamics, world.scenario.wheels.noise
        self._random = stream(world.seed, "[wheels]")

    def sample(self, time: Nanoseconds, seconds: Floats) -> Samples:
        assert self._dynamics is not None
        return Samples(time, self._random.normal(self._dynamics.truth(seconds).wheels, self._noise))

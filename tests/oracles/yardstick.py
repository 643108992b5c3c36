"""The yardstick: a textbook multiplicative EKF in float64, with a state for each drawn error.

It starts at the true attitude, with every other state at zero and the sigma that the scenario draws
it from. Without the gyro it starts at the true rate too. It has no gate and no monitor.
All the seeds advance together, as one array.

    run = fly("examples/scenarios/standard_field_sun_tumble.toml", range(100))
    run.rms(from_share=2 / 3)
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.sim import load_scenario, simulate
from attiq.sim.sensors import World

from .mekf import transposed
from .yardstick_dynamics import RigidBody
from .yardstick_light import Photodiodes
from .yardstick_models import Direction, Gyro, Layout, State, Tracker, rotation_vector

# Wider than the sensors' errors leave it, so that the true start tells it little. At 3° an EKF
# already diverges now and then.
START_SIGMA = np.radians(1)


@dataclass(frozen=True)
class Run:
    """Arrays by seed, row and body axis. The error of a run that diverged is infinite."""

    seconds: np.ndarray
    error: np.ndarray
    sigma: np.ndarray
    learnt: dict
    """At the end, by seed, for each block of states: its values and their sigmas."""

    def rms(self, from_share):
        """Of the whole angle, for each seed, from that share of the duration on."""
        steady = self.seconds >= from_share * self.seconds[-1]
        return np.sqrt(3 * np.mean(self.error[:, steady] ** 2, axis=(1, 2)))

    def normalised(self, from_share):
        steady = self.seconds >= from_share * self.seconds[-1]
        return np.mean((self.error[:, steady] / self.sigma[:, steady]) ** 2, axis=(1, 2))


def fly(
    scenario,
    seeds,
    *,
    learn=True,
    told=None,
    start_sigma=START_SIGMA,
    torque_noise=None,
    rival=None,
):
    """Without `learn` it is a plain EKF of six states. `told` is the scenario that it believes in,
    if that is not the one that is flown. With `torque_noise`, in N m √s, it leaves the gyro
    out and uses the body's dynamics. Of a list of scenarios with the same times and sensors, each
    flies every seed, one scenario after another. `rival` is called with each flight, so that
    another filter need not simulate it again."""
    scenarios = scenario if isinstance(scenario, list) else [scenario]
    scenarios = [load_scenario(each) for each in scenarios]
    told = scenarios[0] if told is None else load_scenario(told)
    assert told.gyro.enabled or torque_noise is not None, "with no gyro, give a torque_noise"
    runs = list(product(scenarios, seeds))
    seconds, series = _stacked(runs, torque_noise is not None, rival)
    layout = Layout(start_sigma, learn)
    motion = (
        Gyro(layout, told.gyro) if torque_noise is None else RigidBody(layout, told, torque_noise)
    )
    sensors = [Direction(layout, name, v, told.environment) for name, v in told.vector.items()]
    sensors += [Tracker(layout, name, tracker) for name, tracker in told.tracker.items()]
    if told.photodiode:
        sensors.append(Photodiodes(layout, told))

    def truth(row):
        return transposed(Rotation.from_quat(series["true_q"][row]).as_matrix())

    def samples(row):
        return {name: values[row] for name, values in series.items()}

    ekf = Ekf(layout, truth(0))
    motion.start(ekf.state, samples(0))
    error, variance = np.empty((2, len(seconds), len(runs), 3))
    for row in range(len(seconds)):
        if row:
            ekf.propagate(motion, samples(row - 1), samples(row), seconds[row] - seconds[row - 1])
        for sensor in sensors:
            ekf.update(sensor, samples(row))
        error[row] = rotation_vector(ekf.state.attitude @ transposed(truth(row)))
        variance[row] = ekf.variances[:, :3]
    error[:, ekf.has_diverged] = np.inf
    sigmas = np.sqrt(ekf.variances)
    learnt = {name: (ekf.state[name], sigmas[:, at]) for name, at in layout.blocks.items()}
    del learnt["attitude"]
    return Run(seconds, error.swapaxes(0, 1), np.sqrt(variance).swapaxes(0, 1), learnt)


def _stacked(runs, with_dynamics, rival):
    """Each series by row, run and component. Rows are at the gyro's times."""
    series = {}
    for place, (scenario, seed) in enumerate(runs):
        delayed = [*scenario.vector.values(), *scenario.tracker.values()]
        assert not any(sensor.delay for sensor in delayed), "the yardstick knows no delays"
        flight = simulate(scenario, seed)
        assert np.allclose(np.diff(flight.seconds), scenario.gyro.interval), "sample with the gyro"
        if rival:
            rival(flight)
        sky = World(scenario, seed).sky
        more = _references(flight, sky) | (_for_dynamics(flight, sky) if with_dynamics else {})
        more |= _for_photodiodes(flight, sky) if scenario.photodiode else {}
        for name, values in {**flight.log.series, **more}.items():
            if name not in series:
                series[name] = np.full((len(values), len(runs), values.shape[1]), np.nan)
            series[name][:, place] = values
    return flight.seconds, series


def _references(flight, sky):
    """Those that the log leaves to the models on board."""
    models = {"field": sky.field, "sun": lambda seconds: sky.sun(seconds)[0]}
    return {
        f"{name}_ref": models[sensor.source](flight.seconds)
        for name, sensor in flight.scenario.vector.items()
        if f"{name}_ref" not in flight.log.series
    }


def _for_photodiodes(flight, sky):
    sun, is_lit = sky.sun(flight.seconds)
    strength = sky.sun_strength(flight.seconds)[:, None]
    shares = [
        (flight.log.series[f"{name}_light"] - own.offset) / own.full_scale
        for name, own in flight.scenario.photodiode.items()
    ]
    return {
        "light": np.where(is_lit[:, None], np.hstack(shares) / strength, np.nan),
        "to_sun": sun,
        "up": sky.position(flight.seconds) / flight.scenario.orbit.radius,
    }


def _for_dynamics(flight, sky):
    series, none = flight.log.series, np.zeros((len(flight.log), 3))
    return {
        "up": sky.position(flight.seconds) / flight.scenario.orbit.radius,
        "field": sky.field(flight.seconds) * 1e-6,
        "wheels": _on_every_row(flight.seconds, series.get("wheels", none)),
        "dipole": series.get("dipole", none),
        "true_rate": flight.dynamics.rate,
    }


def _on_every_row(seconds, values):
    """Straight from each sample to the next."""
    read = np.isfinite(values).all(axis=1)
    return np.column_stack([np.interp(seconds, seconds[read], axis) for axis in values[read].T])


class Ekf:
    def __init__(self, layout, attitude):
        self.layout = layout
        self.state = State(layout, attitude, np.zeros((len(attitude), len(layout.sigma))))
        self.covariance = np.tile(np.diag(layout.sigma**2), (len(attitude), 1, 1))
        self.has_diverged = np.zeros(len(attitude), bool)

    @property
    def variances(self):
        return np.einsum("rii->ri", self.covariance)

    def propagate(self, motion, before, after, step):
        """The motion gives the first rows of the transition. The other states only decay."""
        self.state, rows = motion.advance(self.state, before, after, step)
        p, moved = self.covariance, rows.shape[1]
        p[:, :moved] = rows @ p
        p[:, :, :moved] = p @ transposed(rows)
        p[:, :moved, :moved] = (p[:, :moved, :moved] + transposed(p[:, :moved, :moved])) / 2
        decay = np.exp(-step / self.layout.time)
        p *= np.outer(decay, decay)
        self.state = replace(self.state, values=self.state.values * decay)
        self.variances[:] += self.layout.walk**2 * step + self.layout.sigma**2 * (1 - decay**2)
        self._set_aside(~(np.abs(self.state.values).max(axis=1) + np.abs(p).max(axis=(1, 2)) < 1e6))

    def _set_aside(self, runs):
        """So that a run which has diverged does not stop the others."""
        if runs.any():
            self.has_diverged |= runs
            self.state.values[runs], self.state.attitude[runs] = 0, np.eye(3)
            self.covariance[runs] = np.diag(self.layout.sigma**2)

    def update(self, sensor, samples):
        present = np.isfinite(samples[sensor.series]).all(axis=1)[:, None, None]
        if not present.any():
            return
        filled = {name: np.where(present[:, 0], samples[name], 1.0) for name in sensor.needs}
        innovation, h, noise = sensor.compare(self.state, filled)
        hp = h @ self.covariance
        spread = hp @ transposed(h) + noise
        try:
            whiten = np.linalg.inv(np.linalg.cholesky(spread)) * present
        except np.linalg.LinAlgError:
            least = np.linalg.eigvalsh(np.nan_to_num(spread))[:, 0]
            self._set_aside(least <= max(least.min(), 0))
            self.update(sensor, samples)
            return
        root = whiten @ hp
        gain = np.ascontiguousarray(transposed(root))
        self.covariance -= gain @ root
        self.state = self.state.corrected((gain @ whiten @ innovation[..., None])[..., 0])

"""A flight of `examples/basilisk`, held against Basilisk's truth."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.core.arrays import Floats, Mask
from attiq.core.rotations import lengths, turn_between, unit
from attiq.sim.campaign.misleading import is_misleading
from examples.basilisk.flight import Flight
from examples.basilisk.mission import Timeline


@dataclass(frozen=True)
class Errors:
    """Row by row, in degrees and degrees a second."""

    attitude: Floats
    rate: Floats


@dataclass(frozen=True)
class Score:
    seconds: Floats
    knowledge: Errors
    pointing: Floats
    """Degrees from the true attitude to the commanded one."""
    true_rate: Floats
    trusted: Mask
    misleading: Mask

    def between(self, start: float, end: float) -> slice:
        return slice(*np.searchsorted(self.seconds, (start, end)))


def phases(timeline: Timeline) -> dict[str, tuple[float, float]]:
    starts = {
        "detumbling": 0.0,
        "nadir": timeline.nadir,
        "slews": timeline.slews,
        "no GNSS": timeline.gnss_outage,
        "frozen tracker": timeline.frozen_tracker,
        "and a dead gyro": timeline.dead_gyro,
    }
    ends = [*list(starts.values())[1:], timeline.end]
    return dict(zip(starts, zip(starts.values(), ends, strict=True), strict=True))


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def _true_attitude(flight: Flight) -> Floats:
    return np.asarray(Rotation.from_mrp(flight.truth.sigma_BN).as_quat())


def errors_of(flight: Flight, quaternion: Floats, rate: Floats) -> Errors:
    turn = turn_between(_true_attitude(flight), quaternion)
    return Errors(np.degrees(lengths(turn)), np.degrees(lengths(rate - flight.truth.omega_BN_B)))


def _commanded_attitude(flight: Flight) -> Floats:
    outward, normal = flight.truth.r_BN_N, np.cross(flight.truth.r_BN_N, flight.truth.v_BN_N)
    axes = [unit(axis) for axis in (outward, np.cross(normal, outward), normal)]
    hill = Rotation.from_matrix(np.stack(axes, axis=-1))
    return np.asarray((hill * Rotation.from_quat(flight.rows["targets"])).as_quat())


def score(flight: Flight) -> Score:
    said = [prediction.inertial for prediction in flight.rows["predictions"]]
    quaternion, rate, sigma, trusted = (
        np.array([getattr(row, name) for row in said])
        for name in ("quaternion", "rate", "sigma", "is_trusted")
    )
    truth, quaternion = _true_attitude(flight), quaternion.astype(float)
    return Score(
        flight.truth.times() / 1e9,
        errors_of(flight, quaternion, rate),
        np.degrees(lengths(turn_between(truth, _commanded_attitude(flight)))),
        np.degrees(lengths(flight.truth.omega_BN_B)),
        trusted,
        is_misleading(turn_between(truth, quaternion), sigma, trusted),
    )

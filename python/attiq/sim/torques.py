"""The rigid body that the seed drew, and the torques on it.

A vector here is its three components, each a number or an array. Numbers keep an integrator's
many small calls fast.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from attiq.core.arrays import Floats
from attiq.core.rotations import unit
from attiq.settings.inertia import why_impossible
from attiq.sim.draws import stream
from attiq.sim.keys import Body, Scenario, Torquers
from attiq.sim.sky import Sky

Components: TypeAlias = Sequence[Any] | Floats

TESLA_PER_MICROTESLA = 1e-6
DRAG_COEFFICIENT = 2.2


def cross(first: Components, second: Components) -> Components:
    (a, b, c), (x, y, z) = first, second
    return b * z - c * y, c * x - a * z, a * y - b * x


def product(matrix: Components, vector: Components) -> Components:
    (a, b, c), (d, e, f), (g, h, i) = matrix
    x, y, z = vector
    return a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z


def to_body(quaternion: Components) -> Components:
    x, y, z, w = quaternion
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)),
        (2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)),
        (2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)),
    )


class RigidBody:
    def __init__(self, scenario: Scenario, sky: Sky, seed: int) -> None:
        assert scenario.body is not None
        body, self._sky = scenario.body, sky
        self.inertia = _draw_inertia(body, stream(seed, "[inertia]"))
        self.residual_dipole = stream(seed, "[dipole]").normal(0, body.dipole_sigma, 3)
        gradient = 3 * (2 * np.pi / scenario.orbit.period) ** 2 * body.gravity_gradient
        self._gradient = (gradient * self.inertia).tolist()
        self._drag = DRAG_COEFFICIENT / 2 * scenario.environment.density * body.drag_area
        self._pressure_centre = body.pressure_centre

    def surroundings(self, seconds: Floats) -> Floats:
        """Nine columns in GCRF: the way up, the field in tesla, and the force of drag."""
        sky = self._sky
        airspeed = sky.airspeed(seconds)
        drag = -self._drag * np.linalg.norm(airspeed, axis=1, keepdims=True) * airspeed
        field = sky.field(seconds) * TESLA_PER_MICROTESLA
        return np.hstack([unit(sky.position(seconds)), field, drag])

    def torque(self, attitude: Components, around: Components, dipole: Components) -> Components:
        """In body axes, given the surroundings and the whole magnetic dipole."""
        turn = to_body(attitude)
        up = product(turn, around[:3])
        gravity = cross(up, product(self._gradient, up))
        magnetic = cross(dipole, product(turn, around[3:6]))
        drag = cross(self._pressure_centre, product(turn, around[6:]))
        return [a + b + c for a, b, c in zip(gravity, magnetic, drag, strict=True)]


def _draw_inertia(body: Body, random: np.random.Generator) -> Floats:
    """A draw that no body could have is made again."""
    moments = np.diag(body.inertia)
    sigma = body.inertia_sigma * np.sqrt(np.outer(moments, moments))
    while True:
        upper = np.triu(random.normal(0, sigma))
        if not why_impossible(inertia := body.inertia + upper + np.triu(upper, 1).T):
            return np.asarray(inertia)


def commanded_dipole(torquers: Torquers | None, momentum: Components, field: Components) -> Floats:
    """The cross-product law, which drains the momentum that lies across the field."""
    if torquers is None:
        return np.zeros(3)
    wanted = np.array(cross(momentum, field)) / (np.dot(field, field) * torquers.damping_time)
    largest = np.abs(wanted).max()
    return np.asarray(
        wanted * (torquers.max_dipole / largest if largest > torquers.max_dipole else 1)
    )

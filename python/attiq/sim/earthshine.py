"""Sunlight that a cloudy, Lambertian Earth reflects, summed over the ground in view."""

from functools import lru_cache

import numpy as np

from attiq.core.arrays import Floats
from attiq.core.rotations import inverse, lengths, rotate, unit
from attiq.sim.keys import EARTH_RADIUS, Scenario
from attiq.sim.sky import EARTH_RATE, Sky

WAVES = 16
SHORTEST_WAVE, LONGEST_WAVE = 8e5, 8e6
RINGS, SPOKES = 6, 16
# s between the times at which the ground's light is found. It is interpolated between them.
STEP = 4.0
ROWS_AT_ONCE = 4096


class Clouds:
    """An albedo that is fixed to the turning Earth, and varies from `least` to `most`."""

    def __init__(self, least: float, most: float, random: np.random.Generator) -> None:
        self._middle, self._swing = (most + least) / 2, (most - least) / 2
        wavelengths = np.geomspace(SHORTEST_WAVE, LONGEST_WAVE, WAVES)
        self._waves = unit(random.normal(size=(WAVES, 3))) * (2 * np.pi / wavelengths)[:, None]
        self._phases = random.uniform(0, 2 * np.pi, WAVES)

    def albedo(self, seconds: Floats, ground: Floats) -> Floats:
        """`ground` has some places in GCRF for each time."""
        cos, sin = np.cos(EARTH_RATE * seconds)[:, None], np.sin(EARTH_RATE * seconds)[:, None]
        x, y, z = np.moveaxis(ground, -1, 0)
        fixed = np.stack([cos * x + sin * y, cos * y - sin * x, z], axis=-1)
        angles = (fixed @ self._waves.T + self._phases).astype(np.float32)
        cover = np.cos(angles).sum(axis=-1) * np.sqrt(2 / WAVES)
        return np.asarray(self._middle + self._swing * np.tanh(cover))


class Earthshine:
    def __init__(self, scenario: Scenario, sky: Sky, random: np.random.Generator) -> None:
        least, most = scenario.environment.albedo
        self._sky, self._clouds = sky, Clouds(least, most, random)
        radius = scenario.orbit.radius
        self._rays, self._solid_angles = _rays_to_earth(radius)
        along = -radius * self._rays[:, :1]
        reach = along - np.sqrt(along**2 - (radius**2 - EARTH_RADIUS**2))
        self._ground = self._rays * reach + [radius, 0, 0]
        self._at_nodes = lru_cache(maxsize=16)(self._exact_radiance)  # each face asks for the same

    def on_face(self, seconds: Floats, normal: Floats, edge: float) -> Floats:
        """As a share of full sunlight, on a face with that normal in GCRF. It sees no light whose
        angle has a cosine below `edge`."""
        light = np.empty(len(seconds))
        for start in range(0, len(seconds), ROWS_AT_ONCE):
            rows = slice(start, start + ROWS_AT_ONCE)
            in_orbit = rotate(inverse(self._sky.orbit_frame(seconds[rows])), normal[rows])
            facing = in_orbit @ self._rays.T
            facing[facing <= edge] = 0
            light[rows] = (self._radiance(seconds[rows]) * facing) @ self._solid_angles
        return light

    def _radiance(self, seconds: Floats) -> Floats:
        before, share = np.divmod(seconds / STEP, 1)
        nodes = np.union1d(before, before + 1)
        exact, at = self._at_nodes((nodes * STEP).tobytes()), np.searchsorted(nodes, before)
        return np.asarray(exact[at] + share[:, None] * (exact[at + 1] - exact[at]))

    def _exact_radiance(self, packed_seconds: bytes) -> Floats:
        seconds = np.frombuffer(packed_seconds)
        frame = self._sky.orbit_frame(seconds)
        axes = np.stack([rotate(frame, axis) for axis in np.eye(3)], axis=1)
        ground = self._ground @ axes
        zenith = np.einsum("nki,ni->nk", ground, self._sky.sun(seconds)[0]) / lengths(self._ground)
        return np.asarray(self._clouds.albedo(seconds, ground) * np.maximum(zenith, 0) / np.pi)


def _rays_to_earth(radius: float) -> tuple[Floats, Floats]:
    """In the orbit frame: Gauss's rule in the cosine from nadir, and equal steps around it."""
    depth = 1 - np.sqrt(1 - (EARTH_RADIUS / radius) ** 2)
    nodes, weights = (each.repeat(SPOKES) for each in np.polynomial.legendre.leggauss(RINGS))
    around = 2 * np.pi / SPOKES * (np.arange(RINGS * SPOKES) + np.arange(RINGS).repeat(SPOKES) / 2)
    cos = 1 - depth * (nodes + 1) / 2
    sin = np.sqrt(1 - cos**2)
    rays = np.stack([-cos, sin * np.cos(around), sin * np.sin(around)], axis=-1)
    return rays, depth * weights * np.pi / SPOKES

"""Sunlight that a cloudy, Lambertian Earth reflects, summed over the ground in view."""

import numpy as np

from attiq.core.arrays import Floats
from attiq.core.rotations import lengths, unit
from attiq.sim.keys import EARTH_RADIUS
from attiq.sim.sky import EARTH_RATE

WAVES = 16
SHORTEST_WAVE, LONGEST_WAVE = 8e5, 8e6
RINGS, SPOKES = 6, 16
ROWS_AT_ONCE = 2048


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


def earthshine(
    clouds: Clouds, seconds: Floats, position: Floats, sun: Floats, normal: Floats, edge: float
) -> Floats:
    """On a face with that normal in GCRF, as a share of full sunlight. It sees no light whose angle
    has a cosine below `edge`."""
    light = np.empty(len(seconds))
    for start in range(0, len(seconds), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        rays, solid_angles = _rays_to_earth(position[rows])
        ground = _ground(position[rows], rays)
        sunlit = np.maximum(np.einsum("nki,ni->nk", ground, sun[rows]) / EARTH_RADIUS, 0)
        facing = np.einsum("nki,ni->nk", rays, normal[rows])
        radiance = clouds.albedo(seconds[rows], ground) * sunlit / np.pi
        light[rows] = (radiance * solid_angles * np.where(facing > edge, facing, 0)).sum(axis=1)
    return light


def _rays_to_earth(position: Floats) -> tuple[Floats, Floats]:
    """Gauss's rule in the cosine from nadir, and equal steps around it."""
    down = -unit(position)
    east = unit(np.cross(down, np.where(np.abs(down[:, 2:]) < 0.999, [0, 0, 1], [1, 0, 0])))
    axes = np.stack([east, np.cross(down, east), down], axis=1)
    depth = 1 - np.sqrt(1 - (EARTH_RADIUS / lengths(position)) ** 2)[:, None]
    nodes, weights = (each.repeat(SPOKES) for each in np.polynomial.legendre.leggauss(RINGS))
    around = 2 * np.pi / SPOKES * (np.arange(RINGS * SPOKES) + np.arange(RINGS).repeat(SPOKES) / 2)
    cos = 1 - depth * (nodes + 1) / 2
    sin = np.sqrt(1 - cos**2)
    rays = np.stack([sin * np.cos(around), sin * np.sin(around), cos], axis=-1) @ axes
    return rays, depth * weights * np.pi / SPOKES


def _ground(position: Floats, rays: Floats) -> Floats:
    along = -np.einsum("nki,ni->nk", rays, position)
    beyond = along**2 - (lengths(position) ** 2 - EARTH_RADIUS**2)[:, None]
    return np.asarray(position[:, None] + rays * (along - np.sqrt(beyond))[..., None])

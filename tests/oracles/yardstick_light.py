"""The yardstick's photodiodes. Each reads max(n·s, 0) + a max(up·s, 0) F(n·down), where F is the
Earth's view factor and `a` one Gauss-Markov albedo. It skips a face near grazing, and adds white
noise for the clouds that one albedo does not describe."""

import numpy as np
from scipy.interpolate import CubicSpline

from .yardstick_models import times

ALBEDO, ALBEDO_SIGMA, ALBEDO_TIME = 0.3, 0.1, 300.0
GRAZING, CLOUDS, TWILIGHT = 0.1, 0.3, 0.1
UNUSED = 1e12
EARTH_RADIUS = 6378137.0


def view_factor(limb):
    """By the cosine of a face's angle from nadir. `limb` is the Earth's angular radius."""
    steps = (np.arange(400) + 0.5) / 400
    off, around = np.meshgrid(limb * steps, np.pi * steps)
    solid_angles = 2 * np.sin(off) * limb * np.pi / off.size

    def towards(c):
        facing = c * np.cos(off) + np.sqrt(1 - c * c) * np.sin(off) * np.cos(around)
        return np.sum(np.maximum(facing, 0) * solid_angles) / np.pi

    cosines = np.linspace(-1, 1, 81)
    return CubicSpline(cosines, [towards(c) for c in cosines])


class Photodiodes:
    """`light` holds their readings as shares of full scale, and NaN in the Earth's shadow."""

    series, needs = "light", ("light", "to_sun", "up")

    def __init__(self, layout, scenario):
        self._normals = np.array([own.normal for own in scenario.photodiode.values()])
        self._sigma = np.array([own.sigma for own in scenario.photodiode.values()])
        self._view = view_factor(np.arcsin(EARTH_RADIUS / scenario.orbit.radius))
        layout.learn("albedo", 1, ALBEDO_SIGMA, time=ALBEDO_TIME)

    def compare(self, state, samples):
        sun, down = times(state.attitude, samples["to_sun"]), times(state.attitude, -samples["up"])
        lit = np.maximum(-np.sum(sun * down, axis=1, keepdims=True), 0)
        cosine, to_earth = sun @ self._normals.T, np.clip(down @ self._normals.T, -1, 1)
        view, albedo = np.maximum(self._view(to_earth), 0), ALBEDO + state.get("albedo", 1)
        by_sun = (cosine > 0)[..., None] * np.cross(self._normals, sun[:, None])
        slope = albedo * lit * self._view(to_earth, 1)
        by_earth = slope[..., None] * np.cross(self._normals, down[:, None])
        jacobian = {"attitude": by_sun + by_earth, "albedo": (lit * view)[..., None]}
        variance = self._sigma**2 + (CLOUDS * (lit + TWILIGHT)) ** 2 * view
        variance = np.where(np.abs(cosine) < GRAZING, UNUSED, variance)
        innovation = samples["light"] - np.maximum(cosine, 0) - albedo * lit * view
        rows = len(self._normals)
        return innovation, state.jacobian(jacobian, rows), variance[..., None] * np.eye(rows)

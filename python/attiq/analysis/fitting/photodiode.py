"""Fit a photodiode's response to the Sun's and the Earth's known directions in the body."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.stats import median_abs_deviation

from attiq.core.arrays import Floats, Mask
from attiq.core.rotations import unit

ALBEDO, ALBEDO_SIGMA = 0.3, 0.1
# The sigma of the clouds' part in a reading, where the face sees nothing but fully lit ground.
CLOUDS = 0.3
# s for which the errors of the clouds and of the attitude stay much the same.
LASTING_TIME = 300.0
# Of a cosine. Nearer than this to the edge of the field of view, no cosine law holds.
EDGE_MARGIN = 0.1
# The cosines at which a narrower field of view is looked for.
EDGES = np.cos(np.radians(np.arange(85, 25, -2.5)))
# rad: how far a normal may be from where it is meant to be.
DRAWING_SIGMA = 0.05
PASSES = 3
FEWEST_SUNLIT = 30

RESPONSE, OFFSET, REFLECTED = slice(0, 3), 3, 4


@dataclass(frozen=True)
class Exposures:
    """A photodiode's readings, with the unit vectors to the Sun and to the Earth in body axes."""

    seconds: Floats
    reading: Floats
    sun: Floats
    """Zero in eclipse."""
    down: Floats
    limb: Floats
    """The sine of the Earth's angular radius."""
    strength: Floats
    """Of the sunlight, as a share of that at one astronomical unit."""

    def __getitem__(self, rows: Mask | NDArray[np.intp]) -> Self:
        return type(self)(*(getattr(self, member.name)[rows] for member in fields(self)))

    def earthshine(self, normal: Floats, edge: float) -> Floats:
        """As a share of full sunlight, for an albedo of 1."""
        lit = np.maximum(-np.sum(self.sun * self.down, axis=1), 0)
        return np.asarray(lit * view_factor(self.down @ normal, self.limb) * (1 - edge**2))


def view_factor(cosine: Floats, limb: Floats) -> Floats:
    """Of a sphere, from a face whose normal has that cosine from its centre (Cunningham, 1961)."""
    sine, beyond = np.sqrt(np.maximum(1 - cosine**2, 1e-12)), np.sqrt(1 - limb**2)
    hidden = np.arccos(np.clip(-beyond * cosine / (limb * sine), -1, 1))
    chord = beyond * np.sqrt(np.maximum(limb**2 - cosine**2, 0))
    arc = np.arccos(np.minimum(beyond / sine, 1))
    return np.asarray((arc + limb**2 * cosine * hidden - chord) / np.pi)


@dataclass(frozen=True)
class Response:
    """`normal_sigma` is in rad, and `noise` a share of the full scale. `edge` is the cosine of the
    field of view."""

    normal: Floats
    full_scale: float
    offset: float
    edge: float
    noise: float
    normal_sigma: float
    full_scale_sigma: float
    offset_sigma: float


def fit_response(seen: Exposures, edge: float | None, drawn: Floats | None) -> Response | None:
    """None if the Sun hardly lit it. With no `edge`, the readings decide that. `drawn` is where
    the normal is meant to be."""
    dark, bright = np.quantile(seen.reading, [0.05, 0.995])
    if bright <= dark:
        return None
    shares, span = (seen.reading - dark) / (bright - dark), bright - dark
    is_bright = (shares > 0.5) & seen.sun.any(axis=1)
    if is_bright.sum() < FEWEST_SUNLIT:
        return None
    rough = np.linalg.lstsq(seen.sun[is_bright], shares[is_bright], rcond=0.02)[0]
    fit = _Fit(seen, shares, np.r_[rough if drawn is None else drawn, 0, ALBEDO], drawn)
    for _ in range(PASSES):
        fit.edge = fit.likeliest_edge() if edge is None else edge
        if not fit.refine():
            return None
    return fit.response(dark, span)


class _Fit:
    """The unknowns are the normal times the full scale, the dark level, and the mean albedo."""

    def __init__(self, seen: Exposures, shares: Floats, x: Floats, drawn: Floats | None) -> None:
        self._seen, self._shares, self._x, self._drawn = seen, shares, x, drawn
        self.edge = 0.0
        self._noise, self._covariance = 0.05, np.eye(len(x))

    def _misfit(self, x: Floats, edge: float) -> Floats:
        scale, normal = np.linalg.norm(x[RESPONSE]), unit(x[RESPONSE])
        cosine = self._seen.sun @ normal
        light = cosine * (cosine > edge) + x[REFLECTED] * self._seen.earthshine(normal, edge)
        return np.asarray(self._shares - x[OFFSET] - scale * self._seen.strength * light)

    def _priors(self, x: Floats) -> Floats:
        turn = np.empty(0) if self._drawn is None else unit(x[RESPONSE]) - self._drawn
        return np.append(turn / DRAWING_SIGMA, (x[REFLECTED] - ALBEDO) / ALBEDO_SIGMA)

    def likeliest_edge(self) -> float:
        """Zero, unless a narrower field of view explains the readings far better."""

        def cost(edge: float) -> float:
            return float(np.log1p((self._misfit(self._x, edge) / (3 * self._noise)) ** 2).sum())

        best = min(EDGES, key=cost)
        return float(best) if cost(best) < 0.8 * cost(0.0) else 0.0

    def refine(self) -> bool:
        normal = unit(self._x[RESPONSE])
        cosine, earthshine = self._seen.sun @ normal, self._seen.earthshine(normal, 0.0)
        is_sunlit = cosine > self.edge + EDGE_MARGIN
        if is_sunlit.sum() < FEWEST_SUNLIT:
            return False
        rows = is_sunlit | (cosine < self.edge - EDGE_MARGIN) | ~self._seen.sun.any(axis=1)
        is_clear = is_sunlit & (earthshine <= np.quantile(earthshine[is_sunlit], 0.5))
        seconds = self._seen.seconds[rows]
        sigma = np.hypot(self._noise, CLOUDS * earthshine)[rows]

        def residuals(x: Floats) -> Floats:
            return np.append(self._misfit(x, self.edge)[rows] / sigma, self._priors(x))

        found = least_squares(residuals, self._x, loss="cauchy", f_scale=3)
        self._x = found.x
        spread = median_abs_deviation(self._misfit(found.x, self.edge)[is_clear], scale="normal")
        self._noise = max(float(spread), 1e-4)
        self._covariance = _lasting_covariance(found.jac, found.fun, seconds)
        return True

    def response(self, dark: float, span: float) -> Response:
        scale, normal = float(np.linalg.norm(self._x[RESPONSE])), unit(self._x[RESPONSE])
        own = self._covariance[RESPONSE, RESPONSE]
        across = np.eye(3) - np.outer(normal, normal)
        return Response(
            normal,
            span * scale,
            dark + span * self._x[OFFSET],
            self.edge,
            self._noise / scale,
            float(np.sqrt(np.linalg.eigvalsh(across @ own @ across)[-1]) / scale),
            span * float(np.sqrt(normal @ own @ normal)),
            span * float(np.sqrt(self._covariance[OFFSET, OFFSET])),
        )


def _lasting_covariance(jacobian: Floats, residuals: Floats, seconds: Floats) -> Floats:
    """That of white errors, and on top the jackknife's over stretches of time."""
    information = jacobian.T @ jacobian + 1e-6 * np.eye(jacobian.shape[1])
    covariance, stretches = np.linalg.inv(information), seconds // LASTING_TIME
    for stretch in np.unique(stretches):
        own = np.flatnonzero(stretches == stretch)
        pull = jacobian[own].T @ np.clip(residuals[own], -3, 3)
        change = np.linalg.solve(information - jacobian[own].T @ jacobian[own], pull)
        covariance += np.outer(change, change)
    return np.asarray(covariance)

"""The true orbit, field and Sun, in GCRF. Only the IGRF's numbers are shared with the core."""

import warnings
from collections.abc import Callable

import erfa
import numpy as np
from scipy.interpolate import CubicSpline

from attiq.core.arrays import Floats, Mask
from attiq.core.igrf import IGRF_DEGREE, IGRF_TABLE, IGRF_YEARS
from attiq.core.rotations import about, inverse, lengths, multiply, rotate, unit
from attiq.core.time import julian_dates, parse_utc
from attiq.sim.keys import EARTH_RADIUS, Orbit

J2 = 1.08263e-3
IGRF_RADIUS = 6371200.0
SUN_RADIUS = 6.957e8
TT_MINUS_UTC = 69.184
EARTH_RATE = 7.292115e-5
OBLIQUITY = np.radians(23.4393)
X_AXIS, Y_AXIS, Z_AXIS = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)

# Seconds between the nodes of a spline: the field's is then good to 0.1 nT, the Sun's to 1e-9 rad.
FIELD_STEP, SUN_STEP = 20.0, 21600.0

_HALF_STEP = 0.05
_MODEL_DATES = np.array([parse_utc(f"{year}-01-01") for year in IGRF_YEARS]) / 1e9


class Sky:
    """A circular orbit whose node drifts with J2. Times are seconds since the orbit's epoch."""

    def __init__(self, orbit: Orbit, random: np.random.Generator) -> None:
        self._orbit = orbit
        node, phase = random.uniform(0, 2 * np.pi, 2)
        self._node = node if orbit.node is None else orbit.node
        self._phase = phase if orbit.phase is None else orbit.phase

    def orbit_frame(self, seconds: Floats) -> Floats:
        """The attitude of axes with x away from the Earth and z along the orbit's normal."""
        orbit = self._orbit
        travelled = 2 * np.pi / orbit.period * seconds
        drift = -1.5 * J2 * (EARTH_RADIUS / orbit.radius) ** 2 * np.cos(orbit.inclination)
        node = about(Z_AXIS, self._node + drift * travelled)
        plane = multiply(node, about(X_AXIS, orbit.inclination))
        return multiply(plane, about(Z_AXIS, self._phase + travelled))

    def position(self, seconds: Floats) -> Floats:
        x, y, z, w = self.orbit_frame(seconds).T
        outward = [1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)]
        return np.asarray(np.array(outward).T * self._radius(seconds))

    def velocity(self, seconds: Floats) -> Floats:
        later, earlier = (self.position(seconds + step) for step in (_HALF_STEP, -_HALF_STEP))
        return (later - earlier) / (2 * _HALF_STEP)

    def _radius(self, seconds: Floats) -> Floats | float:
        return self._orbit.radius

    def airspeed(self, seconds: Floats) -> Floats:
        """The velocity through air that turns with the Earth."""
        speed = 2 * np.pi * self._orbit.radius / self._orbit.period
        wind = EARTH_RATE * np.cross(Z_AXIS, self.position(seconds))
        return np.asarray(speed * rotate(self.orbit_frame(seconds), Y_AXIS) - wind)

    def sun_frame(self, seconds: Floats) -> Floats:
        """The attitude of axes with z to the Sun and y toward the ecliptic's north pole."""
        ecliptic = about(X_AXIS, OBLIQUITY)
        x, y, z = rotate(inverse(ecliptic), self.sun(seconds)[0]).T
        turned = multiply(ecliptic, about(Z_AXIS, np.arctan2(y, x) + np.pi / 2))
        return multiply(turned, about(X_AXIS, np.arccos(z)))

    def field(self, seconds: Floats) -> Floats:
        """The IGRF, in µT."""
        return _through_spline(self._exact_field, seconds, FIELD_STEP)

    def sun(self, seconds: Floats) -> tuple[Floats, Mask]:
        """Its direction, and whether all of its disc is clear of the Earth."""
        direction, share = self.sunlight(seconds)
        return direction, share >= 1

    def sunlight(self, seconds: Floats) -> tuple[Floats, Floats]:
        """The Sun's direction, and the share of its diameter that is clear of the Earth."""
        position = self.position(seconds)
        to_sun = _through_spline(self._apparent_sun, seconds, SUN_STEP) - position
        direction = unit(to_sun)
        radii = self.above_limb(direction, position) * lengths(to_sun) / SUN_RADIUS
        return direction, np.clip((radii + 1) / 2, 0, 1)

    def sun_strength(self, seconds: Floats) -> Floats:
        """Of its light, as a share of that at one astronomical unit."""
        distance = lengths(_through_spline(self._apparent_sun, seconds, SUN_STEP))
        return np.asarray((erfa.DAU / distance) ** 2)

    def above_limb(self, directions: Floats, position: Floats) -> Floats:
        """The angle from the edge of a spherical Earth up to each direction."""
        from_nadir = np.arccos(np.clip(-np.sum(directions * unit(position), axis=1), -1, 1))
        return np.asarray(from_nadir - np.arcsin(EARTH_RADIUS / self._orbit.radius))

    def _dates(self, seconds: Floats) -> tuple[Floats, Floats]:
        day, fraction = julian_dates(np.array(self._orbit.epoch))
        return day, fraction + seconds / 86400

    def _exact_field(self, seconds: Floats) -> Floats:
        day, fraction = self._dates(seconds)
        ends = [erfa.c2i00b(day, fraction[end]) for end in (0, -1)]
        progress = np.linspace(0, 1, len(seconds))[:, None, None]
        to_earth = erfa.rz(erfa.era00(day, fraction), ends[0] + progress * (ends[1] - ends[0]))
        position = erfa.rxp(to_earth, self.position(seconds))
        field = earth_fixed_field(position, self._orbit.epoch / 1e9 + seconds.mean())
        return np.asarray(erfa.trxp(to_earth, field))

    def _apparent_sun(self, seconds: Floats) -> Floats:
        with warnings.catch_warnings(action="ignore", category=erfa.ErfaWarning):  # after 2100
            earth, _ = erfa.epv00(*self._dates(seconds + TT_MINUS_UTC))
        light_time = lengths(earth["p"])[:, None] / erfa.DC
        return np.asarray((earth["v"] * light_time - earth["p"]) * erfa.DAU)


class OblateSky(Sky):
    """The circular orbit as J2 bends it, to first order (Brouwer, 1959). The orbit's radius is the
    mean semi-major axis. A plain circle strays from that path by tens of kilometres in an orbit."""

    def orbit_frame(self, seconds: Floats) -> Floats:
        orbit, size, latitude = self._orbit, self._size, self._latitude(seconds)
        cos, sin = np.cos(orbit.inclination), np.sin(orbit.inclination)
        wave = size * np.sin(2 * latitude)
        node = self._node + cos * (0.75 * wave - 3 * np.pi * size * seconds / orbit.period)
        inclination = orbit.inclination + 0.75 * size * cos * sin * np.cos(2 * latitude)
        plane = multiply(about(Z_AXIS, node), about(X_AXIS, inclination))
        return multiply(plane, about(Z_AXIS, latitude - (7 * cos**2 - 1) / 8 * wave))

    def _radius(self, seconds: Floats) -> Floats:
        square = np.cos(self._orbit.inclination) ** 2
        swing = (1 - square) * np.cos(2 * self._latitude(seconds)) - 3 * (3 * square - 1)
        return np.asarray(self._orbit.radius * (1 + self._size * swing / 4))[:, None]

    @property
    def _size(self) -> float:
        return J2 * (EARTH_RADIUS / self._orbit.radius) ** 2

    def _latitude(self, seconds: Floats) -> Floats:
        """The mean argument of latitude."""
        square = np.cos(self._orbit.inclination) ** 2
        rate = 2 * np.pi / self._orbit.period * (1 + 1.5 * self._size * (4 * square - 1))
        return np.asarray(self._phase + rate * seconds)


def _through_spline(exact: Callable[[Floats], Floats], seconds: Floats, step: float) -> Floats:
    """A smooth function of time, evaluated no more often than every `step`."""
    if not len(seconds):
        return np.empty((0, 3))
    first, last = seconds.min(), seconds.max()
    if last - first >= step * (len(seconds) - 1):
        return exact(seconds)
    nodes = step * np.arange(first // step - 1, last // step + 3)
    return np.asarray(CubicSpline(nodes, exact(nodes))(seconds))


def _coefficients(unix_seconds: float) -> Floats:
    """g and h, by degree and order."""
    first = np.clip(np.searchsorted(_MODEL_DATES, unix_seconds) - 1, 0, len(IGRF_TABLE) - 2)
    start, end = _MODEL_DATES[first : first + 2]
    progress = (unix_seconds - start) / (end - start)
    orders, degrees = np.triu_indices(IGRF_DEGREE + 1)
    square = np.zeros((IGRF_DEGREE + 1, IGRF_DEGREE + 1, 2))
    square[degrees[1:], orders[1:]] = (1 - progress) * IGRF_TABLE[first] + progress * IGRF_TABLE[
        first + 1
    ]
    return square


def earth_fixed_field(position: Floats, unix_seconds: float) -> Floats:
    """The IGRF in spherical coordinates, with Gauss-normalised Legendre functions."""
    radius = lengths(position)
    x, y, cos = position.T / radius
    sin, longitude = np.maximum(np.hypot(x, y), 1e-12), np.arctan2(y, x)
    m = np.arange(IGRF_DEGREE + 1)[:, None]
    cos_m, sin_m = np.cos(m * longitude), np.sin(m * longitude)
    p, dp, p_before, dp_before = np.zeros((4, len(m), len(radius)))
    p[0] = 1
    up, south, east = np.zeros((3, len(radius)))
    for n, terms in enumerate(_coefficients(unix_seconds)[1:], 1):
        k = ((n - 1) ** 2 - m**2) / ((2 * n - 1) * (2 * n - 3))
        p, p_before = cos * p - k * p_before, p
        dp, dp_before = cos * dp - sin * p_before - k * dp_before, dp
        p[n], dp[n] = sin**n, n * sin ** (n - 1) * cos
        g, h = terms.T
        falloff = (IGRF_RADIUS / radius) ** (n + 2)
        p_cos, p_sin = p * cos_m, p * sin_m
        up += falloff * (n + 1) * (g @ p_cos + h @ p_sin)
        south -= falloff * (g @ (dp * cos_m) + h @ (dp * sin_m))
        east += falloff * ((g * m.T[0]) @ p_sin - (h * m.T[0]) @ p_cos) / sin
    level = up * sin + south * cos
    along, across = cos_m[1], sin_m[1]
    return np.column_stack(
        [level * along - east * across, level * across + east * along, up * cos - south * sin]
    )

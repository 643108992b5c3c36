"""The Sun and the Earth's shadow."""

from typing import NamedTuple

from attiq.core.codes import Status
from attiq.core.types import Real, RealType, Vec3
from attiq.reference.environment.calendar import cycle, cycle_angle, julian_centuries
from attiq.reference.environment.earth import is_near_earth
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.screen import vec3_screened
from attiq.reference.math.trig import SinCos, sin_cos
from attiq.reference.math.vector import (
    vec3_cross,
    vec3_dot,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_unit,
)

ASTRONOMICAL_UNIT = 1.495978707e11
SUN_ANGULAR_DIAMETER = 9.301e-3
EQUATORIAL_RADIUS = 6378137
EQUATORIAL_OVER_POLAR = 1.003364
APPARENT_LAG = 8.56e-5

MEAN_LONGITUDE = cycle(280.46457166, 0.985609101980)
MEAN_ANOMALY = cycle(357.52688973, 0.985600251230)
PERTURBATIONS = (
    (cycle(157.225, 0.902518), 3.497e-5),  # Jupiter
    (cycle(207.852, 12.190749), 3.136e-5),  # the Moon
    (cycle(253.139, 1.233043), 2.676e-5),  # Venus
    (cycle(351.521, 0.616521), 2.343e-5),  # Venus
)


class Sunlight(NamedTuple):
    direction: Vec3
    fraction: Real


def perturbation_of_longitude(real: RealType, utc: int) -> Real:
    total = real(0)
    for argument, amplitude in PERTURBATIONS:
        total += amplitude * sin_cos(cycle_angle(real, argument, utc)).cos
    return total


def apparent_sun(real: RealType, utc: int) -> Vec3:
    t = julian_centuries(real, utc)
    e = 0.01671123 - 4.392e-5 * t
    anomaly = sin_cos(cycle_angle(real, MEAN_ANOMALY, utc))

    x = e * anomaly.cos
    centre = (e * anomaly.sin) * ((2 - (4 / 3) * (e * e)) + x * (2.5 + (13 / 3) * x))
    departure = (centre + perturbation_of_longitude(real, utc)) - APPARENT_LAG
    longitude = sin_cos(cycle_angle(real, MEAN_LONGITUDE, utc) + departure)

    obliquity = SinCos(0.39777697 - 2.0732e-4 * t, 0.91748214 + 8.988e-5 * t)
    direction = Vec3(longitude.cos, longitude.sin * obliquity.cos, longitude.sin * obliquity.sin)
    return vec3_scale(direction, ASTRONOMICAL_UNIT * (1 - x))


def geocentric_sun(real: RealType, utc: int) -> Vec3:
    return vec3_flush(vec3_unit(apparent_sun(real, utc)))


def sun_dimming(real: RealType, utc: int) -> Real:
    unit = real(ASTRONOMICAL_UNIT)
    return vec3_square(apparent_sun(real, utc)) / (unit * unit)


def stretched(v: Vec3) -> Vec3:
    return Vec3(v.x, v.y, v.z * EQUATORIAL_OVER_POLAR)


def lit_fraction(position: Vec3, to_sun: Vec3) -> Real:
    real = type(position.x)
    place = stretched(position)
    ray = vec3_unit(stretched(to_sun))
    along = vec3_dot(place, ray)
    if along >= 0:
        return real(1)
    square = vec3_square(place)
    across = real_sqrt(real_flush(vec3_square(vec3_cross(place, ray))))
    to_limb = real_sqrt(real_max(square - real(EQUATORIAL_RADIUS) * EQUATORIAL_RADIUS, 0))
    height = (across * to_limb + along * EQUATORIAL_RADIUS) / square
    return real_min(real_max(0.5 + height / SUN_ANGULAR_DIAMETER, 0), 1)


def find_sunlight(utc: int, position: Vec3) -> Sunlight | Status:
    place = vec3_flush(vec3_screened(position))
    if not is_near_earth(place):
        return Status.BAD_VALUE
    direction = vec3_flush(vec3_unit(vec3_subtract(apparent_sun(type(place.x), utc), place)))
    return Sunlight(direction, lit_fraction(place, direction))

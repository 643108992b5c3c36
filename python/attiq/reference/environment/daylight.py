"""The light that reaches a flat face: the Sun's, and the Sun's again by way of the Earth."""

from enum import Enum, auto
from typing import NamedTuple

from attiq.core.codes import Status
from attiq.core.types import Real, Vec3
from attiq.reference.environment.sun import find_sunlight, geocentric_sun
from attiq.reference.math.scalar import PI, real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.screen import vec3_screened
from attiq.reference.math.trig import atan2
from attiq.reference.math.vector import vec3_cross, vec3_dot, vec3_flush, vec3_scale, vec3_square

MEAN_RADIUS = 6.371e6
TWILIGHT_HEIGHT = 6e4
SUN_RADIUS = 4.7e-3
USUAL_LIMB = 0.92
USUAL_LIT = 0.6


class TimeOfDay(Enum):
    DAY = auto()
    TWILIGHT = auto()
    NIGHT = auto()


class Daylight(NamedTuple):
    time: TimeOfDay
    sun: Vec3
    down: Vec3
    limb: Real
    beside: Real
    lit: Real


class Sloped(NamedTuple):
    value: Real
    slope: Real


def rounded_ramp(cosine: Real, radius: Real) -> Sloped:
    if cosine >= radius:
        return Sloped(cosine, type(cosine)(1))
    risen = real_max(cosine + radius, 0)
    slope = risen / (radius + radius)
    return Sloped(real_flush((0.5 * risen) * slope), slope)


def time_at(place: Vec3, sun: Vec3) -> TimeOfDay:
    ray = real_sqrt(real_flush(vec3_square(vec3_cross(place, sun))))
    along = vec3_dot(place, sun)
    band = TWILIGHT_HEIGHT - SUN_RADIUS * along
    if along >= 0 or ray > MEAN_RADIUS + band:
        return TimeOfDay.DAY
    return TimeOfDay.TWILIGHT if ray > MEAN_RADIUS - band else TimeOfDay.NIGHT


def beside_of(limb: Real) -> Real:
    across = real_sqrt(1 - limb * limb)
    return (atan2(limb, across) - limb * across) / PI - (0.25 * limb) * (limb * limb)


def find_daylight(utc: int, position: Vec3) -> Daylight | Status:
    place = vec3_flush(vec3_screened(position))
    radius = real_sqrt(vec3_square(place))
    if radius <= 0:
        real = type(radius)
        sun, limb = geocentric_sun(real, utc), real(USUAL_LIMB)
        return Daylight(TimeOfDay.DAY, sun, place, limb, beside_of(limb), real(USUAL_LIT))
    if isinstance(light := find_sunlight(utc, place), Status):
        return light
    sun, down = light.direction, vec3_flush(vec3_scale(place, -1 / radius))
    limb = real_min(MEAN_RADIUS / radius, 1)
    lit = rounded_ramp(-vec3_dot(down, sun), 0.5 * real_sqrt(1.001 - limb * limb)).value
    return Daylight(time_at(place, sun), sun, down, limb, beside_of(limb), lit)


def view_factor(sky: Daylight, cosine: Real) -> Sloped:
    whole, ramp = sky.limb * sky.limb, rounded_ramp(cosine, sky.limb)
    beside = sky.beside / whole if abs(cosine) < sky.limb else type(cosine)(0)
    return Sloped(
        whole * ramp.value + beside * (whole - cosine * cosine),
        whole * ramp.slope - beside * (cosine + cosine),
    )

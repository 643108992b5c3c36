"""Free flight about an oblate Earth, by Nyström's integrator of the fourth order."""

from typing import NamedTuple

from attiq.core.types import Real, Vec3
from attiq.reference.math.scalar import real_flush, real_sqrt, real_within
from attiq.reference.math.vector import (
    vec3_add,
    vec3_add_scaled,
    vec3_cross,
    vec3_dot,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
)
from attiq.reference.orbit.state import OrbitVector

EARTH_GM = 3.986004418e14
EARTH_RADIUS = 6378137.0
EARTH_J2 = 1.08262668e-3
LOWEST_RADIUS = 6458137.0
CRUDE_ACCELERATION = 0.03


class Tide(NamedTuple):
    up: Vec3
    stiffness: Real


class FlightStep(NamedTuple):
    end: OrbitVector
    tides: tuple[Tide, Tide, Tide]
    duration: Real


def local_gravity(position: Vec3) -> Real:
    return EARTH_GM / vec3_square(position)


def radian_time(position: Vec3) -> Real:
    return real_sqrt(real_sqrt(vec3_square(position)) / local_gravity(position))


def escape_speed(position: Vec3) -> Real:
    return real_sqrt((2 * EARTH_GM) / real_sqrt(vec3_square(position)))


def is_aloft(position: Vec3) -> bool:
    return real_within(vec3_square(position), LOWEST_RADIUS * LOWEST_RADIUS, 1e9 * 1e9)


def orbit_vector_between(start: OrbitVector, end: OrbitVector) -> OrbitVector:
    return OrbitVector(*map(vec3_subtract, end, start))


def gravity_and_tide(pole: Vec3, position: Vec3) -> tuple[Vec3, Tide]:
    inverse = 1 / real_sqrt(vec3_square(position))
    up = vec3_flush(vec3_scale(position, inverse))
    central = (EARTH_GM * inverse) * inverse
    ratio = EARTH_RADIUS * inverse
    bulge = (1.5 * type(ratio)(EARTH_J2)) * (ratio * ratio)
    sine = real_flush(vec3_dot(up, pole))
    down = central * (1 + bulge * (1 - 5 * (sine * sine)))
    south = (central * bulge) * (2 * sine)
    local = Tide(up, (down + south * sine) * inverse)
    return vec3_add_scaled(vec3_scale(up, -down), pole, -south), local


def gravity_at(pole: Vec3, position: Vec3) -> Vec3:
    return gravity_and_tide(pole, position)[0]


def tidal_acceleration(local: Tide, offset: Vec3) -> Vec3:
    stretch = vec3_scale(local.up, 3 * vec3_dot(local.up, offset))
    return vec3_scale(vec3_subtract(stretch, offset), local.stiffness)


def coasted(start: OrbitVector, acceleration: Vec3, time: Real) -> Vec3:
    mean_velocity = vec3_add_scaled(start.velocity, acceleration, 0.5 * time)
    return vec3_add_scaled(start.position, mean_velocity, time)


def stepped(start: OrbitVector, first: Vec3, middle: Vec3, last: Vec3, time: Real) -> OrbitVector:
    early = vec3_add_scaled(first, middle, 2)
    whole = vec3_add(early, vec3_add_scaled(last, middle, 2))
    return OrbitVector(
        vec3_flush(coasted(start, vec3_scale(early, 1.0 / 3.0), time)),
        vec3_flush(vec3_add_scaled(start.velocity, whole, time / 6)),
    )


def fly(pole: Vec3, start: OrbitVector, duration: Real) -> FlightStep:
    first, at_first = gravity_and_tide(pole, start.position)
    middle, at_middle = gravity_and_tide(pole, coasted(start, first, 0.5 * duration))
    last, at_last = gravity_and_tide(pole, coasted(start, middle, duration))
    end = stepped(start, first, middle, last, duration)
    return FlightStep(end, (at_first, at_middle, at_last), duration)


def fly_deviation(step: FlightStep, start: OrbitVector) -> OrbitVector:
    first = tidal_acceleration(step.tides[0], start.position)
    middle = tidal_acceleration(step.tides[1], coasted(start, first, 0.5 * step.duration))
    last = tidal_acceleration(step.tides[2], coasted(start, middle, step.duration))
    return stepped(start, first, middle, last, step.duration)


def could_orbit(state: OrbitVector, margin: Real | float) -> bool:
    radius = real_sqrt(vec3_square(state.position))
    escape = escape_speed(state.position)
    grazing = escape * real_sqrt(EARTH_RADIUS / (radius + EARTH_RADIUS))
    up = vec3_scale(state.position, 1 / radius)
    level = real_sqrt(real_flush(vec3_square(vec3_cross(up, state.velocity))))
    speed = real_sqrt(vec3_square(state.velocity))
    is_near = level + margin >= 0.75 * grazing and speed - margin <= 1.1 * escape
    return is_aloft(state.position) and bool(is_near)

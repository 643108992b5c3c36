"""A position and a velocity with their covariance: the steps of a Kalman filter."""

from typing import NamedTuple

from attiq.core.types import Real, Vec3
from attiq.reference.math.factor import Factor, factor_add, factor_column, factor_start_of
from attiq.reference.math.factor_update import LinearRow, factor_measure
from attiq.reference.math.scalar import real_seconds, time_between
from attiq.reference.math.vector import vec3_add, vec3_add_scaled, vec3_flush, vec3_square
from attiq.reference.orbit.gravity import FlightStep, fly, fly_deviation
from attiq.reference.orbit.state import OrbitPoint, OrbitVector

POINT_STATES = 6
FIRST_POSITION = 0
FIRST_VELOCITY = 3


class OrbitVariances(NamedTuple):
    position: Real
    velocity: Real


def point_start(utc: int, mean: OrbitVector, each: OrbitVariances) -> OrbitPoint:
    zeros = [type(each.position)(0)] * factor_start_of(POINT_STATES)
    return OrbitPoint(utc, mean, Factor([each.position] * 3 + [each.velocity] * 3, zeros))


def orbit_vector_from(parts: list[Real]) -> OrbitVector:
    return OrbitVector(Vec3(*parts[:FIRST_VELOCITY]), Vec3(*parts[FIRST_VELOCITY:]))


def deviation_of(point: OrbitPoint, j: int) -> OrbitVector:
    return orbit_vector_from(factor_column(point.factor, j, POINT_STATES))


def point_variances(point: OrbitPoint, ahead: Real | float) -> OrbitVariances:
    position = velocity = type(point.factor.d[0])(0)
    for j, d in enumerate(point.factor.d):
        deviation = deviation_of(point, j)
        moved = vec3_add_scaled(deviation.position, deviation.velocity, ahead)
        position += d * vec3_square(moved)
        velocity += d * vec3_square(deviation.velocity)
    return OrbitVariances(position, velocity)


def start_with_noise(utc: int, step: FlightStep, density: Real) -> OrbitPoint:
    rounding, time = 3.6e-15, step.duration
    walk = density * abs(time)
    each = OrbitVariances(
        (walk * (time * time)) / 12 + rounding * vec3_square(step.end.position),
        walk + rounding * (vec3_square(step.end.velocity) + 1),
    )
    point = point_start(utc, step.end, each)
    for axis in range(3):
        point.factor.u[factor_start_of(FIRST_VELOCITY + axis) + axis] = 0.5 * time
    return point


def point_advance(start: OrbitPoint, pole: Vec3, utc: int, density: Real) -> OrbitPoint:
    step = fly(pole, start.mean, real_seconds(type(density), time_between(start.utc, utc)))
    end = start_with_noise(utc, step, density)
    for j, d in enumerate(start.factor.d):
        after = fly_deviation(step, deviation_of(start, j))
        factor_add(end.factor, [*after.position, *after.velocity], d)
    return end


def point_measure(point: OrbitPoint, first: int, innovation: Vec3, variance: Real) -> None:
    real = type(variance)
    rows = [
        LinearRow([real(i == state) for i in range(POINT_STATES)], part, variance)
        for state, part in enumerate(innovation, first)
    ]
    error = orbit_vector_from(factor_measure(point.factor, POINT_STATES, rows))
    point.mean = OrbitVector(*map(vec3_flush, map(vec3_add, point.mean, error)))

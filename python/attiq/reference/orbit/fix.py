"""A fix that has been checked, and turned into GCRF."""

from typing import NamedTuple

from attiq.core.codes import Status
from attiq.core.fields import real_screened
from attiq.core.types import Real, Vec3
from attiq.reference.environment.calendar import seconds_into_tick
from attiq.reference.environment.earth import earth_attitude, is_near_earth
from attiq.reference.math.quaternion import quat_rotate
from attiq.reference.math.scalar import real_flush, real_sqrt, real_within
from attiq.reference.math.screen import vec3_screened
from attiq.reference.math.vector import (
    vec3_add_scaled,
    vec3_flush,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.orbit.gravity import could_orbit, is_aloft
from attiq.reference.orbit.point import OrbitVariances
from attiq.reference.orbit.state import Fix, OrbitVector

EARTH_RATE = 7.292115e-5
GEOSTATIONARY_RADIUS = 42164e3
GEOSTATIONARY_BOX = 1e5
USUAL_SIGMA = 10
LARGEST_FIX_SIGMA = 1e6
VELOCITY_PER_POSITION = 0.01
ROTATION_SIGMA = 5e-7


class InertialFix(NamedTuple):
    utc: int
    measured: OrbitVector
    stated: OrbitVariances
    has_velocity: bool


def is_geostationary(position: Vec3) -> bool:
    height = real_sqrt(vec3_square(position)) - GEOSTATIONARY_RADIUS
    return bool(abs(height) < GEOSTATIONARY_BOX and abs(position.z) < GEOSTATIONARY_BOX)


def from_earth_fixed(utc: int, fixed: OrbitVector) -> OrbitVector:
    real = type(fixed.position.x)
    earth = earth_attitude(real, utc)
    east = Vec3(-fixed.position.y, fixed.position.x, real(0))
    position = vec3_add_scaled(fixed.position, east, EARTH_RATE * seconds_into_tick(real, utc))
    velocity = vec3_add_scaled(fixed.velocity, east, EARTH_RATE)
    return OrbitVector(*(vec3_flush(quat_rotate(earth, v)) for v in (position, velocity)))


def stated_variances(given: Real, position: Vec3) -> OrbitVariances:
    real = type(given)
    sigma = given if given > 0 else real(USUAL_SIGMA)
    variance = sigma * sigma + (real(ROTATION_SIGMA) * ROTATION_SIGMA) * vec3_square(position)
    return OrbitVariances(
        variance, (real(VELOCITY_PER_POSITION) * VELOCITY_PER_POSITION) * variance
    )


def read_fix(given: Fix, last_position: Vec3) -> tuple[InertialFix | Status, Vec3]:
    """And the position by which the next fix is found frozen."""
    sigma = real_flush(real_screened(given.sigma))
    raw = OrbitVector(
        vec3_flush(vec3_screened(given.position)),
        vec3_flush(vec3_screened(given.velocity)) if given.has_velocity else vec3_zero(sigma),
    )
    if not (
        is_near_earth(raw.position)
        and real_within(sigma, 0, LARGEST_FIX_SIGMA)
        and real_within(vec3_square(raw.velocity), 0, 1e12)
    ):
        return Status.BAD_VALUE, last_position
    if vec3_square(vec3_subtract(raw.position, last_position)) <= 0 and not (
        given.is_earth_fixed and is_geostationary(raw.position)
    ):
        return Status.FROZEN, last_position
    measured = from_earth_fixed(given.utc, raw) if given.is_earth_fixed else raw
    fix = InertialFix(
        given.utc, measured, stated_variances(sigma, raw.position), given.has_velocity
    )
    is_possible = could_orbit(measured, 0) if given.has_velocity else is_aloft(measured.position)
    return fix if is_possible else Status.OUTLIER, raw.position

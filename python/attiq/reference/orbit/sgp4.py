"""Near-Earth SGP4: the periodic effects of J₂ and J₃, and the turn into GCRF."""

from typing import NamedTuple

from attiq.core.codes import OrbitSource, Status
from attiq.core.elements import MeanElements
from attiq.core.types import Real, RealType, Vec3
from attiq.reference.environment.calendar import julian_centuries
from attiq.reference.environment.earth import earth_tilt
from attiq.reference.math.quaternion import quat_rotate, quat_unit
from attiq.reference.math.scalar import (
    real_epsilon,
    real_flush,
    real_max,
    real_min,
    real_seconds,
    real_sqrt,
    real_within,
    time_between,
)
from attiq.reference.math.trig import SinCos, sin_cos, sin_cos_sum
from attiq.reference.math.vector import vec3_add_scaled, vec3_flush, vec3_scale, vec3_square
from attiq.reference.orbit.secular import (
    SGP4_A30_OVER_K2,
    SGP4_K2,
    SGP4_KE,
    SGP4_RADIUS,
    DriftedElements,
    drift_elements,
)
from attiq.reference.orbit.state import OrbitEstimate, OrbitVector

FRESH_SIGMA = 1500
KEPLER_ROUNDS = 8
OLDEST_ELEMENTS = 100.0 * 86400.0
AGEING = 1500.0 / 86400.0
DRAG_ERROR = 0.25


class Ellipse(NamedTuple):
    axis: Real
    along: Real
    across: Real


class PolarMotion(NamedTuple):
    radius: Real
    climb: Real
    speed: Real
    latitude: SinCos
    parameter: Real
    beta: Real


def solve_kepler(shape: Ellipse, latitude: Real) -> SinCos:
    angle = mean = sin_cos(latitude)
    lead = type(latitude)(0)
    for _ in range(KEPLER_ROUNDS):
        miss = (shape.along * angle.sin - shape.across * angle.cos) - lead
        if abs(miss) <= real_epsilon(miss):
            break
        lead += miss / (1 - (shape.along * angle.cos + shape.across * angle.sin))
        angle = sin_cos_sum(mean, sin_cos(lead))
    return angle


def one_plus_cosine(angle: SinCos) -> Real:
    rough = 1 + angle.cos
    return 0.5 * (rough * rough + angle.sin * angle.sin)


def long_period_motion(mean: DriftedElements) -> PolarMotion:
    e, theta, perigee = mean.eccentricity, mean.inclination.cos, sin_cos(mean.perigee)
    pear = ((0.25 * SGP4_A30_OVER_K2) * mean.inclination.sin) / (mean.axis * (1 - e * e))
    shape = Ellipse(mean.axis, e * perigee.cos, e * perigee.sin + pear)
    tilt = (1.5 + 2.5 * theta) / real_max(one_plus_cosine(mean.inclination), real_epsilon(e))
    angle = solve_kepler(shape, mean.latitude + (pear * shape.along) * tilt)

    e_cos = shape.along * angle.cos + shape.across * angle.sin
    e_sin = shape.along * angle.sin - shape.across * angle.cos
    beta_square = 1 - (shape.along * shape.along + shape.across * shape.across)
    nearness = 1 / (1 - e_cos)
    beta, radius = real_sqrt(real_max(beta_square, 0)), shape.axis * (1 - e_cos)
    bend = e_sin / (1 + beta)
    return PolarMotion(
        radius=radius,
        climb=(real_sqrt(shape.axis) * e_sin) / radius,
        speed=(real_sqrt(shape.axis) * beta) / radius,
        latitude=SinCos(
            nearness * ((angle.sin - shape.across) - shape.along * bend),
            nearness * ((angle.cos - shape.along) + shape.across * bend),
        ),
        parameter=shape.axis * beta_square,
        beta=beta,
    )


def short_period_state(mean: DriftedElements, motion: PolarMotion, equinox: Real) -> OrbitVector:
    real, theta = type(equinox), mean.inclination.cos
    c = theta * theta
    flat = 3 * c - 1
    twice = sin_cos_sum(motion.latitude, motion.latitude)
    first = SGP4_K2 / motion.parameter
    second = first / motion.parameter
    rate = first / (mean.axis * real_sqrt(mean.axis))
    radius = motion.radius * (1 - (1.5 * second) * (motion.beta * flat)) + (0.5 * first) * (
        (1 - c) * twice.cos
    )
    climb = motion.climb - rate * ((1 - c) * twice.sin)
    speed = motion.speed + rate * ((1 - c) * twice.cos + 1.5 * flat)
    sway = (1.5 * second) * theta
    lag = (second * (0.25 - 1.75 * c)) * twice.sin
    nod = (sway * mean.inclination.sin) * twice.cos
    u = sin_cos_sum(motion.latitude, sin_cos(real_flush(lag)))
    i = sin_cos_sum(mean.inclination, sin_cos(real_flush(nod)))
    node = sin_cos(real_flush(mean.node + (sway * twice.sin + equinox)))

    ascending = Vec3(node.cos, node.sin, real(0))
    highest = Vec3(-node.sin * i.cos, node.cos * i.cos, i.sin)
    up = vec3_add_scaled(vec3_scale(ascending, u.cos), highest, u.sin)
    ahead = vec3_add_scaled(vec3_scale(highest, u.cos), ascending, -u.sin)
    velocity = vec3_add_scaled(vec3_scale(up, climb), ahead, speed)
    return OrbitVector(
        vec3_scale(up, radius * SGP4_RADIUS),
        vec3_scale(velocity, (real(SGP4_KE) * SGP4_RADIUS) / 60),
    )


def equation_of_origins(real: RealType, utc: int) -> Real:
    t = julian_centuries(real, utc)
    return t * (-2.2361705e-2 - 6.7707e-6 * t)


def sigma_of_elements(mean: DriftedElements, age: Real) -> Real:
    axis = mean.axis * SGP4_RADIUS
    grown = AGEING * age + DRAG_ERROR * (abs(mean.dragged) * axis)
    return real_min(FRESH_SIGMA + grown, 1.5 * axis)


def sgp4_estimate(elements: MeanElements, utc: int) -> OrbitEstimate | Status:
    real = type(elements.drag)
    age = abs(real_seconds(real, time_between(elements.epoch, utc)))
    if elements.mean_motion == 0 or age > OLDEST_ELEMENTS:
        return Status.NO_ORBIT
    if isinstance(mean := drift_elements(elements, utc), Status):
        return mean
    state = short_period_state(mean, long_period_motion(mean), equation_of_origins(real, utc))
    if not (
        real_within(vec3_square(state.position), SGP4_RADIUS * SGP4_RADIUS, 1e16)
        and real_within(vec3_square(state.velocity), 0, 1e9)
    ):
        return Status.DECAYED
    tilt = quat_unit(earth_tilt(real, utc))
    position, velocity = (vec3_flush(quat_rotate(tilt, each)) for each in state)
    return OrbitEstimate(position, velocity, sigma_of_elements(mean, age), OrbitSource.ELEMENTS)

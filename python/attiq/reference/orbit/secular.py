"""SGP4's mean elements at a time. The symbols are those of Hoots and Roehrich (1980)."""

from dataclasses import dataclass
from typing import NamedTuple

from attiq.core.codes import Status
from attiq.core.elements import MeanElements
from attiq.core.types import Real, RealType
from attiq.reference.environment.calendar import (
    DAYS_PER_TICK,
    J2000,
    UNITS_PER_DEGREE,
    Cycle,
    cycle_angle,
    seconds_into_tick,
)
from attiq.reference.math.scalar import (
    PI,
    real_flush,
    real_max,
    real_min,
    real_seconds,
    real_sqrt,
    real_within,
    time_between,
)
from attiq.reference.math.trig import SinCos, sin_cos

SGP4_RADIUS = 6378135.0
SGP4_KE = 0.07436691613317342
SGP4_K2 = 5.41308e-4
SGP4_A30_OVER_K2 = 2.53881e-6 / 5.41308e-4
SGP4_K4 = 0.375 * 1.65597e-6
KILOMETRE = 1000.0 / 6378135.0

SURFACE_MOTION = 1704364172
DEEP_MOTION = 600000000
MOTION_UNIT = (6.283185307179586 / 1440.0) * 1e-8
MOTION_PER_TICK = int((360e-8 * DAYS_PER_TICK) * (UNITS_PER_DEGREE * 65536.0))

DEEP_PERIOD = 225
ROOT_ROUNDS = 4
SMALL_ECCENTRICITY = 1e-4
LOW_PERIGEE = 220


@dataclass
class DriftedElements:
    axis: Real
    eccentricity: Real
    inclination: SinCos
    node: Real
    perigee: Real
    latitude: Real
    dragged: Real


class BrouwerElements(NamedTuple):
    motion: Real
    slowing: Real
    height: Real
    perigee_height: Real
    e: Real
    beta_square: Real
    drag: Real
    inclination: SinCos


class Atmosphere(NamedTuple):
    s: Real
    xi: Real
    eta: Real
    density: Real
    psi_square: Real
    weighted: Real


def keplerian_height(real: RealType, motion: int) -> Real:
    x = real(SURFACE_MOTION - motion) / real(motion)
    wanted = x * (2 + x)
    h = (2 * x) / 3
    for _ in range(ROOT_ROUNDS):
        axis = 1 + h
        h -= (h * (3 + h * (3 + h)) - wanted) / (3 * (axis * axis))
    return h


def quadratic(x: Real, constant: Real | float, linear: Real | float, square: Real | float) -> Real:
    return constant + x * (linear + x * square)


def recover_brouwer(given: MeanElements) -> BrouwerElements:
    real, e = type(given.drag), real_flush(given.eccentricity)
    beta_square = 1 - e * e
    inclination = sin_cos(real_flush(given.inclination))
    theta = inclination.cos
    oblateness = ((1.5 * real(SGP4_K2)) * (3 * (theta * theta) - 1)) / (
        beta_square * real_sqrt(beta_square)
    )
    h1 = keplerian_height(real, given.mean_motion)
    a1 = 1 + h1
    delta1 = oblateness / (a1 * a1)
    a0 = a1 * (1 - delta1 * quadratic(delta1, 1.0 / 3.0, 1, 134.0 / 81.0))
    delta0 = oblateness / (a0 * a0)
    height = h1 + a1 * (delta0 * quadratic(delta0, 2.0 / 3.0, -1.0 / 9.0, 4.0 / 81.0))
    return BrouwerElements(
        motion=(real(given.mean_motion) * MOTION_UNIT) / (1 + delta0),
        slowing=delta0 / (1 + delta0),
        height=height,
        perigee_height=height - (1 + height) * e,
        e=e,
        beta_square=beta_square,
        drag=real_flush(given.drag),
        inclination=inclination,
    )


def keplerian_turn(given: MeanElements, utc: int) -> Real:
    real = type(given.drag)
    revolution = Cycle(0, (given.mean_motion * MOTION_PER_TICK) >> 16)
    from_j2000 = time_between(time_between(J2000, given.epoch), utc)
    rate = (real(given.mean_motion) * MOTION_UNIT) / 60
    return cycle_angle(real, revolution, from_j2000) + rate * seconds_into_tick(real, from_j2000)


def precess(
    given: MeanElements, orbit: BrouwerElements, utc: int, minutes: Real
) -> DriftedElements:
    theta = orbit.inclination.cos
    c = theta * theta
    p = (1 + orbit.height) * orbit.beta_square
    j2 = SGP4_K2 / (p * p)
    j22 = j2 * j2
    j4 = SGP4_K4 / ((p * p) * (p * p))
    anomaly = real_sqrt(orbit.beta_square) * (
        j2 * (4.5 * c - 1.5) + (0.1875 * j22) * quadratic(c, 13, -78, 137)
    )
    perigee = (j2 * (7.5 * c - 1.5) + (0.1875 * j22) * quadratic(c, 7, -114, 395)) + (
        1.25 * j4
    ) * quadratic(c, 3, -36, 49)
    node = theta * ((-3 * j2 + j22 * (6 - 28.5 * c)) + j4 * (7.5 - 17.5 * c))
    turn = orbit.motion * minutes
    lead = anomaly - orbit.slowing / (1 - orbit.slowing)
    argument = real_flush(given.perigee + perigee * turn)
    return DriftedElements(
        axis=1 + orbit.height,
        eccentricity=orbit.e,
        inclination=orbit.inclination,
        node=real_flush(given.node + node * turn),
        perigee=argument,
        latitude=((given.mean_anomaly + lead * turn) + argument) + keplerian_turn(given, utc),
        dragged=type(turn)(0),
    )


def atmosphere_of(orbit: BrouwerElements) -> Atmosphere:
    kilometre = type(orbit.e)(KILOMETRE)
    usual = 78 * kilometre
    base = real_max(real_min(orbit.perigee_height - usual, usual), 20 * kilometre)
    xi = 1 / (orbit.height - base)
    eta = ((1 + orbit.height) * orbit.e) * xi
    ratio = (120 * kilometre - base) * xi
    density = orbit.drag * ((ratio * ratio) * (ratio * ratio))
    psi = abs(((orbit.perigee_height - base) * xi) * (1 + eta))
    weighted = density / (((psi * psi) * psi) * real_sqrt(psi))
    return Atmosphere(1 + base, xi, eta, density, psi, weighted)


def decay_rate(orbit: BrouwerElements, air: Atmosphere) -> Real:
    c = orbit.inclination.cos * orbit.inclination.cos
    square = real_flush(air.eta * air.eta)
    spherical = (1 + 1.5 * square) + (orbit.e * air.eta) * (4 + square)
    oblate = (((0.75 * type(c)(SGP4_K2)) * air.xi) / air.psi_square) * (
        (3 * c - 1) * quadratic(square, 8, 24, 3)
    )
    return (air.weighted * orbit.motion) * ((1 + orbit.height) * spherical + oblate)


def rounding_rate(orbit: BrouwerElements, air: Atmosphere, perigee: SinCos) -> Real:
    c = orbit.inclination.cos * orbit.inclination.cos
    axis = 1 + orbit.height
    square, mixed = air.eta * air.eta, orbit.e * air.eta
    spherical = air.eta * (2 + 0.5 * square) + orbit.e * (0.5 + 2 * square)
    steady = (3 - 9 * c) * ((1 + 1.5 * square) - mixed * (2 + 0.5 * square))
    twice = 2 * (perigee.cos * perigee.cos) - 1
    turning = ((0.75 * (1 - c)) * twice) * real_flush(2 * square - mixed * (1 + square))
    oblate = (((2 * SGP4_K2) * air.xi) / (axis * air.psi_square)) * (steady + turning)
    return (((2 * orbit.motion) * air.weighted) * (axis * orbit.beta_square)) * (spherical - oblate)


def add_uneven_drag(
    given: MeanElements,
    orbit: BrouwerElements,
    air: Atmosphere,
    shift_time: Real,
    mean: DriftedElements,
) -> None:
    e, eta = orbit.e, air.eta
    first = sin_cos(real_flush(given.mean_anomaly))
    anomaly = mean.latitude - mean.perigee
    shift = type(e)(0)
    if e > SMALL_ECCENTRICITY:
        cosine = sin_cos(anomaly).cos
        now, then = 1 + eta * cosine, 1 + eta * first.cos
        cubes = (cosine - first.cos) * (now * (now + then) + then * then)
        pear = ((air.xi * SGP4_A30_OVER_K2) * (orbit.motion * orbit.inclination.sin)) * shift_time
        shift = (air.density / e) * real_flush(pear - (2.0 / 3.0) * cubes)
    c5 = ((2 * air.weighted) * ((1 + orbit.height) * orbit.beta_square)) * (
        (1 + 2.75 * (eta * (eta + e))) + real_flush(e * eta) * (eta * eta)
    )
    mean.perigee -= shift
    mean.eccentricity -= c5 * (sin_cos(anomaly + shift).sin - first.sin)


def late_drag(orbit: BrouwerElements, air: Atmosphere, x: Real) -> tuple[Real, Real]:
    axis = 1 + orbit.height
    d2 = 4 * (axis * air.xi)
    d3 = ((d2 * air.xi) * (17 * axis + air.s)) / 3
    d4 = (((d2 * d2) * air.xi) * (221 * axis + 31 * air.s)) / 24
    l4 = (0.75 * d3 + 3 * d2) + 2.5
    l5 = (0.6 * d4 + 2.4 * d3) + quadratic(d2, 3, 6, 1.2)
    return (x * x) * quadratic(x, d2, d3, d4), (x * x) * quadratic(x, d2 + 2, l4, l5)


def add_drag(
    given: MeanElements, orbit: BrouwerElements, minutes: Real, mean: DriftedElements
) -> bool:
    real, air = type(minutes), atmosphere_of(orbit)
    perigee = sin_cos(real_flush(given.perigee))
    x = real_flush(decay_rate(orbit, air) * minutes)
    turn = orbit.motion * minutes
    shrinking, gain = x, 1.5 * x
    mean.eccentricity -= rounding_rate(orbit, air, perigee) * minutes
    if orbit.perigee_height >= LOW_PERIGEE * real(KILOMETRE):
        add_uneven_drag(given, orbit, air, perigee.cos * minutes, mean)
        late_shrinking, late_gain = late_drag(orbit, air, x)
        shrinking, gain = shrinking + late_shrinking, gain + late_gain
    regression = ((10.5 * real(SGP4_K2)) * orbit.inclination.cos) / (
        (mean.axis * mean.axis) * orbit.beta_square
    )
    mean.node -= regression * (x * turn)
    mean.dragged = real_flush(gain * turn)
    mean.latitude += mean.dragged
    mean.axis *= (1 - shrinking) * (1 - shrinking)
    return bool(shrinking < 1)


def drift_elements(elements: MeanElements, utc: int) -> DriftedElements | Status:
    if elements.mean_motion < DEEP_MOTION:
        return Status.DEEP_SPACE
    if elements.mean_motion >= SURFACE_MOTION:
        return Status.DECAYED
    orbit = recover_brouwer(elements)
    period = (2 * PI) / orbit.motion
    if period >= DEEP_PERIOD:
        return Status.DEEP_SPACE
    minutes = real_seconds(type(period), time_between(elements.epoch, utc)) / 60
    mean = precess(elements, orbit, utc, minutes)
    if not (
        add_drag(elements, orbit, minutes, mean) and real_within(mean.eccentricity, -0.001, 0.999)
    ):
        return Status.DECAYED
    mean.eccentricity = real_max(mean.eccentricity, 1e-6)
    is_buried = mean.axis * (1 - mean.eccentricity) < 1
    return Status.DECAYED if is_buried and abs(minutes) > period else mean

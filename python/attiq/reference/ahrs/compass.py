"""Heading from the compass, trusted as far as the field keeps its shape."""

from dataclasses import replace

from attiq.core.codes import Frame, Status
from attiq.core.types import Mat3, Real, Vec3, vec3_of
from attiq.reference.ahrs.correction import correct, realign
from attiq.reference.ahrs.fit import fit_compass
from attiq.reference.ahrs.rest import note_field
from attiq.reference.ahrs.state import (
    Ahrs,
    Compass,
    Shape,
    WindowMean,
    blend,
    shape_square,
    tilt_variance_of,
)
from attiq.reference.estimator.filtering import attitude_of
from attiq.reference.filters.observation import Observation
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.math.factor_update import LinearRow
from attiq.reference.math.quaternion import quat_from_angle, quat_multiply, quat_rotate_back
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.trig import atan2, sin_cos
from attiq.reference.math.vector import vec3_cross, vec3_dot, vec3_scale, vec3_square
from attiq.reference.monitor.gate import refuse
from attiq.reference.solvers.solvers import Pair
from attiq.reference.state import Estimator
from attiq.settings.structs import AhrsSettings

DISTURBANCE_TIME = 2
SLIGHT_DEPARTURE = 0.03
OTHER_FIELD = 0.1
GROSS_DEPARTURE = 0.3
KNOWN_TIME = 60
RIVAL_TIME = 3
LEAST_PROOF = 2
MOST_PROOF = 20
PROVING_RATE = 0.3
PROOF_AT_REST = 0.2
ASTRAY_ANGLE = 0.15
REFUSED_ANGLE = 0.5


def departure_from(shape: Shape, observed: Shape) -> Real:
    across, down = observed.horizontal - shape.horizontal, observed.vertical - shape.vertical
    whole = real_max(shape_square(shape), 1e-24)
    return real_flush(real_sqrt(real_min(across * across + down * down, whole) / whole))


def learn_shape(shape: Shape, observed: Shape, weight: Real, memory: float) -> None:
    shape.weight = real_min(shape.weight + weight, memory)
    shape.horizontal = blend(shape.horizontal, observed.horizontal, weight / shape.weight)
    shape.vertical = blend(shape.vertical, observed.vertical, weight / shape.weight)


def motion_in(mean: WindowMean) -> Real:
    return real_min(real_sqrt(vec3_square(mean.spin)) / PROVING_RATE, 1)


def proof_in(mean: WindowMean) -> Real:
    return real_max(motion_in(mean), PROOF_AT_REST) * mean.duration


def weigh_rival(compass: Compass, observed: Shape, mean: WindowMean) -> None:
    zero = type(mean.duration)(0)
    if departure_from(compass.rival, observed) > OTHER_FIELD:
        compass.rival = replace(observed)
    known, rival = compass.known, compass.rival
    learn_shape(rival, observed, mean.duration, RIVAL_TIME)
    if departure_from(known, rival) <= OTHER_FIELD:
        if compass.astray <= 0:
            known.proof = real_min(known.proof + proof_in(mean), MOST_PROOF)
        rival.proof = zero
        return
    rival.proof = real_flush(rival.proof + motion_in(mean) * mean.duration)
    if rival.proof >= known.proof + LEAST_PROOF:
        compass.known, compass.disturbance = replace(rival), zero
        compass.astray = rival.proof + LEAST_PROOF


def watch_shape(compass: Compass, observed: Shape, tilt_variance: Real, duration: Real) -> Real:
    remembered = compass.disturbance * (1 - duration / DISTURBANCE_TIME)
    compass.disturbance = real_flush(real_max(departure_from(compass.known, observed), remembered))
    doubt = compass.disturbance * compass.disturbance + tilt_variance
    trust = 1 / (1 + doubt / (type(doubt)(SLIGHT_DEPARTURE) * SLIGHT_DEPARTURE))
    learn_shape(compass.known, observed, trust * duration, KNOWN_TIME)
    return doubt


def heading_variance(ahrs: Ahrs, mean: WindowMean, doubt: Real) -> Real:
    known, noise = ahrs.compass.known, ahrs.settings.field_noise
    level = (known.horizontal * known.horizontal) / real_max(shape_square(known), 1e-24)
    density = noise * noise + DISTURBANCE_TIME * doubt
    return real_min((mean.variance + density / mean.duration) / real_max(level, 1e-12), 1e8)


def magnetic_north(settings: AhrsSettings) -> Vec3:
    east, zero = sin_cos(real_flush(settings.declination)), settings.real(0)
    if settings.frame == Frame.NED:
        return Vec3(east.cos, east.sin, zero)
    return Vec3(east.sin, east.cos, zero)


def observe_heading(estimator: Estimator, north: Vec3, angle: Real, variance: Real) -> Observation:
    axis = vec3_of(estimator.real, (0, 0, 1))
    innovation = quat_from_angle(vec3_scale(axis, angle))
    body = quat_rotate_back(quat_multiply(innovation, attitude_of(estimator)), north)
    row = LinearRow(list(axis), angle, variance)
    return Observation([row], 1, innovation, Pair(body, north), is_local=True)


def correct_heading(
    ahrs: Ahrs, estimator: Estimator, mean: WindowMean, field: Vec3, variance: Real
) -> Status:
    compass, north, zero = ahrs.compass, magnetic_north(ahrs.settings), estimator.real(0)
    angle = real_flush(atan2(vec3_cross(field, north).z, vec3_dot(field, north)))
    sigma = real_sqrt(real_max(estimator.covariance.attitude.z.z, 0))
    excess = abs(angle) - 3 * sigma
    if excess <= ASTRAY_ANGLE:
        compass.astray = zero
    elif compass.disturbance < OTHER_FIELD:
        compass.astray += proof_in(mean)
    observed = observe_heading(estimator, north, angle, variance)
    if compass.needs_north or compass.astray >= compass.known.proof + LEAST_PROOF:
        realign(ahrs, estimator, observed.innovation, tilt_variance_of(estimator))
        observed = observe_heading(estimator, north, zero, variance)
        compass.needs_north, compass.astray = False, zero
    elif excess > REFUSED_ANGLE:
        return refuse(estimator.monitor, mean.vector, Status.OUTLIER)
    estimator.monitor.modes.is_fixed = estimator.monitor.modes.is_fixed or bool(
        variance < UNKNOWN_VARIANCE
    )
    return correct(ahrs, estimator, mean.vector, observed)


def shape_of(field: Vec3) -> Shape:
    horizontal, zero = real_sqrt(field.x * field.x + field.y * field.y), type(field.z)(0)
    return Shape(real_flush(horizontal), field.z, zero, zero)


def use_compass(ahrs: Ahrs, estimator: Estimator, mean: WindowMean, axes: Mat3) -> Status:
    compass = ahrs.compass
    if compass.needs_north:
        compass.disturbance = estimator.real(0)
    if compass.known.weight <= 0 or (compass.needs_north and compass.known.proof < LEAST_PROOF):
        compass.known = shape_of(mean.turned)
    strength = real_sqrt(real_max(shape_square(compass.known), 1e-24))
    field = fit_compass(compass.fit, ahrs.settings, mean, axes, strength)
    observed = shape_of(field)
    note_field(ahrs.rest, mean, strength)
    weigh_rival(compass, observed, mean)
    doubt = watch_shape(compass, observed, tilt_variance_of(estimator), mean.duration)
    if compass.disturbance > GROSS_DEPARTURE and not compass.needs_north:
        return refuse(estimator.monitor, mean.vector, Status.OUTLIER)
    return correct_heading(ahrs, estimator, mean, field, heading_variance(ahrs, mean, doubt))

"""What a controller asks for."""

from typing import NamedTuple

from attiq.core.codes import Status
from attiq.core.fields import real_screened
from attiq.core.types import Mat3, Quat, Real, Vec3
from attiq.reference.environment.earth import is_near_earth
from attiq.reference.environment.magnetic_field import find_magnetic_field
from attiq.reference.environment.sun import Sunlight, find_sunlight, geocentric_sun
from attiq.reference.estimator.filtering import attitude_variance, filter_of
from attiq.reference.estimator.prediction import Prediction, predict_motion, unknown_turn
from attiq.reference.estimator.report import reported_flags, sigma_about_axes
from attiq.reference.math.quaternion import (
    quat_axes,
    quat_conjugate,
    quat_identity,
    quat_rotate_back,
)
from attiq.reference.math.rotations import quat_from_matrix, quat_product
from attiq.reference.math.scalar import PI, real_flush, real_min, real_sqrt, real_within
from attiq.reference.math.screen import vec3_screened
from attiq.reference.math.vector import (
    vec3_add,
    vec3_all,
    vec3_cross,
    vec3_flush,
    vec3_perpendicular,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_unit,
    vec3_zero,
)
from attiq.reference.monitor.modes import sigma_is_below
from attiq.reference.monitor.sensors import is_trusted
from attiq.reference.orbit.state import OrbitEstimate
from attiq.reference.sensors.reference import utc_at
from attiq.reference.state import Estimator

SLOWEST_LEVEL = 1
SUN_MODEL_SIGMA = 1e-4
FIELD_TURN = 3


class Pointing(NamedTuple):
    quaternion: Quat
    rate: Vec3
    sigma: Vec3
    rate_sigma: Vec3
    mode: int
    flags: int
    is_trusted: bool


class SunInBody(NamedTuple):
    direction: Vec3
    sigma: Real
    fraction: Real
    is_eclipsed: bool
    has_place: bool


class FieldInBody(NamedTuple):
    vector: Vec3
    sigma: Real


class MovingFrame(NamedTuple):
    attitude: Quat
    rate: Vec3
    variance: Real


def get_time(estimator: Estimator) -> int:
    return estimator.monitor.clock.now


def describe_pointing(estimator: Estimator, ahead: Prediction) -> Pointing:
    has_sigma, turn = filter_of(estimator).covariance is not None, ahead.turn_variance
    sigma = sigma_about_axes(estimator, quat_axes(ahead.attitude), turn)
    rate_sigma = Vec3(*map(real_sqrt, ahead.rate_variance if has_sigma else vec3_zero(turn)))
    total = vec3_square(sigma) if has_sigma else 3 * turn
    is_sure = turn < unknown_turn(estimator) and sigma_is_below(
        total, 2 * estimator.settings.max_sigma
    )
    trust = bool(is_trusted(estimator.monitor) and is_sure)
    mode, flags = estimator.monitor.modes.mode, reported_flags(estimator)
    return Pointing(ahead.attitude, ahead.rate, sigma, rate_sigma, mode, flags, trust)


def predict_pointing(estimator: Estimator, time: int) -> tuple[Pointing, Status]:
    ahead, status = predict_motion(estimator, time)
    return describe_pointing(estimator, ahead), status


def read_place(given: OrbitEstimate) -> OrbitEstimate | Status:
    position, velocity = (vec3_flush(vec3_screened(each)) for each in given[:2])
    sigma = real_flush(real_screened(given.sigma))
    if vec3_square(position) <= 0:
        return Status.NO_ORBIT
    is_sound = (
        is_near_earth(position)
        and real_within(vec3_square(velocity), 0, 1e12)
        and real_within(sigma, 0, 1e12)
    )
    return OrbitEstimate(position, velocity, sigma, given.source) if is_sound else Status.BAD_VALUE


def vertical_variance(place: OrbitEstimate) -> Real:
    return real_flush((place.sigma * place.sigma) / vec3_square(place.position))


def find_orbit_frame(given: OrbitEstimate) -> MovingFrame | Status:
    if isinstance(place := read_place(given), Status):
        return place
    inverse = 1 / real_sqrt(vec3_square(place.position))
    down = vec3_flush(vec3_scale(place.position, -inverse))
    level = vec3_flush(vec3_cross(down, place.velocity))
    if vec3_square(level) < SLOWEST_LEVEL:
        return Status.NO_ORBIT
    right = vec3_unit(level)
    if isinstance(turn := quat_from_matrix(Mat3(vec3_cross(right, down), right, down)), Status):
        return Status.NO_ORBIT
    return MovingFrame(quat_conjugate(turn), vec3_scale(level, -inverse), vertical_variance(place))


def predict_in_orbit_frame(
    estimator: Estimator, time: int, place: OrbitEstimate
) -> tuple[Pointing, Status]:
    frame, placed, zero = find_orbit_frame(place), Status.OK, estimator.real(0)
    if isinstance(frame, Status):
        placed = frame
        frame = MovingFrame(quat_identity(zero), vec3_zero(zero), unknown_turn(estimator))
    ahead, status = predict_motion(estimator, time)
    ahead.turn_variance += frame.variance
    turn = real_min(attitude_variance(estimator) + ahead.turn_variance, 2)
    ahead.rate = vec3_flush(vec3_subtract(ahead.rate, quat_rotate_back(ahead.attitude, frame.rate)))
    by_turn = real_flush(turn * vec3_square(frame.rate))
    ahead.rate_variance = vec3_add(ahead.rate_variance, vec3_all(by_turn))
    quaternion = quat_product(quat_conjugate(frame.attitude), ahead.attitude)
    return describe_pointing(estimator, ahead)._replace(quaternion=quaternion), status or placed


def sigma_across(estimator: Estimator, ahead: Prediction, direction: Vec3, variance: Real) -> Real:
    across = vec3_perpendicular(direction)
    axes = Mat3(across, vec3_cross(direction, across), direction)
    sigma = sigma_about_axes(estimator, axes, ahead.turn_variance)
    return real_min(real_sqrt((sigma.x * sigma.x + sigma.y * sigma.y) + variance), PI)


def predict_sun(estimator: Estimator, time: int, place: OrbitEstimate) -> tuple[SunInBody, Status]:
    utc, own, real = utc_at(estimator.settings, time), read_place(place), estimator.real
    ahead, status = predict_motion(estimator, time)
    light = own if isinstance(own, Status) else find_sunlight(utc, own.position)
    has_place, is_refused = not isinstance(light, Status), own is Status.BAD_VALUE
    if isinstance(light, Status):
        light = Sunlight(geocentric_sun(real, utc), real(1))
    variance = unknown_turn(estimator) if is_refused else real(SUN_MODEL_SIGMA) * SUN_MODEL_SIGMA
    direction = vec3_flush(quat_rotate_back(ahead.attitude, light.direction))
    sigma = sigma_across(estimator, ahead, light.direction, variance)
    sun = SunInBody(direction, sigma, light.fraction, bool(light.fraction < 0.5), has_place)
    return sun, status or (Status.BAD_VALUE if is_refused else Status.OK)


def predict_field(
    estimator: Estimator, time: int, place: OrbitEstimate
) -> tuple[FieldInBody, Status]:
    ahead, status = predict_motion(estimator, time)
    unknown = FieldInBody(vec3_zero(ahead.turn_variance), estimator.real(PI))
    if isinstance(own := read_place(place), Status):
        return unknown, status or own
    model = find_magnetic_field(utc_at(estimator.settings, time), own.position)
    if isinstance(model, Status):
        return unknown, status
    variance = (FIELD_TURN * FIELD_TURN) * vertical_variance(own)
    sigma = sigma_across(estimator, ahead, vec3_unit(model.vector), variance)
    return FieldInBody(vec3_flush(quat_rotate_back(ahead.attitude, model.vector)), sigma), status

"""What the estimator tells its caller."""

from typing import NamedTuple

from attiq.core.codes import Flag, Mode, Status
from attiq.core.types import UNKNOWN_SIGMA, Mat3, Quat, Real, Vec3
from attiq.reference.estimator.filtering import attitude_of, filter_of, gyro_bias
from attiq.reference.estimator.rate import get_rate, get_rate_sigma
from attiq.reference.estimator.unseen import motion_doubt
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.math.attitude import angle_is_usable
from attiq.reference.math.factor import Covariance
from attiq.reference.math.quaternion import (
    quat_axes,
    quat_flush,
    quat_from_angle,
    quat_identity,
    quat_multiply,
)
from attiq.reference.math.scalar import (
    PI,
    real_epsilon,
    real_flush,
    real_max,
    real_min,
    real_seconds,
    real_sqrt,
    time_between,
)
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_trace,
    vec3_add,
    vec3_all,
    vec3_dot,
    vec3_scale,
    vec3_square,
)
from attiq.reference.monitor.agility import refused_turn
from attiq.reference.monitor.clock import LONGEST_STEP
from attiq.reference.monitor.doubt import sigma_floor
from attiq.reference.motion.motion import (
    BY_GYRO,
    BY_NO_MODEL,
    manoeuvre_variance,
    motion_pending_variance,
)
from attiq.reference.state import Estimator
from attiq.settings.blocks import CORE_STATES


class Estimate(NamedTuple):
    quaternion: Quat
    bias: Vec3
    sigma: Vec3
    mode: int
    flags: int


def sigma_about(covariance: Mat3, axis: Vec3, floor: Real, added: Real) -> Real:
    variance = real_max(vec3_dot(axis, mat3_apply(covariance, axis)), floor)
    return real_min(real_sqrt(variance + added), PI)


def unstepped_variance(estimator: Estimator) -> Vec3:
    if estimator.carrier == BY_GYRO:
        return motion_pending_variance(estimator.motion, estimator.settings)
    pending, refused = estimator.motion.pending.span.duration, estimator.real(0)
    if estimator.carrier == BY_NO_MODEL:
        refused = refused_turn(estimator.monitor)
    return vec3_all(estimator.covariance.bias * (pending * pending) + 0.125 * refused)


def sigma_of(estimator: Estimator, axes: Mat3) -> Vec3:
    covariance = estimator.covariance.attitude
    doubt = sigma_floor(estimator.monitor.doubt) + motion_doubt(estimator)
    added = vec3_add(unstepped_variance(estimator), vec3_all(doubt))
    floor = real_epsilon(added.x) * mat3_trace(covariance)
    return Vec3(*(sigma_about(covariance, axes[i], floor, added[i]) for i in range(3)))


def reported_flags(estimator: Estimator) -> int:
    return estimator.monitor.flags | estimator.carrier * Flag.NO_MODEL.value


def get_estimate(estimator: Estimator) -> Estimate:
    mode = estimator.monitor.modes.mode
    has_attitude = mode != Mode.UNINITIALISED
    quaternion = attitude_of(estimator) if has_attitude else quat_identity(estimator.real(0))
    sigma = vec3_all(estimator.real(UNKNOWN_SIGMA))
    if has_attitude and filter_of(estimator).covariance is not None:
        sigma = sigma_of(estimator, quat_axes(attitude_of(estimator)))
    return Estimate(quaternion, gyro_bias(estimator), sigma, mode, reported_flags(estimator))


def widened(sigma: Real, variance: Real) -> Real:
    return real_min(real_sqrt(sigma * sigma + variance), PI)


def sigma_about_axes(estimator: Estimator, axes: Mat3, added: Real) -> Vec3:
    has_attitude = estimator.monitor.modes.mode != Mode.UNINITIALISED
    if not has_attitude or filter_of(estimator).covariance is None:
        return vec3_all(estimator.real(UNKNOWN_SIGMA))
    return Vec3(*(widened(each, added) for each in sigma_of(estimator, axes)))


def predict_estimate(estimator: Estimator, time: int) -> tuple[Estimate, Status]:
    step, estimate = time_between(estimator.monitor.clock.now, time), get_estimate(estimator)
    if abs(step) > LONGEST_STEP:
        return estimate, Status.BAD_TIME
    lead = real_seconds(estimator.real, step)
    angle, sigma = vec3_scale(get_rate(estimator), lead), estimate.sigma
    if estimate.mode == Mode.UNINITIALISED or not angle_is_usable(angle):
        return estimate, Status.OK
    by_rate = real_flush(vec3_square(vec3_scale(get_rate_sigma(estimator), lead)))
    variance = by_rate + manoeuvre_variance(estimator.settings.gyro.max_acceleration, lead)
    quaternion = quat_flush(quat_multiply(estimate.quaternion, quat_from_angle(angle)))
    if filter_of(estimator).covariance is not None:
        sigma = Vec3(*(widened(each, variance) for each in sigma))
    return estimate._replace(quaternion=quaternion, sigma=sigma), Status.OK


def clear_flags(estimator: Estimator) -> None:
    estimator.monitor.flags = 0


def get_covariance(estimator: Estimator) -> Covariance | None:
    if (covariance_of := filter_of(estimator).covariance) is None:
        return None
    covariance = covariance_of(estimator.filter)
    for i in range(STATE_BIAS, CORE_STATES) if estimator.carrier != BY_GYRO else ():
        for j in range(CORE_STATES):
            covariance[i][j] = covariance[j][i] = estimator.real(0)
        covariance[i][i] = estimator.motion.gyro.bias_variance
    return covariance


def get_bias_sigma(estimator: Estimator) -> Vec3:
    covariance = get_covariance(estimator)
    if covariance is None:
        return vec3_all(estimator.real(0))
    return Vec3(*(real_sqrt(real_max(covariance[i][i], 0)) for i in range(3, 6)))

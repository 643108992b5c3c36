"""What the estimator tells its caller."""

from typing import NamedTuple

from attiq.core.codes import Mode
from attiq.core.types import UNKNOWN_SIGMA, Mat3, Quat, Real, Vec3
from attiq.reference.estimator.step import attitude_of, filter_of
from attiq.reference.math.factor import Covariance
from attiq.reference.math.quaternion import quat_axes, quat_identity
from attiq.reference.math.scalar import PI, real_epsilon, real_max, real_min, real_sqrt
from attiq.reference.math.vector import mat3_apply, mat3_trace, vec3_add, vec3_all, vec3_dot
from attiq.reference.monitor.doubt import sigma_floor
from attiq.reference.motion.motion import motion_pending_variance, motion_rate
from attiq.reference.state import Estimator


class Estimate(NamedTuple):
    quaternion: Quat
    bias: Vec3
    sigma: Vec3
    mode: int
    flags: int


def sigma_about(covariance: Mat3, axis: Vec3, floor: Real, added: Real) -> Real:
    variance = real_max(vec3_dot(axis, mat3_apply(covariance, axis)), floor)
    return real_min(real_sqrt(variance + added), PI)


def sigma_of(estimator: Estimator) -> Vec3:
    covariance, axes = estimator.covariance.attitude, quat_axes(attitude_of(estimator))
    pending = motion_pending_variance(estimator.motion, estimator.settings)
    added = vec3_add(pending, vec3_all(sigma_floor(estimator.monitor.doubt)))
    floor = real_epsilon(added.x) * mat3_trace(covariance)
    return Vec3(*(sigma_about(covariance, axes[i], floor, added[i]) for i in range(3)))


def get_estimate(estimator: Estimator) -> Estimate:
    mode = estimator.monitor.modes.mode
    has_attitude = mode != Mode.UNINITIALISED
    quaternion = attitude_of(estimator) if has_attitude else quat_identity(estimator.real(0))
    sigma = vec3_all(estimator.real(UNKNOWN_SIGMA))
    if has_attitude and filter_of(estimator).covariance is not None:
        sigma = sigma_of(estimator)
    return Estimate(quaternion, estimator.filter.mean.bias, sigma, mode, estimator.monitor.flags)


def clear_flags(estimator: Estimator) -> None:
    estimator.monitor.flags = 0


def get_rate(estimator: Estimator) -> Vec3:
    return motion_rate(estimator.motion, estimator.filter.mean)


def get_covariance(estimator: Estimator) -> Covariance | None:
    covariance = filter_of(estimator).covariance
    return None if covariance is None else covariance(estimator.filter)


def get_bias_sigma(estimator: Estimator) -> Vec3:
    covariance = get_covariance(estimator)
    if covariance is None:
        return vec3_all(estimator.real(0))
    return Vec3(*(real_sqrt(real_max(covariance[i][i], 0)) for i in range(3, 6)))

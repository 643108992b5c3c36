"""The estimator's hold on its filter: starting it and reading it."""

from attiq.core.types import UNKNOWN_SIGMA, Quat, Real, Vec3
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.learning import close_blocks, forget_blocks, review_blocks
from attiq.reference.filters.filter import Operations
from attiq.reference.filters.qkf_covariance import Qkf
from attiq.reference.math.attitude import attitude_keep_unit
from attiq.reference.math.factor import factor_copy
from attiq.reference.math.quaternion import quat_identity
from attiq.reference.math.scalar import real_flush, real_sqrt
from attiq.reference.math.vector import mat3_trace, vec3_all, vec3_square
from attiq.reference.monitor.agility import wander_within
from attiq.reference.monitor.modes import monitor_restart, vary_attempt
from attiq.reference.monitor.photodiode_watch import acquit_photodiodes
from attiq.reference.motion.motion import BY_GYRO
from attiq.reference.state import Estimator
from attiq.reference.study.table import FILTERS
from attiq.settings.structs import Prior

LARGEST_SOUND = 1e11
UNKNOWN_RATE = 0.1


def filter_of(estimator: Estimator) -> Operations:
    return FILTERS[estimator.settings.filter.kind]


def attitude_of(estimator: Estimator) -> Quat:
    return estimator.filter.mean.attitude.quaternion


def attitude_variance(estimator: Estimator) -> Real:
    return mat3_trace(estimator.covariance.attitude)


def gyro_bias(estimator: Estimator) -> Vec3:
    is_in_use = estimator.carrier == BY_GYRO
    return estimator.filter.mean.bias if is_in_use else estimator.motion.gyro_bias


def total_bias_sigma(estimator: Estimator) -> Real:
    learnt, prior = estimator.covariance.bias, estimator.settings.initial.bias_sigma
    return real_sqrt(learnt if learnt > 0 else real_flush(vec3_square(prior)))


def unknown_rate_variance(estimator: Estimator) -> Real:
    return estimator.real(UNKNOWN_RATE) * UNKNOWN_RATE


def start_filter(estimator: Estimator, prior: Prior) -> None:
    close_blocks(estimator)
    started = filter_of(estimator).start(prior)
    if isinstance(started, Qkf):  # whose further blocks stay as they are
        factor_copy(started.factor, qkf_of(estimator).factor)
        started.factor = qkf_of(estimator).factor
    estimator.filter = started
    estimator.covariance = filter_of(estimator).marginals(estimator.filter)


def restart(estimator: Estimator, keep_bias: bool) -> None:
    real, settings = estimator.real, estimator.settings
    if not keep_bias:
        forget_blocks(estimator)
    bias, bias_sigma = settings.initial.bias, settings.initial.bias_sigma
    if estimator.carrier != BY_GYRO:
        bias, bias_sigma = estimator.motion.gyro.rate, vec3_all(real(UNKNOWN_RATE))
        estimator.monitor.wander = wander_within(settings, 1)
    bias = estimator.filter.mean.bias if keep_bias else bias
    prior = Prior(attitude_of(estimator), real(UNKNOWN_SIGMA), bias, bias_sigma)
    start_filter(estimator, vary_attempt(estimator.monitor.modes, prior))
    acquit_photodiodes(estimator.light)
    monitor_restart(estimator.monitor, attitude_variance(estimator))


def refresh(estimator: Estimator) -> None:
    estimator.covariance = filter_of(estimator).marginals(estimator.filter)
    variance = attitude_variance(estimator) + estimator.covariance.bias
    size = abs(variance) + vec3_square(estimator.filter.mean.bias)
    if not size < LARGEST_SOUND or not attitude_keep_unit(estimator.filter.mean.attitude):
        estimator.filter.mean.attitude.quaternion = quat_identity(variance)
        restart(estimator, keep_bias=False)
    if review_blocks(estimator):
        estimator.covariance = filter_of(estimator).marginals(estimator.filter)

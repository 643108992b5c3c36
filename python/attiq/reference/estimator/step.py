"""The estimator's hold on its filter: starting it, stepping it and reading it."""

from attiq.core.types import UNKNOWN_SIGMA, Quat, Real
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.learning import (
    close_blocks,
    forget_blocks,
    review_blocks,
    step_blocks,
)
from attiq.reference.filters.filter import Operations
from attiq.reference.filters.qkf_covariance import Qkf
from attiq.reference.math.attitude import attitude_keep_unit
from attiq.reference.math.factor import factor_copy
from attiq.reference.math.quaternion import quat_identity
from attiq.reference.math.scalar import real_flush, real_sqrt
from attiq.reference.math.vector import mat3_trace, vec3_add_scaled, vec3_square
from attiq.reference.monitor.gyro_watch import GyroStepSample, watch_gyro
from attiq.reference.monitor.modes import monitor_restart, monitor_step, vary_attempt
from attiq.reference.motion.motion import motion_advance, motion_step, motion_step_is_due
from attiq.reference.state import Estimator
from attiq.reference.study.table import FILTERS
from attiq.settings.structs import Prior

LARGEST_SOUND = 1e11


def filter_of(estimator: Estimator) -> Operations:
    return FILTERS[estimator.settings.filter.kind]


def attitude_of(estimator: Estimator) -> Quat:
    return estimator.filter.mean.attitude.quaternion


def attitude_variance(estimator: Estimator) -> Real:
    return mat3_trace(estimator.covariance.attitude)


def total_bias_sigma(estimator: Estimator) -> Real:
    learnt, prior = estimator.covariance.bias, estimator.settings.initial.bias_sigma
    return real_sqrt(learnt if learnt > 0 else real_flush(vec3_square(prior)))


def start_filter(estimator: Estimator, prior: Prior) -> None:
    close_blocks(estimator)
    started = filter_of(estimator).start(prior)
    if isinstance(started, Qkf):  # whose further blocks stay as they are
        factor_copy(started.factor, qkf_of(estimator).factor)
        started.factor = qkf_of(estimator).factor
    estimator.filter = started
    estimator.covariance = filter_of(estimator).marginals(estimator.filter)


def restart(estimator: Estimator, keep_bias: bool) -> None:
    initial = estimator.settings.initial
    bias = estimator.filter.mean.bias if keep_bias else initial.bias
    prior = Prior(attitude_of(estimator), estimator.real(UNKNOWN_SIGMA), bias, initial.bias_sigma)
    if not keep_bias:
        forget_blocks(estimator)
    start_filter(estimator, vary_attempt(estimator.monitor.modes, prior))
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


def watch_pending(estimator: Estimator) -> Real:
    gyro, (angle, duration) = estimator.motion.gyro, estimator.motion.pending.span
    if gyro.silence > 0 or duration < 1e-6:
        return estimator.real(0)
    rate = vec3_add_scaled(estimator.filter.mean.bias, angle, 1 / duration)
    return watch_gyro(
        estimator.monitor, estimator.settings.gyro, GyroStepSample(rate, duration, gyro.reading)
    )


def step_covariance(estimator: Estimator, blind_variance: Real) -> None:
    if estimator.motion.pending.samples == 0:
        return
    settings = estimator.settings
    blind = blind_variance + watch_pending(estimator)
    added = estimator.monitor.gyro.added_noise * estimator.motion.pending.span.duration
    step = motion_step(estimator.motion, estimator.filter.mean, settings, blind + added)
    filter_of(estimator).predict(estimator.filter, step_blocks(estimator, step), settings.filter)
    refresh(estimator)
    variance, was_blind = attitude_variance(estimator), bool(blind > 0)
    monitor_step(estimator.monitor, settings, step.duration, variance, was_blind)


def advance(estimator: Estimator, duration: Real, blind_variance: Real) -> None:
    motion_advance(estimator.motion, estimator.filter.mean, duration)
    is_due = motion_step_is_due(estimator.motion, estimator.settings)
    if is_due or blind_variance > 0 or filter_of(estimator).predicts_every_step:
        step_covariance(estimator, blind_variance)

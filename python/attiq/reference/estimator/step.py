"""Moves the estimate and its covariance on in time."""

from attiq.core.types import Real
from attiq.reference.estimator.filtering import filter_of, refresh
from attiq.reference.estimator.gyroless import advance_gyroless, step_gyroless
from attiq.reference.estimator.handover import review_gyro
from attiq.reference.estimator.learning import step_blocks
from attiq.reference.estimator.standby import is_followed, step_standby
from attiq.reference.estimator.unseen import doubted_variance
from attiq.reference.math.vector import vec3_add_scaled
from attiq.reference.monitor.gyro_watch import GyroStepSample, watch_gyro
from attiq.reference.monitor.modes import monitor_step
from attiq.reference.motion.motion import BY_GYRO, motion_advance, motion_step, motion_step_is_due
from attiq.reference.state import Estimator


def watch_pending(estimator: Estimator) -> Real:
    gyro, (angle, duration) = estimator.motion.gyro, estimator.motion.pending.span
    if gyro.silence > 0 or duration < 1e-6:
        return estimator.real(0)
    rate = vec3_add_scaled(estimator.filter.mean.bias, angle, 1 / duration)
    return watch_gyro(
        estimator.monitor, estimator.settings.gyro, GyroStepSample(rate, duration, gyro.reading)
    )


def step_by_gyro(estimator: Estimator, blind_variance: Real) -> None:
    settings, monitor = estimator.settings, estimator.monitor
    faulty = watch_pending(estimator)
    blind = blind_variance + (0 if is_followed(estimator) else faulty)
    added = monitor.gyro.added_noise * estimator.motion.pending.span.duration
    step = motion_step(estimator.motion, estimator.filter.mean, settings, blind + added)
    is_overruled = step_standby(estimator, step, bool(blind > 0))
    filter_of(estimator).predict(estimator.filter, step_blocks(estimator, step), settings.filter)
    refresh(estimator)
    if is_overruled or faulty + added > 0 or monitor.gyro.pulse.repeats > 0:
        review_gyro(estimator, is_overruled)
    monitor_step(monitor, settings, step.duration, doubted_variance(estimator), bool(blind > 0))


def step_covariance(estimator: Estimator, blind_variance: Real) -> None:
    if estimator.motion.pending.samples > 0:
        (step_by_gyro if estimator.carrier == BY_GYRO else step_gyroless)(estimator, blind_variance)


def advance(estimator: Estimator, duration: Real, blind_variance: Real) -> None:
    if estimator.carrier != BY_GYRO:
        advance_gyroless(estimator, duration, blind_variance)
        return
    motion_advance(estimator.motion, estimator.filter.mean, duration)
    is_due = motion_step_is_due(estimator.motion, estimator.settings.covariance_interval)
    if is_due or blind_variance > 0 or filter_of(estimator).predicts_every_step:
        step_by_gyro(estimator, blind_variance)

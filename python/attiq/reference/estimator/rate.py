"""What the estimator tells its caller of the body's rate."""

from attiq.core.types import Real, Vec3
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.exchange import reading_variance
from attiq.reference.estimator.filtering import filter_of
from attiq.reference.estimator.unseen import unseen_motion
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.filters.transition import MOVING_STATES
from attiq.reference.math.factor_states import factor_variance
from attiq.reference.math.factor_update import LinearRow
from attiq.reference.math.scalar import real_flush, real_max, real_sqrt
from attiq.reference.math.vector import mat3_apply, vec3_dot, vec3_scale, vec3_zero
from attiq.reference.motion.body import BODY_INERTIA, by_inertia, inertia_scale
from attiq.reference.motion.gyro import gyro_rate_variance
from attiq.reference.motion.motion import BY_DYNAMICS, BY_GYRO, motion_rate
from attiq.reference.motion.wander import body_axes
from attiq.reference.sensors.calibration import first_of, learns_gyro_matrix
from attiq.reference.state import Estimator
from attiq.settings.blocks import BLOCK_MOTION, CORE_STATES


def get_rate(estimator: Estimator) -> Vec3:
    return motion_rate(estimator.motion, estimator.filter.mean)


def rate_depends_on_block(estimator: Estimator) -> bool:
    carrier = estimator.carrier
    return carrier == BY_DYNAMICS or (carrier == BY_GYRO and learns_gyro_matrix(estimator))


def by_block(estimator: Estimator, axis: int) -> list[Real]:
    rate, h = get_rate(estimator), [estimator.real(0)] * MOVING_STATES
    if estimator.carrier == BY_DYNAMICS:
        body = estimator.body.model
        row = mat3_apply(body.inverse, body_axes(rate.x)[axis])
        changes = by_inertia(inertia_scale(body), rate)
        h[BODY_INERTIA:] = [real_flush(vec3_dot(row, change)) for change in changes]
    else:
        h[3 * axis : 3 * axis + 3] = vec3_scale(rate, -1)
    return h


def variance_with_block(estimator: Estimator, axis: int) -> Real:
    zero = estimator.real(0)
    h = [zero] * first_of(estimator, BLOCK_MOTION) + by_block(estimator, axis)
    h[STATE_BIAS + axis] = estimator.real(1)
    return factor_variance(qkf_of(estimator).factor, LinearRow(h, zero, zero))


def variance_of_states(estimator: Estimator) -> Vec3 | None:
    if (covariance_of := filter_of(estimator).covariance) is None:
        return None
    if rate_depends_on_block(estimator):
        return Vec3(*(variance_with_block(estimator, axis) for axis in range(3)))
    covariance = covariance_of(estimator.filter)
    return Vec3(*(covariance[i][i] for i in range(STATE_BIAS, CORE_STATES)))


def variance_of_reading(estimator: Estimator) -> Real:
    settings, gyro, watch = estimator.settings.gyro, estimator.motion.gyro, estimator.monitor.gyro
    if estimator.carrier != BY_GYRO:
        unstepped = estimator.monitor.wander * estimator.motion.pending.span.duration
        return (reading_variance(estimator) + unseen_motion(estimator).rate) + unstepped
    period = real_max(gyro.period, 1e-6)
    unseen = gyro.silence + watch.pulse.repeats * watch.duration
    clipped = settings.range if gyro.clipped > 0 else 0
    missed = real_flush(settings.max_acceleration * unseen + clipped)
    by_faults = (watch.added_noise + watch.spike / period) / period
    return (gyro_rate_variance(gyro, settings.noise) + missed * missed) + by_faults


def get_rate_sigma(estimator: Estimator) -> Vec3:
    if (of_states := variance_of_states(estimator)) is None:
        return vec3_zero(estimator.real(0))
    of_reading = variance_of_reading(estimator)
    return Vec3(*(real_sqrt(real_max(each + of_reading, 0)) for each in of_states))

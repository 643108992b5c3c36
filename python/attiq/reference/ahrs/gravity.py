"""Tilt from the accelerometer, through a low pass in the reference frame."""

from attiq.core.codes import Status
from attiq.core.types import Real, Vec3
from attiq.reference.ahrs.correction import correct, observe_up, realign
from attiq.reference.ahrs.rest import watch_for_rest
from attiq.reference.ahrs.state import (
    Ahrs,
    Glimpse,
    Gravity,
    Window,
    WindowMean,
    blend,
    count_sample,
    tilt_variance_of,
    up_in,
)
from attiq.reference.estimator.filtering import restart
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.math.quaternion import quat_between
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.vector import (
    mat3_diagonal,
    vec3_add_scaled,
    vec3_cross,
    vec3_dot,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_unit,
    vec3_zero,
)
from attiq.reference.monitor.gate import refuse
from attiq.reference.state import Estimator

STANDARD_GRAVITY = 9.80665
FALLING_SQUARED = 0.01
WEAKEST_GRAVITY_SQUARED = 0.25
DAMPING = 1.41421356
WARM_UP = 2
LEAK = 0.01
SWAY = 0.1
ALIGNED = 1e-3
LONGEST_ALIGNMENT = 5
OLDEST = 1000
FIRST_ACTIVITY = 0.01
MISSED_MOTION = 2.5e-3
TILT_UNKNOWN = 0.25
QUIET_CHANGE = 1e-4


def is_stale(gravity: Gravity, estimator: Estimator, mean: WindowMean) -> bool:
    noise = estimator.settings.gyro.noise
    scaled = vec3_scale(mean.spin, noise.scale_sigma)
    usual = 4 * ((vec3_square(noise.angle_random_walk) + vec3_square(scaled)) * mean.duration)
    return bool(tilt_variance_of(estimator) > gravity.tilt_variance + (MISSED_MOTION + usual))


def forget_level(ahrs: Ahrs) -> None:
    none = vec3_zero(ahrs.gravity.age)
    ahrs.gravity.is_level = ahrs.gravity.window.has_opened = False
    ahrs.compass.window = Window(0, none, none, none)
    ahrs.compass.axes = mat3_diagonal(none.x)
    ahrs.compass.fit.has_previous = False


def begin_low_pass(gravity: Gravity, estimator: Estimator) -> None:
    gravity.age = gravity.strain = estimator.real(0)
    gravity.slope = vec3_zero(gravity.age)
    gravity.is_aligning = bool(tilt_variance_of(estimator) > TILT_UNKNOWN)


def undo_lag(gravity: Gravity, estimator: Estimator, mean: WindowMean) -> Vec3:
    turned = vec3_flush(vec3_scale(mean.turned, 1 / estimator.real(STANDARD_GRAVITY)))
    period = real_min(estimator.motion.gyro.period, mean.duration)
    sweep = vec3_flush(vec3_scale(vec3_cross(mean.spin, turned), period))
    if gravity.age > 0:
        h = vec3_subtract(sweep, gravity.previous.sweep)
        innovation = vec3_add_scaled(
            vec3_subtract(turned, gravity.previous.turned), h, -gravity.lag
        )
        noise = QUIET_CHANGE + vec3_square(innovation) + gravity.activity
        kept = noise / (noise + gravity.lag_variance * vec3_square(h))
        gravity.lag_variance = real_max(kept * gravity.lag_variance, 1e-4)
        lag = gravity.lag + gravity.lag_variance * (vec3_dot(h, innovation) / noise)
        gravity.lag = real_flush(real_min(real_max(lag, 0), 1))
    gravity.previous = Glimpse(turned, sweep)
    return vec3_add_scaled(turned, sweep, -gravity.lag)


def low_pass(gravity: Gravity, value: Vec3, duration: Real, time: Real) -> None:
    is_first = gravity.age <= 0
    excess = vec3_subtract(value, gravity.smooth)
    gravity.age = real_min(gravity.age + duration, OLDEST)
    share = real_min(duration / real_min(gravity.age, WARM_UP * time), 1)
    gravity.activity = (
        type(time)(FIRST_ACTIVITY)
        if is_first
        else blend(gravity.activity, vec3_square(excess), share)
    )
    if is_first or gravity.age < WARM_UP * time:
        gravity.smooth = vec3_flush(vec3_add_scaled(gravity.smooth, excess, share))
        return
    step = duration / time
    kept = 1 / (1 + step * (DAMPING + step))
    gravity.slope = vec3_flush(vec3_scale(vec3_add_scaled(gravity.slope, excess, step), kept))
    gravity.smooth = vec3_flush(vec3_add_scaled(gravity.smooth, gravity.slope, step))


def error_of_youth(gravity: Gravity) -> Real:
    return (SWAY * gravity.activity) / (gravity.age * gravity.age)


def gravity_variance(ahrs: Ahrs, estimator: Estimator, mean: WindowMean) -> Real:
    gravity, noise = ahrs.gravity, ahrs.settings.gravity_noise
    lag = real_min(0.5 * gravity.age, DAMPING * ahrs.settings.gravity_time)
    leaked = (estimator.real(LEAK) * LEAK) * gravity.activity + error_of_youth(gravity)
    drifted = (estimator.covariance.bias / 3) * ((lag * lag) * lag)
    density = noise * noise + (leaked + drifted)
    return real_min(mean.variance + density / mean.duration, UNKNOWN_VARIANCE)


def align(ahrs: Ahrs, estimator: Estimator, mean: WindowMean) -> None:
    gravity = ahrs.gravity
    error = error_of_youth(gravity)
    innovation = quat_between(vec3_unit(gravity.smooth), up_in(ahrs.settings))
    realign(ahrs, estimator, innovation, error + mean.variance)
    gravity.is_aligning = bool(error > ALIGNED and gravity.age < LONGEST_ALIGNMENT)
    ahrs.compass.needs_north = True


def refuse_tilt(ahrs: Ahrs, estimator: Estimator, mean: WindowMean, tilt: Real) -> Status:
    gravity = ahrs.gravity
    gravity.strain += tilt * mean.duration
    if gravity.strain * STANDARD_GRAVITY > ahrs.settings.speed_change:
        restart(estimator, keep_bias=True)
        forget_level(ahrs)
    return refuse(estimator.monitor, mean.vector, Status.OUTLIER)


def correct_tilt(ahrs: Ahrs, estimator: Estimator, mean: WindowMean) -> Status:
    gravity, up = ahrs.gravity, up_in(ahrs.settings)
    variance = gravity_variance(ahrs, estimator, mean)
    direction = vec3_unit(gravity.smooth)
    square = vec3_square(vec3_subtract(direction, up))
    gate = estimator.settings.vector[mean.vector].sensor.gate
    if square > (gate * gate) * (variance + 0.5 * tilt_variance_of(estimator)):
        return refuse_tilt(ahrs, estimator, mean, real_sqrt(square))
    gravity.strain, gravity.is_level = estimator.real(0), True
    return correct(ahrs, estimator, mean.vector, observe_up(ahrs, estimator, direction, variance))


def use_gravity(ahrs: Ahrs, estimator: Estimator, mean: WindowMean) -> Status:
    gravity = ahrs.gravity
    if gravity.is_level and is_stale(gravity, estimator, mean):
        forget_level(ahrs)
        return count_sample(estimator, mean.vector, Status.OK)
    if not gravity.is_level:
        begin_low_pass(gravity, estimator)
    gravity.tilt_variance = tilt_variance_of(estimator)
    acceleration = undo_lag(gravity, estimator, mean)
    low_pass(gravity, acceleration, mean.duration, ahrs.settings.gravity_time)
    if (
        vec3_square(acceleration) < FALLING_SQUARED
        or vec3_square(gravity.smooth) < WEAKEST_GRAVITY_SQUARED
    ):
        return refuse(estimator.monitor, mean.vector, Status.NO_GRAVITY)
    watch_for_rest(ahrs, estimator, mean)
    if gravity.is_aligning:
        align(ahrs, estimator, mean)
    return correct_tilt(ahrs, estimator, mean)

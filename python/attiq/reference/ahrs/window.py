"""What happens when a window of samples closes."""

from attiq.core.codes import Role, Status
from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.ahrs.compass import use_compass
from attiq.reference.ahrs.gravity import use_gravity
from attiq.reference.ahrs.state import Ahrs, Compass, Window, WindowMean, up_in
from attiq.reference.estimator.filtering import attitude_of
from attiq.reference.estimator.fuse import repeats_itself
from attiq.reference.estimator.samples import VectorSample
from attiq.reference.estimator.step import step_covariance
from attiq.reference.math.quaternion import quat_rotate
from attiq.reference.math.scalar import real_max, real_min, real_seconds, time_between
from attiq.reference.math.vector import (
    mat3_diagonal,
    vec3_flush,
    vec3_scale,
    vec3_subtract,
    vec3_unit,
    vec3_zero,
)
from attiq.reference.monitor.gate import refuse
from attiq.reference.motion.gyro import calibrated
from attiq.reference.solvers.solvers import Pair
from attiq.reference.state import Estimator

LONGEST_WINDOW = 1
FIRST_WINDOW = 0.1


def mean_of(total: Vec3, share: Real) -> Vec3:
    return vec3_flush(vec3_scale(total, share))


def close_window(window: Window, estimator: Estimator, vector: int, stamp: int) -> WindowMean:
    real = estimator.real
    share, sigma = 1 / real(window.samples), estimator.settings.vector[vector].sigma
    elapsed = time_between(window.opened, stamp)
    rate = mean_of(window.rate, share)
    spin = quat_rotate(attitude_of(estimator), vec3_subtract(rate, estimator.filter.mean.bias))
    duration = real(FIRST_WINDOW)
    if window.has_opened and elapsed > 0:
        duration = real_min(real_max(real_seconds(real, elapsed), 1e-4), LONGEST_WINDOW)
    mean = WindowMean(
        body=mean_of(window.body, share),
        turned=mean_of(window.turned, share),
        rate=rate,
        spin=vec3_flush(spin),
        duration=duration,
        variance=(sigma * sigma) * share,
        vector=vector,
    )
    window.body = window.turned = window.rate = vec3_zero(share)
    window.opened, window.samples, window.has_opened = stamp, 0, True
    return mean


def take_mean_axes(compass: Compass) -> Mat3:
    real, total = type(compass.astray), compass.axes
    compass.axes = mat3_diagonal(real(0))
    return Mat3(*(mean_of(row, 1 / real(compass.window.samples)) for row in total))


def use_window(ahrs: Ahrs, estimator: Estimator, vector: int, sample: VectorSample) -> Status:
    settings = estimator.settings.vector[vector]
    is_gravity = settings.role == Role.GRAVITY
    window = ahrs.gravity.window if is_gravity else ahrs.compass.window
    step_covariance(estimator, estimator.real(0))
    axes = None if is_gravity else take_mean_axes(ahrs.compass)
    mean = close_window(window, estimator, vector, sample.time)

    body = vec3_unit(calibrated(settings.calibration, sample.measured))
    is_repeat = repeats_itself(
        estimator, vector, Pair(body, up_in(ahrs.settings)), mean.duration, estimator.real(0)
    )
    if is_repeat and estimator.monitor.repetition[vector].frozen:
        ahrs.compass.fit.has_previous = False
        status = refuse(estimator.monitor, vector, Status.FROZEN)
    elif axes is None:
        status = use_gravity(ahrs, estimator, mean)
    else:
        status = use_compass(ahrs, estimator, mean, axes)
    window.verdict = status
    return status

"""Corrects the estimate, and keeps the front end's sums in the reference frame in step with it."""

from attiq.core.codes import Status
from attiq.core.types import UNKNOWN_SIGMA, Mat3, Quat, Real, Vec3
from attiq.reference.ahrs.state import Ahrs, Glimpse, tilt_variance_of, up_in
from attiq.reference.estimator.filtering import attitude_of, filter_of, refresh, start_filter
from attiq.reference.estimator.fuse import fuse
from attiq.reference.estimator.report import get_bias_sigma
from attiq.reference.filters.observation import Observation, no_pair
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.math.factor_update import LinearRow
from attiq.reference.math.quaternion import (
    quat_axes,
    quat_conjugate,
    quat_identity,
    quat_multiply,
    quat_rotate_back,
    quat_vector,
)
from attiq.reference.math.scalar import real_max, real_min
from attiq.reference.math.vector import (
    mat3_apply_transposed,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
)
from attiq.reference.sensors.direction import observe_direction
from attiq.reference.state import Estimator
from attiq.settings.blocks import CORE_STATES
from attiq.settings.structs import Prior

SLIGHT_CORRECTION = 7e-6
BIAS_WIDENING = 3


def turned_by(axes: Mat3, kept: Vec3) -> Vec3:
    return vec3_flush(mat3_apply_transposed(axes, kept))


def follow_correction(ahrs: Ahrs, estimator: Estimator, before: Quat) -> None:
    turn = quat_multiply(attitude_of(estimator), quat_conjugate(before))
    axes, gravity = quat_axes(turn), ahrs.gravity
    gravity.smooth = turned_by(axes, gravity.smooth)
    gravity.slope = turned_by(axes, gravity.slope)
    gravity.previous = Glimpse(turned_by(axes, gravity.previous.turned), gravity.previous.sweep)
    gravity.window.turned = turned_by(axes, gravity.window.turned)
    gravity.tilt_variance = real_min(tilt_variance_of(estimator), gravity.tilt_variance)
    ahrs.compass.window.turned = turned_by(axes, ahrs.compass.window.turned)
    if vec3_square(quat_vector(turn)) > SLIGHT_CORRECTION:
        ahrs.compass.fit.has_previous = False


def correct(ahrs: Ahrs, estimator: Estimator, vector: int, measurement: Observation) -> Status:
    before = attitude_of(estimator)
    status = fuse(estimator, vector, measurement)
    follow_correction(ahrs, estimator, before)
    return status


def correct_bias(ahrs: Ahrs, estimator: Estimator, bias: Vec3, variance: Real) -> None:
    before, real = attitude_of(estimator), estimator.real
    rows = [
        LinearRow([real(j == STATE_BIAS + i) for j in range(CORE_STATES)], innovation, variance)
        for i, innovation in enumerate(vec3_subtract(bias, estimator.filter.mean.bias))
    ]
    measurement = Observation(rows, 0, quat_identity(variance), no_pair(variance), is_local=True)
    filter_of(estimator).update(estimator.filter, measurement, estimator.settings.filter)
    refresh(estimator)
    follow_correction(ahrs, estimator, before)


def observe_up(ahrs: Ahrs, estimator: Estimator, direction: Vec3, variance: Real) -> Observation:
    attitude = attitude_of(estimator)
    body = quat_rotate_back(attitude, direction)
    measurement = observe_direction(attitude, body, up_in(ahrs.settings), variance)
    measurement.is_local = True
    return measurement


def realign(ahrs: Ahrs, estimator: Estimator, innovation: Quat, tilt_variance: Real) -> None:
    before = attitude_of(estimator)
    known = vec3_scale(get_bias_sigma(estimator), BIAS_WIDENING)
    bias_sigma = Vec3(*map(real_min, known, estimator.settings.initial.bias_sigma))
    unknown, bias = estimator.real(UNKNOWN_SIGMA), estimator.filter.mean.bias
    start_filter(estimator, Prior(quat_multiply(innovation, before), unknown, bias, bias_sigma))
    level = observe_up(ahrs, estimator, up_in(ahrs.settings), real_max(0.5 * tilt_variance, 1e-12))
    filter_of(estimator).update(estimator.filter, level, estimator.settings.filter)
    refresh(estimator)
    follow_correction(ahrs, estimator, before)
    ahrs.gravity.tilt_variance = tilt_variance_of(estimator)

"""The body's motion, carried from the estimate's time to another."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from attiq.core.codes import Cause, Status
from attiq.core.types import Quat, Real, Vec3
from attiq.reference.body_state import RigidBody
from attiq.reference.estimator.dynamics import body_steps, knows_body, wheel_fault, wheels_after
from attiq.reference.estimator.filtering import attitude_of
from attiq.reference.estimator.rate import get_rate, get_rate_sigma
from attiq.reference.math.attitude import angle_is_usable
from attiq.reference.math.quaternion import quat_flush, quat_from_angle, quat_multiply, quat_unit
from attiq.reference.math.scalar import PI, real_flush, real_min, real_seconds, time_between
from attiq.reference.math.vector import (
    vec3_add,
    vec3_add_scaled,
    vec3_all,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_squares,
    vec3_subtract,
)
from attiq.reference.monitor.clock import LONGEST_STEP
from attiq.reference.motion.body import body_advance, body_reading
from attiq.reference.motion.motion import BY_DYNAMICS, BY_GYRO, BY_NO_MODEL
from attiq.reference.motion.wheels import wheels_at, wheels_variance
from attiq.reference.state import Estimator

UNFORESEEN = 0.2


@dataclass
class Prediction:
    attitude: Quat
    rate: Vec3
    rate_variance: Vec3
    turn_variance: Real


class Horizon(NamedTuple):
    end: int
    lead: Real
    lag: Real


def unknown_turn(estimator: Estimator) -> Real:
    return estimator.real(PI) * estimator.real(PI)


def rate_lag(estimator: Estimator) -> Real:
    return 0.5 * estimator.motion.gyro.period if estimator.carrier == BY_GYRO else estimator.real(0)


def turn_prediction(ahead: Prediction, angle: Vec3) -> None:
    ahead.attitude = quat_flush(quat_unit(quat_multiply(ahead.attitude, quat_from_angle(angle))))


def allow_for_change(ahead: Prediction, rate_variance: Real, duration: Real) -> None:
    ahead.rate_variance = vec3_add(ahead.rate_variance, vec3_all(rate_variance))
    ahead.turn_variance += real_flush(rate_variance * (duration * duration))


def catch_up(estimator: Estimator, lag: Real, body: RigidBody, ahead: Prediction) -> Vec3:
    if estimator.carrier == BY_DYNAMICS:
        return estimator.filter.mean.bias
    stored = wheels_after(estimator, 1)
    body.stored = vec3_flush(vec3_add_scaled(stored, estimator.body.wheels.torque, -lag))
    bias = vec3_flush(vec3_subtract(body_reading(body, body.stored), ahead.rate))
    return body_advance(body, bias, ahead.attitude, stored, lag)[1]


def follow_dynamics(estimator: Estimator, span: Horizon, ahead: Prediction) -> bool:
    if not knows_body(estimator) or estimator.carrier == BY_NO_MODEL:
        return False
    if wheel_fault(estimator) != Cause.NONE:
        return False
    wheels, body = estimator.body.wheels, replace(estimator.body.model)
    bias = catch_up(estimator, span.lag, body, ahead)
    if (steps := body_steps(estimator, bias, abs(span.lead))) == 0:
        return False
    ramp, share = vec3_subtract(wheels_at(wheels, span.end), body.stored), 1 / estimator.real(steps)
    for _ in range(steps):
        stored = vec3_flush(vec3_add_scaled(body.stored, ramp, share))
        angle, bias = body_advance(body, bias, ahead.attitude, stored, span.lead * share)
        turn_prediction(ahead, angle)
    rate = vec3_flush(vec3_subtract(body_reading(body, body.stored), bias))
    foreseen = vec3_square(vec3_scale(vec3_subtract(rate, ahead.rate), UNFORESEEN))
    ahead.rate = rate
    allow_for_change(
        ahead, real_flush(foreseen) + wheels_variance(wheels, span.end), 0.5 * span.lead
    )
    return True


def carry_prediction(estimator: Estimator, span: Horizon, ahead: Prediction) -> bool:
    angle = vec3_flush(vec3_scale(ahead.rate, span.lead))
    if not angle_is_usable(angle):
        return False
    if not follow_dynamics(estimator, span, ahead):
        turn_prediction(ahead, angle)
    return True


def predict_motion(estimator: Estimator, time: int) -> tuple[Prediction, Status]:
    step = time_between(estimator.monitor.clock.now, time)
    span = Horizon(time, real_seconds(estimator.real, step), rate_lag(estimator))
    rate_sigma, length = get_rate_sigma(estimator), abs(span.lead)
    drift = real_flush(
        (UNFORESEEN * estimator.settings.gyro.max_acceleration) * (length + span.lag)
    )
    by_rate = real_flush(vec3_square(vec3_scale(rate_sigma, span.lead)))
    ahead = Prediction(
        attitude_of(estimator), get_rate(estimator), vec3_squares(rate_sigma), by_rate
    )
    allow_for_change(ahead, drift * drift, 0.5 * length + real_min(span.lag, length))
    if abs(step) > LONGEST_STEP or not carry_prediction(estimator, span, ahead):
        ahead.turn_variance = unknown_turn(estimator)
        return ahead, Status.BAD_TIME
    return ahead, Status.OK

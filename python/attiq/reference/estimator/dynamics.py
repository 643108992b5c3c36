"""What both the main filter and the standby need of the body's model."""

from attiq.core.codes import Cause, Flag
from attiq.core.types import Quat, Real, Vec3
from attiq.reference.body_state import RigidBody
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.math.factor_states import factor_triple
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt, real_within
from attiq.reference.math.vector import (
    mat3_trace,
    vec3_add,
    vec3_add_scaled,
    vec3_flush,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.monitor.agility import LEAST_WANDER
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.motion.body import (
    BODY_DIPOLE,
    BODY_INERTIA,
    LARGEST_BODY_TURN,
    LONGEST_BODY_STEP,
    body_pace,
    body_prior,
    body_reading,
)
from attiq.reference.motion.body_step import BodyPassage
from attiq.reference.motion.gauge import body_as_it_is
from attiq.reference.motion.gyro import GAP_PERIODS, rate_without_noise
from attiq.reference.motion.motion import BY_DYNAMICS, BY_GYRO
from attiq.reference.motion.surroundings import TorqueDoubts, age_surroundings, missed_torque
from attiq.reference.motion.wander import passage_of
from attiq.reference.motion.wheels import wheels_at, wheels_lateness, wheels_variance
from attiq.reference.sensors.calibration import first_of
from attiq.reference.state import Estimator, Span
from attiq.settings.blocks import BLOCK_MOTION, WITH_BODY

MOST_BODY_STEPS = 64
OVERDUE = 1.9
INERTIA_TURN = 1


def knows_body(estimator: Estimator) -> bool:
    return bool(estimator.blocks & WITH_BODY)


def holds_body(estimator: Estimator) -> bool:
    return knows_body(estimator) and estimator.carrier != BY_GYRO


def enter_dynamics(estimator: Estimator) -> None:
    body, estimator.carrier = estimator.body, BY_DYNAMICS
    body.drift, body.earlier = vec3_zero(body.drift.x), body_as_it_is(body.model)


def expects_wheels(estimator: Estimator) -> bool:
    return estimator.settings.body.has_wheels or estimator.body.wheels.is_heard


def wheel_lateness(estimator: Estimator) -> Real:
    if not expects_wheels(estimator):
        return estimator.real(0)
    return wheels_lateness(estimator.body.wheels, estimator.monitor.clock.now)


def wheel_fault(estimator: Estimator) -> Cause:
    pulse = estimator.body.wheels.pulse
    if wheel_lateness(estimator) > GAP_PERIODS:
        return Cause.SILENT
    return Cause(pulse.cause) if pulse.probation > 0 else Cause.NONE


def spin_up(body: RigidBody, duration: Real) -> Real:
    moment = vec3_square(vec3_add(body.dipole, body.around.command))
    torque = real_sqrt(real_flush(moment * vec3_square(body.around.field)))
    return real_flush((torque * mat3_trace(body.inverse)) * duration)


def body_steps(estimator: Estimator, bias: Vec3, duration: Real) -> int:
    body = estimator.body.model
    rate = vec3_subtract(body_reading(body, body.stored), bias)
    pace = body_pace(rate, bias) + spin_up(body, duration)
    steps = duration * real_max(pace / LARGEST_BODY_TURN, 1 / estimator.real(LONGEST_BODY_STEP))
    return int(steps) + 1 if real_within(steps, 0, MOST_BODY_STEPS - 1) else 0


def wheels_after(estimator: Estimator, steps: int) -> Vec3:
    stored = estimator.body.model.stored
    last = wheels_at(estimator.body.wheels, estimator.monitor.clock.now)
    if steps <= 1:
        return last
    share = 1 / estimator.real(steps)
    return vec3_flush(vec3_add_scaled(stored, vec3_subtract(last, stored), share))


def least_wander(estimator: Estimator) -> Real:
    moments = mat3_trace(estimator.body.model.inertia)
    sigma = real_flush(estimator.settings.body.torque_noise / moments)
    return real_min(real_max(sigma * sigma, LEAST_WANDER), 1e4)


def body_variance(estimator: Estimator, state: int) -> Real:
    first = first_of(estimator, BLOCK_MOTION) + state
    return mat3_trace(factor_triple(qkf_of(estimator).factor, first)) / 3


def describe_motion(estimator: Estimator, span: Span, attitude: Quat, bias: Vec3) -> BodyPassage:
    settings, body, duration = estimator.settings.body, estimator.body, span.duration
    noise, zero = real_flush(settings.torque_noise), estimator.real(0)
    doubts = TorqueDoubts(zero, zero, body_prior(settings, BODY_DIPOLE))
    turn = wheels_variance(body.wheels, estimator.monitor.clock.now) * (
        duration * real_max(duration, body.wheels.period)
    )
    rate = rate_without_noise(span, turn, body.steady)
    if not estimator.learnt.is_open:
        turned = real_sqrt(vec3_square(rate)) * duration
        doubts = doubts._replace(
            attitude=mat3_trace(estimator.covariance.attitude),
            dipole=body_variance(estimator, BODY_DIPOLE),
        )
        turn += real_flush(body_variance(estimator, BODY_INERTIA) * (INERTIA_TURN * turned))
    torque = noise * noise + missed_torque(body.model, doubts, rate)
    past = passage_of(attitude, span)
    return BodyPassage(past, rate, bias, torque, estimator.monitor.wander, turn)


def age_body(estimator: Estimator, duration: Real) -> None:
    age_surroundings(estimator.body.model.around, duration)
    if wheel_lateness(estimator) > OVERDUE or wheel_fault(estimator) != Cause.NONE:
        raise_flag(estimator.monitor, Flag.WHEELS)

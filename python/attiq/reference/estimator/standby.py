"""While the gyro carries the attitude, a small filter of the body's model follows it."""

from attiq.core.codes import Cause
from attiq.core.types import Real, Vec3
from attiq.reference.body_state import STANDBY_STATES, Standby, unheard_wheels
from attiq.reference.estimator.dynamics import (
    age_body,
    body_steps,
    describe_motion,
    knows_body,
    least_wander,
    wheel_fault,
    wheels_after,
)
from attiq.reference.estimator.filtering import attitude_of, unknown_rate_variance
from attiq.reference.estimator.learning import gyro_error
from attiq.reference.filters.observation import Observation
from attiq.reference.filters.states import STATE_ATTITUDE, STATE_BIAS, UNKNOWN_VARIANCE
from attiq.reference.filters.time_step import TimeStep, mean_angle_variance
from attiq.reference.filters.transition import MOVING_STATES, transition_apply
from attiq.reference.math.counts import count_up
from attiq.reference.math.factor import FLOOR, factor_add_noise, factor_cleared, factor_start_of
from attiq.reference.math.factor_states import factor_triple
from attiq.reference.math.factor_update import LinearRow, factor_measure
from attiq.reference.math.quaternion import quat_conjugate, quat_from_angle, quat_multiply
from attiq.reference.math.scalar import real_max, real_min, real_sqrt
from attiq.reference.math.vector import (
    mat3_apply_transposed,
    mat3_trace,
    vec3_add,
    vec3_add_scaled,
    vec3_all,
    vec3_dot,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.monitor.agility import (
    Surprise,
    adapt_wander,
    raise_wander,
    wander_of,
    wander_within,
)
from attiq.reference.monitor.arbiter import EvidenceOfTwo, Ruling, arbitrate, take_side
from attiq.reference.monitor.evidence import LARGEST_SQUARE, MEAN_SHARE, MEAN_WEIGHT, GatedSample
from attiq.reference.monitor.sensors import is_trusted
from attiq.reference.motion.body import (
    BODY_INERTIA,
    body_advance,
    body_correct,
    body_prior,
    body_reading,
    body_start,
)
from attiq.reference.motion.body_step import body_transition
from attiq.reference.motion.motion import motion_rate
from attiq.reference.motion.wander import body_axes
from attiq.reference.motion.wheels import LARGEST_SPIN, allow_for_leap
from attiq.reference.state import Estimator, Span
from attiq.settings.blocks import CORE_STATES

AGREEMENTS_TO_FOLLOW = 8
GYRO_ERROR_TIME = 30
DIVERGENT = 9
DIVERGENT_MEAN = 8
UNASKED_WANDER = 10
EXACT = 1e-14


def is_followed(estimator: Estimator) -> bool:
    return estimator.body.standby.agreements >= AGREEMENTS_TO_FOLLOW


def is_in_dispute(estimator: Estimator) -> bool:
    return is_followed(estimator) and bool(estimator.body.standby.disputed > 0)


def start_standby(estimator: Estimator) -> None:
    settings, body = estimator.settings.body, estimator.body
    body_start(body.model, settings)
    if not vec3_square(body_reading(body.model, body.wheels.momentum)) < LARGEST_SPIN**2:
        body.wheels = unheard_wheels(estimator.real(0))
    body.standby.factor = factor_cleared(estimator.real(0), STANDBY_STATES)
    body.standby.factor.d[CORE_STATES:] = [body_prior(settings, i) for i in range(MOVING_STATES)]
    estimator.monitor.wander = least_wander(estimator)
    seed_standby(estimator, unknown_rate_variance(estimator))


def seed_standby(estimator: Estimator, variance: Real) -> None:
    standby, body, zero = estimator.body.standby, estimator.body.model, estimator.real(0)
    rate = motion_rate(estimator.motion, estimator.filter.mean)
    by_inertia = body_prior(estimator.settings.body, BODY_INERTIA) * vec3_square(rate)
    for j in range(STANDBY_STATES):
        for i in range(min(j, CORE_STATES)):
            standby.factor.u[factor_start_of(j) + i] = zero
    of_rate = real_min(variance + by_inertia, UNKNOWN_VARIANCE) + FLOOR
    standby.factor.d[:CORE_STATES] = *vec3_all(estimator.real(EXACT)), *vec3_all(of_rate)
    body.stored = wheels_after(estimator, 1)
    standby.bias = vec3_flush(vec3_subtract(body_reading(body, body.stored), rate))
    body.residual = standby.divergence = standby.mean = vec3_zero(zero)
    estimator.body.wheels.leap = standby.disputed = standby.votes = zero
    standby.agreements = 0


def predict_standby(estimator: Estimator, step: TimeStep, steps: int) -> Vec3:
    """Returns the model's turn, in body axes."""
    standby, body = estimator.body.standby, estimator.body.model
    attitude = quat_multiply(attitude_of(estimator), quat_conjugate(quat_from_angle(step.angle)))
    total, duration = vec3_zero(step.duration), step.duration / steps
    allow_for_leap(estimator.body.wheels, standby.factor)
    for left in range(steps, 0, -1):
        stored = wheels_after(estimator, left)
        angle, standby.bias = body_advance(body, standby.bias, attitude, stored, duration)
        attitude = quat_multiply(attitude, quat_from_angle(angle))
        motion = describe_motion(estimator, Span(angle, duration), attitude, standby.bias)
        transition_apply(body_transition(body, motion, CORE_STATES), standby.factor, STANDBY_STATES)
        total = vec3_add(total, angle)
    return total


def allow_for_gyro(estimator: Estimator, step: TimeStep) -> None:
    lasting = gyro_error(estimator) * (GYRO_ERROR_TIME * step.duration)
    variance = real_min(mean_angle_variance(step) + lasting, UNKNOWN_VARIANCE)
    for i in range(3):
        factor_add_noise(estimator.body.standby.factor, STATE_ATTITUDE + i, variance)


def divergence_variance(standby: Standby) -> Real:
    return mat3_trace(factor_triple(standby.factor, STATE_ATTITUDE))


def update_standby(estimator: Estimator) -> None:
    standby, zero = estimator.body.standby, estimator.real(0)
    rows = [
        LinearRow(list(axis), -vec3_dot(axis, standby.divergence), estimator.real(EXACT))
        for axis in body_axes(zero)
    ]
    error = factor_measure(standby.factor, STANDBY_STATES, rows)
    bias = vec3_flush(vec3_add(standby.bias, Vec3(*error[STATE_BIAS:CORE_STATES])))
    standby.bias = body_correct(estimator.body.model, bias, error[CORE_STATES:])
    standby.divergence, standby.disputed, standby.votes = vec3_zero(zero), zero, zero


def adapt_standby(estimator: Estimator, step: TimeStep, variance: Real) -> None:
    standby = estimator.body.standby
    sigmas = vec3_scale(standby.divergence, 1 / real_sqrt(variance))
    change = vec3_subtract(sigmas, standby.mean)
    standby.mean = vec3_flush(vec3_add_scaled(standby.mean, change, MEAN_WEIGHT))
    x, y, z = standby.factor.d[STATE_BIAS:CORE_STATES]
    gain = real_min((((x + y) + z) * (step.duration * step.duration)) / variance, 1)
    drift = vec3_square(standby.mean) / MEAN_SHARE
    found = Surprise(gain, vec3_square(sigmas), drift, estimator.real(0))
    monitor, least = estimator.monitor, least_wander(estimator)
    most = real_max(monitor.wander, UNASKED_WANDER * least)
    adapt_wander(monitor, estimator.settings, found, least)
    monitor.wander = real_min(monitor.wander, most)


def yield_to_gyro(estimator: Estimator, seed_variance: Real) -> None:
    standby = estimator.body.standby
    missed = wander_of(vec3_square(standby.divergence), standby.disputed)
    raise_wander(estimator.monitor, estimator.settings, missed)
    seed_standby(estimator, seed_variance)


def agrees(estimator: Estimator, variance: Real) -> bool:
    standby = estimator.body.standby
    return bool(
        vec3_square(standby.divergence) < DIVERGENT * variance
        and vec3_square(standby.mean) < DIVERGENT_MEAN * MEAN_SHARE
        and estimator.monitor.gyro.pulse.repeats == 0
        and standby.votes <= 0
    )


def can_follow(estimator: Estimator, step: TimeStep) -> bool:
    return (
        estimator.learnt.is_open
        and bool(step.duration > 1e-4)
        and (is_trusted(estimator.monitor) or is_followed(estimator))
        and wheel_fault(estimator) == Cause.NONE
    )


def step_standby(estimator: Estimator, step: TimeStep, was_blind: bool) -> bool:
    """True if the gyro is overruled."""
    if not knows_body(estimator):
        return False
    standby, monitor = estimator.body.standby, estimator.monitor
    seed_variance = wander_within(estimator.settings, step.duration)
    steps = body_steps(estimator, standby.bias, step.duration)
    age_body(estimator, step.duration)
    if was_blind or steps == 0 or not can_follow(estimator, step):
        seed_standby(estimator, seed_variance)
        return False
    turn = predict_standby(estimator, step, steps)
    parting = mat3_apply_transposed(step.axes, vec3_subtract(turn, step.angle))
    if standby.disputed > 0:
        standby.divergence = vec3_subtract(standby.divergence, estimator.learnt.corrected)
    standby.divergence = vec3_flush(vec3_add(standby.divergence, parting))
    allow_for_gyro(estimator, step)
    size, variance = vec3_square(standby.divergence), divergence_variance(standby)
    if agrees(estimator, variance):
        adapt_standby(estimator, step, variance)
        update_standby(estimator)
        standby.agreements = count_up(standby.agreements, AGREEMENTS_TO_FOLLOW)
        return False
    standby.disputed = real_min(standby.disputed + step.duration, 1e4)
    decided = arbitrate(monitor, estimator.settings, standby, parting, step.duration)
    if not is_followed(estimator) or decided == Ruling.FOR_THE_GYRO or not size < LARGEST_SQUARE:
        yield_to_gyro(estimator, seed_variance)
        return False
    return decided == Ruling.FOR_THE_BODY


def call_witness(
    estimator: Estimator, sensor: int, measurement: Observation, sample: GatedSample
) -> bool:
    """True if the sample can tell the two apart, and is to be kept from the filter."""
    standby, standing = estimator.body.standby, estimator.monitor.sensor[sensor].standing
    if not is_in_dispute(estimator) or standing.is_dropped:
        return False
    divergence = vec3_subtract(standby.divergence, estimator.learnt.corrected)
    variance = sample.predicted + sample.noise
    by_gyro = by_body = apart = estimator.real(0)
    for row in measurement.angles:
        seen = vec3_dot(row.axis, divergence)
        by_gyro += row.innovation * row.innovation
        by_body += (row.innovation - seen) * (row.innovation - seen)
        apart += seen * seen
    squares = by_gyro, by_body, apart, divergence_variance(standby)
    heard = EvidenceOfTwo(*(square / variance for square in squares))
    return take_side(standby, heard)

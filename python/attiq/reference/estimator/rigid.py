"""The main filter's motion while the body's dynamics carry the attitude."""

from attiq.core.types import VECTORS, Real, Vec3
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.dynamics import (
    describe_motion,
    enter_dynamics,
    least_wander,
    wheels_after,
)
from attiq.reference.estimator.filtering import attitude_of
from attiq.reference.estimator.unseen import absorb_unseen
from attiq.reference.filters.transition import Transition
from attiq.reference.math.scalar import real_min
from attiq.reference.math.vector import (
    vec3_add_scaled,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.monitor.doubt import raised_doubt
from attiq.reference.monitor.sensors import is_trusted
from attiq.reference.motion.body import BODY_INERTIA, body_advance, body_prior, body_reading
from attiq.reference.motion.body_step import body_transition
from attiq.reference.motion.gauge import body_as_it_is, follow_axes, follow_scale
from attiq.reference.motion.history import history_shift
from attiq.reference.motion.motion import motion_rate, motion_rebase, motion_turn
from attiq.reference.motion.wheels import allow_for_leap, wheels_variance
from attiq.reference.sensors.calibration import block_prior_variance, first_of
from attiq.reference.state import Estimator, Span
from attiq.settings.blocks import BLOCK_MATRIX, BLOCK_MOTION, BLOCK_MOUNTING, has_block

VAGUEST_AXES = 4e-4


def prior_of(estimator: Estimator, block: int) -> Real:
    is_learnt = has_block(estimator.blocks, block)
    return block_prior_variance(estimator.settings, block) if is_learnt else estimator.real(0)


def variance_of_axes(estimator: Estimator) -> Real:
    least = estimator.real(VAGUEST_AXES)
    for i, sensor in enumerate(estimator.monitor.sensor):
        if sensor.report.accepted > 0:
            of_matrix = prior_of(estimator, BLOCK_MATRIX + i) if i < VECTORS else 0
            least = real_min(prior_of(estimator, BLOCK_MOUNTING + i) + of_matrix, least)
    return least


def rigid_transition(estimator: Estimator, span: Span) -> Transition:
    body, factor = estimator.body, qkf_of(estimator).factor
    first = first_of(estimator, BLOCK_MOTION) if estimator.learnt.is_open else 0
    motion = describe_motion(estimator, span, attitude_of(estimator), estimator.filter.mean.bias)
    if first > 0:
        follow_scale(body.earlier, factor, first)
    if first > 0 and (open_axes := variance_of_axes(estimator)) > 0:
        follow_axes(body.model, body.earlier, motion, factor, first)
        estimator.monitor.doubt.disputed = raised_doubt(estimator.monitor.doubt.disputed, open_axes)
    history_shift(estimator.motion.history, vec3_scale(body.drift, -1))
    body.drift, body.earlier = vec3_zero(span.duration), body_as_it_is(body.model)
    allow_for_leap(body.wheels, factor)
    return body_transition(body.model, motion, first)


def advance_body(estimator: Estimator, stored: Vec3, duration: Real) -> None:
    body, motion, mean = estimator.body, estimator.motion, estimator.filter.mean
    stepped = vec3_subtract(mean.bias, body.drift)
    angle, mean.bias = body_advance(body.model, mean.bias, attitude_of(estimator), stored, duration)
    body.drift = vec3_subtract(mean.bias, stepped)
    motion.gyro.rate = body_reading(body.model, stored)
    motion_turn(motion, mean, vec3_add_scaled(angle, stepped, duration), angle, duration)


def resume_dynamics(estimator: Estimator) -> None:
    body, wheels, mean = estimator.body.model, estimator.body.wheels, estimator.filter.mean
    rate = motion_rate(estimator.motion, mean)
    by_inertia = body_prior(estimator.settings.body, BODY_INERTIA) * vec3_square(rate)
    absorb_unseen(estimator)
    body.stored = wheels_after(estimator, 1)
    bias = vec3_flush(vec3_subtract(body_reading(body, body.stored), rate))
    motion_rebase(estimator.motion, mean, bias)
    enter_dynamics(estimator)
    wheels.leap = real_min(by_inertia + wheels_variance(wheels, estimator.monitor.clock.now), 1)
    if is_trusted(estimator.monitor):
        estimator.monitor.wander = least_wander(estimator)

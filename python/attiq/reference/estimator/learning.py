"""When the filter learns the sensors' errors: it opens its blocks once the attitude is fixed."""

from dataclasses import replace

from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.estimator.blocks import blocks_in, qkf_of
from attiq.reference.estimator.body_block import correct_body, forget_body
from attiq.reference.estimator.dynamics import holds_body
from attiq.reference.filters.observation import Observation, innovation_square
from attiq.reference.filters.states import STATE_ATTITUDE, STATE_BIAS, UNKNOWN_VARIANCE
from attiq.reference.filters.time_step import TimeStep, mean_angle_variance
from attiq.reference.filters.transition import Transition
from attiq.reference.learnt_state import Learnt
from attiq.reference.math.counts import faded
from attiq.reference.math.factor import factor_add_noise, factor_cleared
from attiq.reference.math.factor_states import (
    factor_scale,
    factor_separate,
    factor_triple,
    factor_variance,
)
from attiq.reference.math.factor_update import LinearRow
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_apply_transposed,
    mat3_trace,
    vec3_add,
    vec3_add_scaled,
    vec3_all,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_zero,
)
from attiq.reference.monitor.doubt import rests_on_photodiodes
from attiq.reference.monitor.sensors import is_absent, is_trusted
from attiq.reference.motion.gyro import gyro_couple_matrix, rate_without_noise
from attiq.reference.motion.motion import BY_GYRO, motion_rate
from attiq.reference.sensors.calibration import (
    block_prior_variance,
    correct_block,
    first_of,
    learns_gyro_matrix,
    start_calibrations,
)
from attiq.reference.sensors.offset_fit import resume_fit
from attiq.reference.state import Estimator, Span
from attiq.settings.blocks import (
    BLOCK_ALBEDO,
    BLOCK_FIELD,
    BLOCK_MOTION,
    BLOCK_OFFSET,
    BLOCKS,
    CORE_STATES,
    block_size,
    has_block,
)

OPENING_VARIANCE = 0.03
CLOSING_VARIANCE = 0.5
OPENING_TURN = 2
LARGEST_LINEAR_SQUARE = 0.1
BLOCK_FADING = 0.125
BLOCK_INTERVAL = 4
COHERENT_TURN = 1
BIAS_TIME = 600
MOST_BIAS_VARIANCE = 1e4
COARSE_WEIGHT = 4
WALK_TIME = 200
ALBEDO_TIME = 300
SET_ASIDE_DECAY = 0.99


def block_variance(estimator: Estimator, block: int) -> Real:
    total, first = estimator.real(0), first_of(estimator, block)
    for i in range(0, block_size(block) * has_block(estimator.blocks, block), 3):
        total += mat3_trace(factor_triple(qkf_of(estimator).factor, first + i))
    return total / block_size(block)


def gyro_matrix_variance(estimator: Estimator) -> Real:
    if holds_body(estimator):
        return estimator.body.matrix_variance
    if learns_gyro_matrix(estimator):
        return block_variance(estimator, BLOCK_MOTION)
    return estimator.real(0)


def gyro_error(estimator: Estimator) -> Real:
    rate = motion_rate(estimator.motion, estimator.filter.mean)
    by_matrix = gyro_matrix_variance(estimator) * vec3_square(rate)
    return real_flush(estimator.covariance.bias / 3 + by_matrix)


def close_blocks(estimator: Estimator) -> None:
    if estimator.learnt.is_open:
        factor_separate(qkf_of(estimator).factor, CORE_STATES)
        estimator.learnt.is_open, qkf_of(estimator).states = False, CORE_STATES


def has_learnt(learnt: Learnt) -> bool:
    return learnt.is_open or any(fit.is_over for fit in learnt.fit)


def forget_blocks(estimator: Estimator) -> None:
    if not has_learnt(estimator.learnt):
        return
    factor = qkf_of(estimator).factor = factor_cleared(
        estimator.real(0), first_of(estimator, BLOCKS)
    )
    for block in blocks_in(estimator.blocks):
        for i in range(block_size(block)):
            factor.d[first_of(estimator, block) + i] += block_prior_variance(
                estimator.settings, block
            )
    start_calibrations(estimator, 0)
    if holds_body(estimator):
        forget_body(estimator)
    for i, fit in enumerate(estimator.learnt.fit):
        if has_block(estimator.blocks, BLOCK_OFFSET + i):
            resume_fit(fit)


def open_blocks(estimator: Estimator) -> None:
    learnt, state = estimator.learnt, qkf_of(estimator)
    turning = learnt.set_aside + gyro_matrix_variance(estimator)
    by_turning = turning * vec3_square(motion_rate(estimator.motion, state.mean))
    bias = real_min(learnt.set_aside / BIAS_TIME**2 + by_turning, MOST_BIAS_VARIANCE)
    for i in range(3):
        factor_add_noise(state.factor, STATE_ATTITUDE + i, learnt.set_aside + learnt.set_aside)
        factor_add_noise(state.factor, STATE_BIAS + i, real_flush(bias))
    learnt.corrected = vec3_zero(bias)
    learnt.is_open, learnt.set_aside, state.states = True, estimator.real(0), len(state.factor.d)


def review_blocks(estimator: Estimator) -> bool:
    modes, variance = estimator.monitor.modes, mat3_trace(estimator.covariance.attitude)
    if estimator.learnt.is_open:
        if variance > CLOSING_VARIANCE:
            close_blocks(estimator)
        return False
    is_covered = modes.is_fixed or modes.reference_turn >= OPENING_TURN
    is_covered = is_covered or rests_on_photodiodes(estimator.monitor)
    if estimator.blocks and variance < OPENING_VARIANCE and is_covered:
        open_blocks(estimator)
    return estimator.learnt.is_open


def refutes_blocks(estimator: Estimator, sensor: int, measurement: Observation) -> bool:
    return bool(
        estimator.learnt.is_open
        and not is_trusted(estimator.monitor)
        and is_absent(estimator.monitor.sensor[sensor])
        and innovation_square(measurement) > LARGEST_LINEAR_SQUARE
    )


def fade_blocks(estimator: Estimator, fading: Real) -> None:
    spared = 1 << BLOCK_FIELD | (1 << BLOCK_MOTION if holds_body(estimator) else 0)
    factor = 1 + BLOCK_FADING * (fading - 1)
    for block in blocks_in(estimator.blocks & ~spared) if estimator.learnt.is_open else ():
        d, first = qkf_of(estimator).factor.d, first_of(estimator, block)
        prior = block_prior_variance(estimator.settings, block)
        for i in range(first, first + block_size(block)):
            d[i] = real_max(real_min(factor * d[i], prior), d[i])


def add_block_noise(estimator: Estimator, block: int, variance: Real) -> None:
    for i in range(3 if variance > 0 else 0):
        factor_add_noise(qkf_of(estimator).factor, first_of(estimator, block) + i, variance)


def decay_block(estimator: Estimator, block: int, mean: Vec3, time: Real, duration: Real) -> Vec3:
    kept = real_max(time / (time + duration), 0.1)
    for i in range(3):
        factor_scale(qkf_of(estimator).factor, first_of(estimator, block) + i, kept)
    variance = block_prior_variance(estimator.settings, block)
    add_block_noise(estimator, block, variance * (1 - kept * kept))
    return vec3_flush(vec3_scale(mean, kept))


def age_blocks(estimator: Estimator, since_step: Real) -> None:
    duration = estimator.learnt.elapsed + since_step
    estimator.learnt.elapsed = duration if duration < BLOCK_INTERVAL else estimator.real(0)
    if duration < BLOCK_INTERVAL:
        return
    learnt, light = estimator.learnt, estimator.light
    if has_block(estimator.blocks, BLOCK_FIELD):
        time = estimator.settings.field_time
        learnt.field = decay_block(estimator, BLOCK_FIELD, learnt.field, time, duration)
    if has_block(estimator.blocks, BLOCK_ALBEDO):
        time = estimator.real(ALBEDO_TIME)
        light.clouds = decay_block(estimator, BLOCK_ALBEDO, light.clouds, time, duration)
    for i, vector in enumerate(estimator.settings.vector):
        walk, added = real_flush(vector.offset_walk), estimator.learnt.added_walk[i]
        if has_block(estimator.blocks, BLOCK_OFFSET + i):
            add_block_noise(
                estimator, BLOCK_OFFSET + i, real_flush((walk * walk + added) * duration)
            )
            estimator.learnt.added_walk[i] = faded(added, duration, WALK_TIME)


def couple_blocks(estimator: Estimator, step: TimeStep) -> TimeStep:
    learnt = estimator.learnt
    span = Span(step.angle, step.duration)
    rate = rate_without_noise(span, mean_angle_variance(step), learnt.steady)
    noise = vec3_add_scaled(step.angle, rate, -step.duration)
    jitter = vec3_flush(vec3_add(learnt.corrected, mat3_apply_transposed(step.axes, noise)))
    learnt.corrected = vec3_zero(step.duration)
    if learns_gyro_matrix(estimator):
        gyro_couple_matrix(step, rate, first_of(estimator, BLOCK_MOTION))
    return step._replace(jitter=jitter)


def step_blocks(estimator: Estimator, step: TimeStep) -> TimeStep:
    learnt = estimator.learnt
    if estimator.blocks == 0:
        return step
    age_blocks(estimator, step.duration)
    if learnt.is_open:
        return couple_blocks(estimator, step)
    turn = COHERENT_TURN * real_sqrt(vec3_square(step.angle))
    variance = real_flush(gyro_matrix_variance(estimator) * turn)
    return step._replace(angle_variance=vec3_add(step.angle_variance, vec3_all(variance)))


def step_blocks_gyroless(estimator: Estimator, duration: Real, step: Transition) -> None:
    if estimator.blocks:
        age_blocks(estimator, duration)
        step.jitter = vec3_flush(estimator.learnt.corrected)
        estimator.learnt.corrected = vec3_zero(duration)


def set_blocks_aside(estimator: Estimator, measurement: Observation) -> None:
    learnt = estimator.learnt
    if estimator.blocks == 0 or (learnt.is_open and not measurement.is_coarse):
        return
    total = estimator.real(0)
    for row in measurement.angles if measurement.states > STATE_BIAS else ():
        beyond = replace(row, h=[*vec3_zero(total), *row.h[STATE_BIAS:]])
        total += factor_variance(qkf_of(estimator).factor, beyond)
    variance = real_min(total / measurement.rank, UNKNOWN_VARIANCE)
    added = variance * (COARSE_WEIGHT if measurement.is_coarse else 1)
    measurement.rows = [
        LinearRow(list(row.axis), row.innovation, row.variance + added)
        for row in measurement.angles
    ]
    measurement.lasting += variance
    measurement.inflation += added
    measurement.shortfall = None
    if not measurement.is_coarse:
        learnt.set_aside = real_flush(real_max(variance, SET_ASIDE_DECAY * learnt.set_aside))


def follow_gyro_matrix(estimator: Estimator, correction: list[Real]) -> None:
    error = Mat3(Vec3(*correction[:3]), Vec3(*correction[3:6]), Vec3(*correction[6:9]))
    mean = estimator.filter.mean
    mean.bias = vec3_flush(vec3_add(mean.bias, mat3_apply(error, mean.bias)))


def correct_motion(estimator: Estimator, correction: list[Real]) -> None:
    if holds_body(estimator):
        correct_body(estimator, correction)
        return
    if estimator.carrier == BY_GYRO:
        follow_gyro_matrix(estimator, correction)
    correct_block(estimator, BLOCK_MOTION, correction)


def correct_blocks(estimator: Estimator) -> None:
    learnt = estimator.learnt
    if not learnt.is_open:
        return
    correction = qkf_of(estimator).correction
    learnt.corrected = vec3_add(learnt.corrected, Vec3(*correction[:STATE_BIAS]))
    if has_block(estimator.blocks, BLOCK_MOTION):
        correct_motion(estimator, correction[first_of(estimator, BLOCK_MOTION) :])
    for block in blocks_in(estimator.blocks & ~(1 << BLOCK_MOTION)):
        correct_block(estimator, block, correction[first_of(estimator, block) :])

"""The dipole and the inertia, while they are a block of the main filter's states."""

from attiq.core.types import Real, Vec3
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.filters.transition import MOVING_STATES
from attiq.reference.math.factor import factor_add_noise
from attiq.reference.math.vector import vec3_add, vec3_flush, vec3_subtract
from attiq.reference.motion.body import body_correct, body_prior, body_reading, body_start
from attiq.reference.motion.motion import BY_DYNAMICS, motion_rate
from attiq.reference.sensors.calibration import block_prior_variance, first_of
from attiq.reference.state import Estimator
from attiq.settings.blocks import BLOCK_MOTION, CORE_STATES


def correct_body(estimator: Estimator, correction: list[Real]) -> None:
    body, motion, mean = estimator.body, estimator.motion, estimator.filter.mean
    of_bias = Vec3(*qkf_of(estimator).correction[STATE_BIAS:CORE_STATES])
    before = vec3_add(motion_rate(motion, mean), of_bias)
    bias = body_correct(body.model, mean.bias, correction)
    if estimator.carrier == BY_DYNAMICS:
        reading = body_reading(body.model, body.model.stored)
        body.drift = vec3_add(body.drift, vec3_subtract(reading, motion.gyro.rate))
        mean.bias, motion.gyro.rate = bias, reading
        change = vec3_subtract(vec3_subtract(reading, bias), before)
        body.earlier.corrected = vec3_flush(vec3_add(body.earlier.corrected, change))


def reopen_body(estimator: Estimator) -> None:
    if not estimator.learnt.is_open or estimator.carrier != BY_DYNAMICS:
        return
    factor, first = qkf_of(estimator).factor, first_of(estimator, BLOCK_MOTION)
    for i in range(MOVING_STATES):
        factor_add_noise(factor, first + i, body_prior(estimator.settings.body, i))


def forget_body(estimator: Estimator) -> None:
    settings, first = estimator.settings, first_of(estimator, BLOCK_MOTION)
    body_start(estimator.body.model, settings.body)
    estimator.body.matrix_variance = block_prior_variance(settings, BLOCK_MOTION)
    for i in range(MOVING_STATES):
        qkf_of(estimator).factor.d[first + i] = body_prior(settings.body, i)

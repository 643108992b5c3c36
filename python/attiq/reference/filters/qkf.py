"""Choukroun, Bar-Itzhack and Oshman (2006): a Kalman filter on the pseudo-measurement H q = 0."""

from attiq.core.types import Real, Vec3
from attiq.reference.filters.filter import Marginals, Operations, mean_start, prior_variance
from attiq.reference.filters.observation import Observation
from attiq.reference.filters.qkf_covariance import (
    Qkf,
    qkf_add_turn,
    qkf_attitude_covariance,
    qkf_bias_variance,
    qkf_covariance,
    qkf_project,
)
from attiq.reference.filters.qkf_global import qkf_needs_global, qkf_update_global
from attiq.reference.filters.qkf_predict import qkf_predict
from attiq.reference.filters.states import STATE_ATTITUDE, STATE_BIAS
from attiq.reference.math.attitude import attitude_correct
from attiq.reference.math.factor import FLOOR, Factor, factor_add_noise, factor_cleared
from attiq.reference.math.factor_update import Projection, factor_project, factor_update
from attiq.reference.math.scalar import real_flush, real_max
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_diagonal,
    vec3_add,
    vec3_dot,
    vec3_flush,
)
from attiq.settings.blocks import CORE_STATES
from attiq.settings.structs import FilterSettings, Prior

GROSS_EXCESS = 4
WIDEST_BIAS_VARIANCE = 1e-4


def qkf_begin(prior: Prior) -> Qkf:
    factor = factor_cleared(prior.sigma, CORE_STATES)
    factor.d[:3] = [prior_variance(prior)] * 3
    factor.d[3:] = [real_max(sigma * sigma, FLOOR) for sigma in prior.bias_sigma]
    return Qkf(mean_start(prior), factor)


def update_linear(state: Qkf, measurement: Observation, projection: Projection | None) -> Vec3:
    """Eqs. 62h to 62l. Returns the correction of the bias."""
    projection = projection or factor_project(state.factor, state.states, measurement.rows)
    error = factor_update(state.factor, measurement.rows, projection)
    state.correction = [real_flush(each) for each in error]
    attitude_correct(state.mean.attitude, Vec3(*error[:STATE_BIAS]))
    return Vec3(*error[STATE_BIAS:CORE_STATES])


def qkf_measure(state: Qkf, measurement: Observation, projection: Projection | None = None) -> None:
    if qkf_needs_global(state, measurement):
        change = qkf_update_global(state, measurement)
    else:
        change = update_linear(state, measurement, projection)
    state.mean.bias = vec3_flush(vec3_add(state.mean.bias, change))


def widen_bias(factor: Factor) -> None:
    """Eq. 73 cannot adapt the bias's noise. This lets the filter catch up with a drifting bias."""
    for j in range(STATE_BIAS, CORE_STATES):
        if factor.d[j] < WIDEST_BIAS_VARIANCE:
            factor.d[j] += factor.d[j]


def adapt(state: Qkf, measurement: Observation) -> None:
    """Eqs. 73 and 76: the process noise that would make this innovation the expected one."""
    real, covariance = type(state.factor.d[0]), qkf_attitude_covariance(state)
    excess = total = real(0)
    for row in measurement.angles:
        expected = vec3_dot(row.axis, mat3_apply(covariance, row.axis)) + row.variance
        excess += row.innovation * row.innovation - expected
        total += expected
    if excess > GROSS_EXCESS * total:
        widen_bias(state.factor)
    if excess > 0:
        for axis in mat3_diagonal(real(1)):
            qkf_add_turn(state.factor, axis, excess / measurement.rank)


def update_qkf(state: Qkf, measurement: Observation, settings: FilterSettings) -> None:
    if settings.adaptive:
        adapt(state, measurement)
    qkf_measure(state, measurement, None if settings.adaptive else measurement.projection)


def marginals_of_qkf(state: Qkf) -> Marginals:
    return Marginals(qkf_attitude_covariance(state), qkf_bias_variance(state))


def fade_qkf(state: Qkf, factor: Real) -> None:
    state.factor.d[:CORE_STATES] = [d * factor for d in state.factor.d[:CORE_STATES]]


def widen_qkf(state: Qkf, attitude: Real, bias: Real) -> None:
    for i in range(3):
        factor_add_noise(state.factor, STATE_ATTITUDE + i, attitude)
        factor_add_noise(state.factor, STATE_BIAS + i, bias)


OPERATIONS = Operations(
    start=qkf_begin,
    predict=lambda state, step, _: qkf_predict(state, step),
    update=update_qkf,
    marginals=marginals_of_qkf,
    covariance=qkf_covariance,
    project=qkf_project,
    fade=fade_qkf,
    widen=widen_qkf,
    takes_attitudes=True,
    needs_seed=False,
    predicts_every_step=False,
)

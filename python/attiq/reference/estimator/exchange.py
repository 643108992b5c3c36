"""The gyro's bias and matrix change places with the body's momentum, dipole and inertia."""

from attiq.core.types import Real
from attiq.reference.body_state import STANDBY_STATES
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.dynamics import enter_dynamics, holds_body
from attiq.reference.estimator.learning import gyro_error, gyro_matrix_variance
from attiq.reference.estimator.standby import is_followed, seed_standby
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.math.attitude import attitude_correct
from attiq.reference.math.factor import (
    factor_add,
    factor_add_noise,
    factor_cleared,
    factor_column,
    factor_reset,
)
from attiq.reference.math.scalar import real_min
from attiq.reference.math.vector import vec3_zero
from attiq.reference.motion.body import body_reading
from attiq.reference.motion.motion import BY_DYNAMICS, motion_rebase
from attiq.reference.motion.wheels import wheels_variance
from attiq.reference.sensors.calibration import first_of
from attiq.reference.state import Estimator
from attiq.settings.blocks import BLOCK_MOTION, CORE_STATES


def places_of(estimator: Estimator) -> list[int]:
    """Where each of the standby's states is in the main filter."""
    first = first_of(estimator, BLOCK_MOTION)
    return [*range(CORE_STATES), *range(first, first + STANDBY_STATES - CORE_STATES)]


def is_carried(estimator: Estimator, state: int, column: int) -> bool:
    return estimator.learnt.is_open or state >= CORE_STATES or column < CORE_STATES


def merge_standby(estimator: Estimator) -> None:
    main, standby = qkf_of(estimator).factor, estimator.body.standby.factor
    places, zero = places_of(estimator), estimator.real(0)
    for place in places[STATE_BIAS:]:
        factor_reset(main, len(main.d), place, zero)
    for j, place in enumerate(places):
        v = [zero] * (place + 1)
        for i, entry in enumerate(factor_column(standby, j, j + 1)):
            v[places[i]] = entry if is_carried(estimator, i, j) else zero
        factor_add(main, v, standby.d[j])


def add_gyro_errors(estimator: Estimator, rate: Real) -> None:
    for i in range(3):
        factor_add_noise(qkf_of(estimator).factor, STATE_BIAS + i, rate)


def bring_in_body(estimator: Estimator) -> None:
    body, mean, error = estimator.body, estimator.filter.mean, gyro_error(estimator)
    if not is_followed(estimator):
        seed_standby(estimator, estimator.real(0))
    body.matrix_variance = real_min(gyro_matrix_variance(estimator), 1)
    merge_standby(estimator)
    add_gyro_errors(estimator, error)
    attitude_correct(mean.attitude, body.standby.divergence)
    motion_rebase(estimator.motion, mean, body.standby.bias)
    estimator.motion.gyro.rate = body_reading(body.model, body.model.stored)
    body.standby.agreements, body.standby.divergence = 0, vec3_zero(error)
    enter_dynamics(estimator)


def send_out_body(estimator: Estimator) -> None:
    if not holds_body(estimator):
        return
    main, standby, zero = qkf_of(estimator).factor, estimator.body.standby, estimator.real(0)
    places, states = places_of(estimator), len(main.d)
    standby.factor = factor_cleared(zero, STANDBY_STATES)
    for j in range(STATE_BIAS, states):
        column = factor_column(main, j, states)
        v = [*vec3_zero(zero), *(column[place] for place in places[STATE_BIAS:])]
        factor_add(standby.factor, v, main.d[j])
    for place in places[CORE_STATES:]:
        factor_reset(main, states, place, estimator.body.matrix_variance)
    standby.bias, standby.disputed, standby.votes = estimator.filter.mean.bias, zero, zero
    standby.mean = vec3_zero(zero)


def drop_dispute(estimator: Estimator) -> None:
    if estimator.body.standby.disputed > 0:
        estimator.body.standby.agreements = 0


def reading_variance(estimator: Estimator) -> Real:
    if estimator.carrier != BY_DYNAMICS:
        return estimator.real(0)
    return wheels_variance(estimator.body.wheels, estimator.monitor.clock.now)

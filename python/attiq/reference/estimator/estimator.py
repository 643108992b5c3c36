"""The estimator's start."""

from dataclasses import replace

from attiq.core.codes import Status
from attiq.core.types import UNKNOWN_SIGMA
from attiq.reference.body_state import no_body
from attiq.reference.estimator.configure import follow_settings
from attiq.reference.estimator.settings import check_settings
from attiq.reference.learnt_state import unlearnt
from attiq.reference.light_state import no_light
from attiq.reference.math.vector import mat3_trace, vec3_zero
from attiq.reference.monitor.modes import monitor_start
from attiq.reference.motion.gyro import LONGEST_RAMP
from attiq.reference.state import (
    HISTORY_SLOTS,
    Estimator,
    GyroState,
    History,
    Motion,
    Pending,
    empty_span,
)
from attiq.reference.study.table import FILTERS
from attiq.settings.structs import CoreSettings


def start(settings: CoreSettings) -> Estimator | Status:
    status = check_settings(settings)
    if status != Status.OK:
        return status
    real = type(settings.max_sigma)
    zero, span = real(0), empty_span(real(0))
    gyro = GyroState(
        0,
        vec3_zero(zero),
        zero,
        real(LONGEST_RAMP),
        zero,
        0,
        settings.gyro.calibration.offset,
        zero,
        zero,
    )
    motion = Motion(gyro, Pending(span), History(span, [span] * HISTORY_SLOTS, zero), span.angle)

    prior = settings.initial
    if not settings.has_initial_attitude:
        prior = replace(prior, sigma=real(UNKNOWN_SIGMA))
    operations = FILTERS[settings.filter.kind]
    state = operations.start(prior)
    covariance = operations.marginals(state)
    monitor = monitor_start(settings, mat3_trace(covariance.attitude))
    estimator = Estimator(
        settings,
        motion,
        covariance,
        monitor,
        state,
        unlearnt(settings),
        no_body(zero),
        no_light(zero),
    )
    follow_settings(estimator, 0)
    return estimator

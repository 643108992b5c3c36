"""Brings the state into line with settings that it may not have been made under."""

from attiq.core.codes import Status
from attiq.reference.body_state import no_body
from attiq.reference.estimator.blocks import blocks_to_keep, renew_blocks
from attiq.reference.estimator.dynamics import knows_body
from attiq.reference.estimator.filtering import gyro_bias, refresh
from attiq.reference.estimator.handover import can_leave_gyro, return_to_gyro
from attiq.reference.estimator.settings import check_settings
from attiq.reference.estimator.standby import start_standby
from attiq.reference.light_state import no_light
from attiq.reference.math.vector import (
    mat3_apply,
    vec3_flush,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.monitor.modes import unheard
from attiq.reference.monitor.sensors import PHOTODIODE_ARRAY
from attiq.reference.motion.motion import BY_GYRO, motion_configure, motion_shift
from attiq.reference.sensors.calibration import gyro_matrix
from attiq.reference.state import Estimator, LaterRepetition
from attiq.settings.blocks import (
    BLOCK_ALBEDO,
    BLOCK_MOTION,
    WITH_BODY,
    blocks_of,
    has_block,
    has_photodiodes,
)
from attiq.settings.structs import CoreSettings


def follow_gyro_offset(estimator: Estimator) -> None:
    settings, mean, gyro = estimator.settings, estimator.filter.mean, estimator.motion.gyro
    offset = settings.gyro.calibration.offset
    change = vec3_flush(mat3_apply(gyro_matrix(estimator), vec3_subtract(offset, gyro.offset)))
    learns_bias = (
        estimator.covariance.bias > 0 and vec3_square(vec3_flush(settings.initial.bias_sigma)) > 0
    )
    bias = vec3_subtract(gyro_bias(estimator), change)
    if learns_bias and vec3_square(bias) < 1e6 and vec3_square(change) > 0:
        if estimator.carrier == BY_GYRO:
            mean.bias = vec3_flush(bias)
        else:
            estimator.motion.gyro_bias, change = vec3_flush(bias), vec3_zero(change.x)
        motion_shift(estimator.motion, change)
    gyro.offset = offset


def release_motion(estimator: Estimator, kept: int) -> None:
    wanted = blocks_of(estimator.settings)
    changing = (estimator.blocks | wanted) & ~(estimator.blocks & wanted & kept)
    of_body = WITH_BODY | (1 << BLOCK_MOTION if knows_body(estimator) else 0)
    if estimator.carrier != BY_GYRO and (changing & of_body or not can_leave_gyro(estimator)):
        return_to_gyro(estimator)


def follow_body(estimator: Estimator, is_kept: bool) -> None:
    if not knows_body(estimator):
        estimator.body = no_body(estimator.real(0))
    elif not is_kept:
        start_standby(estimator)


def follow_photodiodes(estimator: Estimator, kept: int) -> None:
    if not (
        has_block(estimator.blocks & kept, BLOCK_ALBEDO) and has_photodiodes(estimator.settings)
    ):
        monitor, zero = estimator.monitor, estimator.real(0)
        estimator.light = no_light(zero)
        monitor.sensor[PHOTODIODE_ARRAY] = unheard(zero)
        monitor.repetition[PHOTODIODE_ARRAY] = LaterRepetition(
            reference=vec3_zero(zero), expected=vec3_zero(zero), duration=zero
        )


def follow_settings(estimator: Estimator, kept: int) -> None:
    keeps_body = bool(estimator.blocks & kept & WITH_BODY)
    follow_photodiodes(estimator, kept)
    release_motion(estimator, kept)
    has_changed = renew_blocks(estimator, kept)
    follow_body(estimator, keeps_body)
    motion_configure(estimator.motion, estimator.settings)
    follow_gyro_offset(estimator)
    if has_changed:
        refresh(estimator)


def configure(estimator: Estimator, settings: CoreSettings) -> Status:
    if settings.filter.kind != estimator.settings.filter.kind:
        return Status.INCOMPATIBLE
    status = check_settings(settings)
    if status == Status.OK:
        kept = blocks_to_keep(estimator, settings)
        estimator.settings = settings
        follow_settings(estimator, kept)
    return status

"""Brings the state into line with settings that it may not have been made under."""

from attiq.core.codes import Status
from attiq.reference.estimator.blocks import blocks_to_keep, renew_blocks
from attiq.reference.estimator.settings import check_settings
from attiq.reference.estimator.step import refresh
from attiq.reference.math.vector import mat3_apply, vec3_flush, vec3_square, vec3_subtract
from attiq.reference.motion.motion import motion_configure, motion_shift
from attiq.reference.sensors.calibration import gyro_matrix
from attiq.reference.state import Estimator
from attiq.settings.structs import CoreSettings


def follow_gyro_offset(estimator: Estimator) -> None:
    settings, mean, gyro = estimator.settings, estimator.filter.mean, estimator.motion.gyro
    offset = settings.gyro.calibration.offset
    change = vec3_flush(mat3_apply(gyro_matrix(estimator), vec3_subtract(offset, gyro.offset)))
    learns_bias = (
        estimator.covariance.bias > 0 and vec3_square(vec3_flush(settings.initial.bias_sigma)) > 0
    )
    is_sound = vec3_square(vec3_subtract(mean.bias, change)) < 1e6
    if learns_bias and is_sound and vec3_square(change) > 0:
        mean.bias = vec3_flush(vec3_subtract(mean.bias, change))
        motion_shift(estimator.motion, change)
    gyro.offset = offset


def follow_settings(estimator: Estimator, kept: int) -> None:
    has_changed = renew_blocks(estimator, kept)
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

"""The position that comes with a field, against what an orbit can do."""

from attiq.core.codes import Cause, Flag, Status
from attiq.core.types import Vec3
from attiq.reference.math.scalar import real_max, real_min, real_seconds, real_sqrt, time_between
from attiq.reference.math.vector import vec3_flush, vec3_square, vec3_subtract
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.monitor.standing import accuse
from attiq.reference.state import Monitor, PositionWatch

POSITION_TOLERANCE = 3e4
FASTEST = 1.2e4


def follow_position(watch: PositionWatch, stamp: int, position: Vec3) -> Status:
    elapsed = abs(real_seconds(type(watch.speed), time_between(watch.stamp, stamp)))
    moved = real_sqrt(vec3_square(vec3_subtract(position, watch.position)))
    if moved <= 0:
        return Status.FROZEN if watch.speed * elapsed > POSITION_TOLERANCE else Status.OK
    is_first = vec3_square(watch.position) <= 0
    watch.stamp, watch.position = stamp, position
    if is_first:
        return Status.OK
    if moved > POSITION_TOLERANCE + FASTEST * elapsed:
        return Status.OUTLIER
    watch.speed = real_min(moved / real_max(elapsed, 1e-3), FASTEST)
    return Status.OK


def watch_position(monitor: Monitor, vector: int, stamp: int, position: Vec3) -> Status:
    status = follow_position(monitor.position, stamp, vec3_flush(position))
    if status != Status.OK:
        raise_flag(monitor, Flag.POSITION)
    if status == Status.OUTLIER:
        accuse(monitor.sensor[vector].standing, Cause.POSITION)
    return status

"""What the body's model is told, and what it reports."""

from typing import NamedTuple

from attiq.core.codes import Cause, Flag, Status, Use
from attiq.core.types import Mat3, Vec3
from attiq.reference.environment.magnetic_field import find_magnetic_field
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.dynamics import holds_body, knows_body, wheel_fault
from attiq.reference.estimator.step import step_covariance
from attiq.reference.estimator.timeline import NO_SENSOR, reach_stamp
from attiq.reference.math.factor import FLOOR
from attiq.reference.math.factor_states import factor_triple
from attiq.reference.math.scalar import real_sqrt
from attiq.reference.math.screen import vec3_screened
from attiq.reference.math.vector import (
    mat3_apply,
    vec3_flush,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.monitor.health import HealthReport
from attiq.reference.monitor.wheel_watch import NOTABLE_LEAP, WheelSample, watch_wheels
from attiq.reference.motion.body import BODY_DIPOLE, BODY_INERTIA, body_prior, inertia_scale
from attiq.reference.motion.motion import BY_GYRO
from attiq.reference.motion.surroundings import FRESH_FIELD, meet_field, meet_position
from attiq.reference.motion.wheels import LARGEST_SPIN, note_wheels, wheels_surprised
from attiq.reference.sensors.calibration import first_of
from attiq.reference.sensors.reference import utc_at
from attiq.reference.state import Estimator
from attiq.settings.blocks import BLOCK_MOTION, CORE_STATES

LARGEST_DIPOLE = 1e4


class BodyReport(NamedTuple):
    inertia: Mat3
    dipole: Vec3
    inertia_sigma: Mat3
    dipole_sigma: Vec3


def reach_input(estimator: Estimator, time: int) -> Status:
    return Status.OK if estimator.carrier == BY_GYRO else reach_stamp(estimator, NO_SENSOR, time)


def refuse_input(estimator: Estimator, flag: Flag, reason: Status) -> Status:
    raise_flag(estimator.monitor, flag)
    return reason


def add_wheels(estimator: Estimator, time: int, momentum: Vec3) -> Status:
    if not knows_body(estimator):
        return Status.UNSUPPORTED
    wheels, inverse = estimator.body.wheels, estimator.body.model.inverse
    stored = vec3_flush(vec3_screened(momentum))
    spin = vec3_flush(mat3_apply(inverse, stored))
    if not vec3_square(spin) < LARGEST_SPIN**2:
        return refuse_input(estimator, Flag.WHEELS, Status.BAD_VALUE)
    if wheels.is_heard and time == wheels.stamp:
        return refuse_input(estimator, Flag.WHEELS, Status.BAD_TIME)
    note_wheels(wheels, inverse, time, stored)
    watch_wheels(wheels, estimator.settings.gyro, WheelSample(spin, wheels_surprised(wheels)))
    if wheels.leap > NOTABLE_LEAP:
        raise_flag(estimator.monitor, Flag.WHEELS)
    return reach_input(estimator, time)


def add_dipole(estimator: Estimator, time: int, dipole: Vec3) -> Status:
    if not knows_body(estimator):
        return Status.UNSUPPORTED
    around, following = estimator.body.model.around, vec3_flush(vec3_screened(dipole))
    if not vec3_square(following) < LARGEST_DIPOLE**2:
        return refuse_input(estimator, Flag.SAMPLE_REFUSED, Status.BAD_VALUE)
    status = reach_input(estimator, time)
    if estimator.carrier == BY_GYRO and vec3_square(vec3_subtract(following, around.command)) > 0:
        step_covariance(estimator, estimator.real(0))
    around.command = following
    return status


def add_position(estimator: Estimator, time: int, position: Vec3) -> Status:
    if not knows_body(estimator):
        return Status.UNSUPPORTED
    around, place = estimator.body.model.around, vec3_screened(position)
    if (status := reach_input(estimator, time)) != Status.OK:
        return status
    if not meet_position(around, place):
        return refuse_input(estimator, Flag.POSITION, Status.BAD_VALUE)
    if around.field_age >= FRESH_FIELD or vec3_square(around.field) <= 0:
        model = find_magnetic_field(utc_at(estimator.settings, time), place)
        if not isinstance(model, Status):
            meet_field(around, model.vector)
    return Status.OK


def body_sigmas(estimator: Estimator, state: int) -> Vec3:
    if body_prior(estimator.settings.body, state) <= FLOOR:
        return vec3_zero(estimator.real(0))
    factor, first = estimator.body.standby.factor, CORE_STATES
    if holds_body(estimator):
        factor, first = qkf_of(estimator).factor, first_of(estimator, BLOCK_MOTION)
    covariance = factor_triple(factor, first + state)
    return Vec3(*(real_sqrt(covariance[i][i]) for i in range(3)))


def get_body(estimator: Estimator) -> BodyReport | None:
    if not knows_body(estimator):
        return None
    body = estimator.body.model
    inertia, scale = body.inertia, inertia_scale(body)
    moments = body_sigmas(estimator, BODY_INERTIA)
    products = body_sigmas(estimator, BODY_INERTIA + 3)
    yz = products.x * (scale.y * scale.z)
    xz = products.y * (scale.x * scale.z)
    xy = products.z * (scale.x * scale.y)
    sigmas = Mat3(
        Vec3(moments.x * inertia.x.x, xy, xz),
        Vec3(xy, moments.y * inertia.y.y, yz),
        Vec3(xz, yz, moments.z * inertia.z.z),
    )
    return BodyReport(inertia, body.dipole, sigmas, body_sigmas(estimator, BODY_DIPOLE))


def get_wheel_health(estimator: Estimator) -> HealthReport | None:
    if not knows_body(estimator):
        return None
    cause = wheel_fault(estimator)
    use = Use.USED if cause == Cause.NONE else Use.DROPPED
    return HealthReport(use, cause, estimator.real(1), estimator.real(0))

"""Motion of a rigid body with wheels: Euler's equations in the total momentum, in body axes."""

from collections.abc import Sequence

from attiq.core.types import Mat3, Quat, Real, Vec3
from attiq.reference.body_state import RigidBody
from attiq.reference.math.factor import FLOOR
from attiq.reference.math.quaternion import quat_rotate_back
from attiq.reference.math.scalar import real_flush, real_max, real_sqrt, real_within
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_determinant,
    mat3_flush,
    mat3_gain,
    mat3_scale,
    mat3_trace,
    vec3_add,
    vec3_add_scaled,
    vec3_cross,
    vec3_dot,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.settings.structs import BodySettings

BODY_DIPOLE = 0
BODY_INERTIA = 3

LARGEST_BODY_TURN = 0.2
LONGEST_BODY_STEP = 10
LEAST_MOMENT = 1e-7
THINNEST = 1e-4
FLAT_TOLERANCE = 1e-5

NODES = (0, 0.5, 0.5, 1)
WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)


def is_definite(m: Mat3, sign: int, added: Real | float) -> bool:
    x, y, z = (vec3_scale(row, sign) for row in m)
    a = Mat3(x._replace(x=x.x + added), y._replace(y=y.y + added), z._replace(z=z.z + added))
    return bool(a.x.x > 0 and a.x.x * a.y.y > a.x.y * a.x.y and mat3_determinant(a) > 0)


def with_unit_trace(inertia: Mat3) -> Mat3:
    return mat3_flush(mat3_scale(inertia, 1 / mat3_trace(inertia)))


def can_be_inverted(inertia: Mat3) -> bool:
    return real_within(mat3_trace(inertia), LEAST_MOMENT, 3e6) and is_definite(
        with_unit_trace(inertia), 1, -THINNEST
    )


def inertia_is_usable(inertia: Mat3) -> bool:
    if not can_be_inverted(inertia):
        return bool(mat3_gain(mat3_flush(inertia)) + abs(inertia.x.x) <= 0)
    shape = with_unit_trace(inertia)
    skew = Vec3(shape.y.z - shape.z.y, shape.x.z - shape.z.x, shape.x.y - shape.y.x)
    half = type(skew.x)(0.5) + FLAT_TOLERANCE
    return bool(vec3_square(skew) <= 0) and is_definite(shape, -1, half)


def body_reading(body: RigidBody, stored: Vec3) -> Vec3:
    return vec3_flush(vec3_scale(mat3_apply(body.inverse, stored), -1))


def body_pace(rate: Vec3, bias: Vec3) -> Real:
    return real_sqrt(real_max(vec3_square(rate), vec3_square(bias)))


def inertia_scale(body: RigidBody) -> Vec3:
    return Vec3(*(real_sqrt(body.inertia[i][i]) for i in range(3)))


def set_inertia(body: RigidBody, inertia: Mat3) -> None:
    body.inertia = mat3_flush(inertia)
    x, y, z = with_unit_trace(body.inertia)
    cofactors = Mat3(vec3_cross(y, z), vec3_cross(z, x), vec3_cross(x, y))
    size = vec3_dot(x, cofactors.x) * mat3_trace(body.inertia)
    body.inverse = mat3_flush(mat3_scale(cofactors, 1 / size))


def body_start(body: RigidBody, settings: BodySettings) -> None:
    set_inertia(body, settings.inertia)
    body.dipole = vec3_flush(settings.dipole)


def body_restore(body: RigidBody, settings: BodySettings) -> None:
    set_inertia(body, body.inertia if can_be_inverted(body.inertia) else settings.inertia)


def body_prior(settings: BodySettings, state: int) -> Real:
    sigma = real_flush(settings.dipole_sigma if state < BODY_INERTIA else settings.inertia_sigma)
    return real_max(sigma * sigma, FLOOR)


def seen_after(attitude: Quat, angle: Vec3, reference: Vec3) -> Vec3:
    now = quat_rotate_back(attitude, reference)
    return vec3_add(now, vec3_cross(now, angle))


def torque_after(body: RigidBody, attitude: Quat, angle: Vec3) -> Vec3:
    up = seen_after(attitude, angle, body.around.gradient)
    flux = seen_after(attitude, angle, body.around.field)
    return vec3_add(
        vec3_cross(up, mat3_apply(body.inertia, up)),
        vec3_cross(vec3_add(body.dipole, body.around.command), flux),
    )


def body_advance(
    body: RigidBody, bias: Vec3, attitude: Quat, stored: Vec3, duration: Real
) -> tuple[Vec3, Vec3]:
    """Returns the rotation vector, and the bias at the end."""
    reading = body_reading(body, body.stored)
    ramp = vec3_subtract(body_reading(body, stored), reading)
    rate = first_rate = vec3_subtract(reading, bias)
    torque = torque_after(body, attitude, vec3_scale(first_rate, 0.5 * duration))
    change = total = mean_rate = vec3_zero(duration)
    for node, weight in zip(NODES, WEIGHTS, strict=True):
        stage = vec3_add_scaled(bias, change, node)
        rate = vec3_subtract(vec3_add_scaled(reading, ramp, node), stage)
        gyroscopic = vec3_cross(mat3_apply(body.inertia, stage), rate)
        change = vec3_scale(mat3_apply(body.inverse, vec3_subtract(gyroscopic, torque)), duration)
        total = vec3_add_scaled(total, change, weight)
        mean_rate = vec3_add_scaled(mean_rate, rate, weight)
    body.stored = stored
    if not vec3_square(vec3_scale(total, real_max(duration, 0.01))) < 1:
        return vec3_flush(vec3_scale(first_rate, duration)), bias
    carried = vec3_flush(vec3_add(total, body.residual))
    end = vec3_add(bias, carried)
    body.residual = vec3_subtract(carried, vec3_subtract(end, bias))
    coning = vec3_scale(vec3_cross(first_rate, rate), duration / 12)
    return vec3_flush(vec3_scale(vec3_add(mean_rate, coning), duration)), end


def by_inertia(scale: Vec3, x: Vec3) -> list[Vec3]:
    y, zero = Vec3(scale.x * x.x, scale.y * x.y, scale.z * x.z), type(x.x)(0)
    return [
        Vec3(scale.x * y.x, zero, zero),
        Vec3(zero, scale.y * y.y, zero),
        Vec3(zero, zero, scale.z * y.z),
        Vec3(zero, scale.y * y.z, scale.z * y.y),
        Vec3(scale.x * y.z, zero, scale.z * y.x),
        Vec3(scale.x * y.y, scale.y * y.x, zero),
    ]


def body_correct(body: RigidBody, bias: Vec3, correction: Sequence[Real]) -> Vec3:
    """Returns the bias that keeps the momentum."""
    old, scale, e = body.inertia, inertia_scale(body), correction[BODY_INERTIA:]
    yz = old.y.z + e[3] * (scale.y * scale.z)
    xz = old.x.z + e[4] * (scale.x * scale.z)
    xy = old.x.y + e[5] * (scale.x * scale.y)
    inertia = Mat3(
        Vec3(old.x.x + e[0] * old.x.x, xy, xz),
        Vec3(xy, old.y.y + e[1] * old.y.y, yz),
        Vec3(xz, yz, old.z.z + e[2] * old.z.z),
    )
    body.dipole = vec3_flush(vec3_add(body.dipole, Vec3(*correction[BODY_DIPOLE:BODY_INERTIA])))
    if not can_be_inverted(inertia):
        return bias
    change = Mat3(*map(vec3_subtract, inertia, old))
    set_inertia(body, inertia)
    return vec3_flush(vec3_subtract(bias, mat3_apply(body.inverse, mat3_apply(change, bias))))

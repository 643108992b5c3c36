"""The quaternion functions that callers are offered."""

from attiq.core.codes import Status
from attiq.core.types import Mat3, Quat, Real, Vec3
from attiq.reference.math import quaternion
from attiq.reference.math.quaternion import (
    quat_angle,
    quat_axes,
    quat_conjugate,
    quat_flush,
    quat_from_angle,
    quat_multiply,
    quat_of,
    quat_shortest,
    quat_unit,
)
from attiq.reference.math.scalar import real_max
from attiq.reference.math.screen import quat_screened, vec3_screened
from attiq.reference.math.vector import (
    mat3_flush,
    mat3_trace,
    vec3_flush,
    vec3_square,
    vec3_subtract,
)

LARGEST_DISTORTION = 1e-3


def quat_product(a: Quat, b: Quat) -> Quat:
    return quat_flush(quat_multiply(quat_screened(a), quat_screened(b)))


def quat_inverse(q: Quat) -> Quat:
    return quat_flush(quat_conjugate(quat_screened(q)))


def quat_rotate(q: Quat, v: Vec3) -> Vec3:
    return quaternion.quat_rotate(quat_screened(q), vec3_screened(v))


def quat_error(attitude: Quat, target: Quat) -> Vec3:
    return quat_angle(quat_product(quat_inverse(target), attitude))


def quat_from_rotvec(angle: Vec3) -> Quat:
    return quat_from_angle(vec3_flush(vec3_screened(angle)))


def quat_to_matrix(q: Quat) -> Mat3:
    return quat_axes(quat_inverse(q))


def scaled_quaternion(m: Mat3) -> Quat:
    """Shepperd (1978)."""
    trace, largest = mat3_trace(m), real_max(real_max(m.x.x, m.y.y), m.z.z)
    own = (1 - trace) + (largest + largest)
    skew = Vec3(m.z.y - m.y.z, m.x.z - m.z.x, m.y.x - m.x.y)
    sums = Vec3(m.z.y + m.y.z, m.x.z + m.z.x, m.y.x + m.x.y)
    if trace >= largest:
        return quat_of(skew, 1 + trace)
    if m.x.x >= largest:
        return Quat(own, sums.z, sums.y, skew.x)
    if m.y.y >= largest:
        return Quat(sums.z, own, sums.x, skew.y)
    return Quat(sums.y, sums.x, own, skew.z)


def distortion(a: Mat3, b: Mat3) -> Real:
    x, y, z = (vec3_square(vec3_subtract(*rows)) for rows in zip(a, b, strict=True))
    return (x + y) + z


def quat_from_matrix(matrix: Mat3) -> Quat | Status:
    given = mat3_flush(Mat3(*map(vec3_screened, matrix)))
    found = quat_flush(quat_shortest(quat_unit(scaled_quaternion(given))))
    is_rotation = distortion(given, quat_to_matrix(found)) <= LARGEST_DISTORTION
    return found if is_rotation else Status.BAD_VALUE

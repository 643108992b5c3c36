"""Vectors and matrices of three dimensions."""

from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.math.scalar import real_flush, real_sqrt, real_within


def vec3_all(value: Real) -> Vec3:
    return Vec3(value, value, value)


def vec3_zero(like: Real) -> Vec3:
    return vec3_all(type(like)(0))


def vec3_add(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(a.x + b.x, a.y + b.y, a.z + b.z)


def vec3_subtract(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(a.x - b.x, a.y - b.y, a.z - b.z)


def vec3_scale(a: Vec3, k: Real | float) -> Vec3:
    return Vec3(a.x * k, a.y * k, a.z * k)


def vec3_add_scaled(a: Vec3, b: Vec3, k: Real | float) -> Vec3:
    return vec3_add(a, vec3_scale(b, k))


def vec3_squares(a: Vec3) -> Vec3:
    return Vec3(a.x * a.x, a.y * a.y, a.z * a.z)


def vec3_dot(a: Vec3, b: Vec3) -> Real:
    return (a.x * b.x + a.y * b.y) + a.z * b.z


def vec3_square(a: Vec3) -> Real:
    return vec3_dot(a, a)


def vec3_cross(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


def vec3_flush(a: Vec3) -> Vec3:
    return Vec3(real_flush(a.x), real_flush(a.y), real_flush(a.z))


def vec3_unit(a: Vec3) -> Vec3:
    return vec3_scale(a, 1 / real_sqrt(vec3_square(a)))


def vec3_is_direction(a: Vec3) -> bool:
    return real_within(vec3_square(a), 1e-24, 1e24)


def vec3_perpendicular(a: Vec3) -> Vec3:
    zero = type(a.x)(0)
    return vec3_unit(Vec3(-a.y, a.x, zero) if abs(a.x) > 0.5 else Vec3(zero, -a.z, a.y))


def mat3_diagonal(value: Real) -> Mat3:
    zero = type(value)(0)
    return Mat3(Vec3(value, zero, zero), Vec3(zero, value, zero), Vec3(zero, zero, value))


def mat3_apply(m: Mat3, a: Vec3) -> Vec3:
    return Vec3(vec3_dot(m.x, a), vec3_dot(m.y, a), vec3_dot(m.z, a))


def mat3_apply_transposed(m: Mat3, a: Vec3) -> Vec3:
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(m.x, a.x), m.y, a.y), m.z, a.z)


def mat3_scale(m: Mat3, k: Real) -> Mat3:
    return Mat3(*(vec3_scale(row, k) for row in m))


def mat3_flush(m: Mat3) -> Mat3:
    return Mat3(*map(vec3_flush, m))


def mat3_multiply(a: Mat3, b: Mat3) -> Mat3:
    return Mat3(*(mat3_apply_transposed(b, row) for row in a))


def mat3_determinant(m: Mat3) -> Real:
    return vec3_dot(m.x, vec3_cross(m.y, m.z))


def mat3_solve(m: Mat3, a: Vec3) -> Vec3:
    cofactors = Mat3(vec3_cross(m.y, m.z), vec3_cross(m.z, m.x), vec3_cross(m.x, m.y))
    return vec3_scale(mat3_apply_transposed(cofactors, a), 1 / vec3_dot(m.x, cofactors.x))


def mat3_gain(m: Mat3) -> Real:
    return real_sqrt(((vec3_square(m.x) + vec3_square(m.y)) + vec3_square(m.z)) / 3)


def mat3_trace(m: Mat3) -> Real:
    return (m.x.x + m.y.y) + m.z.z

/* Vectors and matrices of three dimensions. */
#ifndef ATTIQ_MATH_VECTOR_H
#define ATTIQ_MATH_VECTOR_H

#include "math/scalar.h"

static inline attiq_vec3 vec3_all(attiq_real value)
{
    return (attiq_vec3){value, value, value};
}

/* Part by part, because GCC copies a whole struct through the stack and the integer registers. */
static inline attiq_vec3 vec3_load(const attiq_vec3 *from)
{
    return (attiq_vec3){from->x, from->y, from->z};
}

static inline void vec3_store(attiq_vec3 *to, attiq_vec3 a)
{
    to->x = a.x;
    to->y = a.y;
    to->z = a.z;
}

static inline attiq_vec3 vec3_add(attiq_vec3 a, attiq_vec3 b)
{
    return (attiq_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline attiq_vec3 vec3_subtract(attiq_vec3 a, attiq_vec3 b)
{
    return (attiq_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline attiq_vec3 vec3_scale(attiq_vec3 a, attiq_real k)
{
    return (attiq_vec3){a.x * k, a.y * k, a.z * k};
}

/* a + k b */
static inline attiq_vec3 vec3_add_scaled(attiq_vec3 a, attiq_vec3 b, attiq_real k)
{
    return vec3_add(a, vec3_scale(b, k));
}

static inline attiq_real vec3_dot(attiq_vec3 a, attiq_vec3 b)
{
    return ((a.x * b.x) + (a.y * b.y)) + (a.z * b.z);
}

static inline attiq_real vec3_square(attiq_vec3 a)
{
    return vec3_dot(a, a);
}

/* Each part's square: variances, from sigmas. */
static inline attiq_vec3 vec3_squares(attiq_vec3 a)
{
    return (attiq_vec3){a.x * a.x, a.y * a.y, a.z * a.z};
}

static inline attiq_vec3 vec3_cross(attiq_vec3 a, attiq_vec3 b)
{
    return (attiq_vec3){(a.y * b.z) - (a.z * b.y), (a.z * b.x) - (a.x * b.z),
                        (a.x * b.y) - (a.y * b.x)};
}

static inline attiq_vec3 vec3_flush(attiq_vec3 a)
{
    return (attiq_vec3){real_flush(a.x), real_flush(a.y), real_flush(a.z)};
}

static inline attiq_vec3 vec3_unit(attiq_vec3 a)
{
    return vec3_scale(a, REAL(1) / real_sqrt(vec3_square(a)));
}

/* Whether it is finite, with a length from 1e-12 to 1e12: enough for tesla and for metres. */
static inline bool vec3_is_direction(attiq_vec3 a)
{
    return real_within(vec3_square(a), REAL(1e-24), REAL(1e24));
}

/* A unit vector at right angles to the unit vector a. */
static inline attiq_vec3 vec3_perpendicular(attiq_vec3 a)
{
    return vec3_unit((real_abs(a.x) > REAL(0.5)) ? (attiq_vec3){-a.y, a.x, REAL(0)}
                                                 : (attiq_vec3){REAL(0), -a.z, a.y});
}

static inline attiq_mat3 mat3_diagonal(attiq_real value)
{
    return (attiq_mat3){
        {value, REAL(0), REAL(0)}, {REAL(0), value, REAL(0)}, {REAL(0), REAL(0), value}};
}

static inline attiq_vec3 mat3_apply(const attiq_mat3 *m, attiq_vec3 a)
{
    return (attiq_vec3){vec3_dot(m->x, a), vec3_dot(m->y, a), vec3_dot(m->z, a)};
}

static inline attiq_vec3 mat3_apply_transposed(const attiq_mat3 *m, attiq_vec3 a)
{
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(m->x, a.x), m->y, a.y), m->z, a.z);
}

static inline attiq_mat3 mat3_scale(const attiq_mat3 *m, attiq_real k)
{
    return (attiq_mat3){vec3_scale(m->x, k), vec3_scale(m->y, k), vec3_scale(m->z, k)};
}

static inline attiq_mat3 mat3_flush(attiq_mat3 m)
{
    return (attiq_mat3){vec3_flush(m.x), vec3_flush(m.y), vec3_flush(m.z)};
}

static inline attiq_mat3 mat3_multiply(const attiq_mat3 *a, const attiq_mat3 *b)
{
    return (attiq_mat3){mat3_apply_transposed(b, a->x), mat3_apply_transposed(b, a->y),
                        mat3_apply_transposed(b, a->z)};
}

static inline attiq_real mat3_determinant(const attiq_mat3 *m)
{
    return vec3_dot(m->x, vec3_cross(m->y, m->z));
}

/* The x with m x = a, by Cramer's rule. Not finite if m has no inverse. */
static inline attiq_vec3 mat3_solve(const attiq_mat3 *m, attiq_vec3 a)
{
    const attiq_mat3 cofactors = {vec3_cross(m->y, m->z), vec3_cross(m->z, m->x),
                                  vec3_cross(m->x, m->y)};
    return vec3_scale(mat3_apply_transposed(&cofactors, a), REAL(1) / vec3_dot(m->x, cofactors.x));
}

/* The root of the mean square of its rows' lengths: 1 for a rotation. */
static inline attiq_real mat3_gain(const attiq_mat3 *m)
{
    return real_sqrt(((vec3_square(m->x) + vec3_square(m->y)) + vec3_square(m->z)) / REAL(3));
}

static inline attiq_real mat3_trace(const attiq_mat3 *m)
{
    return (m->x.x + m->y.y) + m->z.z;
}

#endif

/* Operations on a covariance that is kept only as U D Uᵀ (Bierman 1977). They keep it positive in
 * float32, where the variances can span twenty powers of ten. */
#ifndef ATTIQ_MATH_FACTOR_H
#define ATTIQ_MATH_FACTOR_H

#include "math/scalar.h"

/* No variance in D falls below this, so that each can be divided by. */
#define FACTOR_FLOOR REAL(1e-24)

/* A view of the arrays that hold D, and U packed column by column without its diagonal of ones. */
typedef struct {
    attiq_real *d;
    attiq_real *u;
    uint32_t states;
} ud_factor;

typedef struct {
    attiq_real at[ATTIQ_MAX_STATES];
} state_vector;

/* In a build that learns nothing the count is a constant, so loops over it can be unrolled. */
static inline uint32_t state_count(uint32_t states)
{
    return (ATTIQ_WITH_LEARNING != 0) ? states : 6U;
}

#if ATTIQ_WITH_LEARNING
#define EACH_STATE
#else
#define EACH_STATE UNROLLED
#endif

/* Where column j of U begins. It has j entries. */
static inline uint32_t factor_start_of(uint32_t j)
{
    return ((j * j) - j) / 2U;
}

static inline void state_clear(state_vector *x, uint32_t length)
{
    for (uint32_t i = 0U; i < length; i++) {
        x->at[i] = REAL(0);
    }
}

static inline attiq_vec3 vec3_from(const attiq_real *parts)
{
    return (attiq_vec3){parts[0], parts[1], parts[2]};
}

static inline void vec3_into(attiq_real *parts, attiq_vec3 a)
{
    parts[0] = a.x;
    parts[1] = a.y;
    parts[2] = a.z;
}

/* One column's part of attiq_factor_add: a rotation without square roots (Gentleman 1973), which
 * stays accurate however large the term. Returns the variance that is left for those before it. */
INLINED attiq_real factor_rotate(attiq_real *d, attiq_real *column, uint32_t j, attiq_real *v,
                                 attiq_real variance)
{
    const attiq_real pivot = v[j];
    const attiq_real share = variance * pivot;
    const attiq_real grown = *d + (share * pivot);
    const attiq_real keep = *d / grown;
    const attiq_real take = share / grown;
    UNROLLED
    for (uint32_t i = 0U; i < j; i++) {
        const attiq_real old = column[i];
        column[i] = real_flush((keep * old) + (take * v[i]));
        v[i] -= pivot * old;
    }
    *d = grown;
    return variance * keep;
}

/* The same for noise on state j alone, whose v begins as zeros and a one. It fills v in. */
INLINED attiq_real factor_begin_noise(attiq_real *d, attiq_real *column, uint32_t j, attiq_real *v,
                                      attiq_real variance)
{
    const attiq_real grown = *d + variance;
    const attiq_real keep = *d / grown;
    UNROLLED
    for (uint32_t i = 0U; i < j; i++) {
        v[i] = column[i];
        column[i] = real_flush(keep * column[i]);
    }
    *d = grown;
    return variance * keep;
}

/* attiq_factor_add, for a length that the compiler knows, so that v stays in registers. */
INLINED void factor_add_short(attiq_real *d, attiq_real *u, attiq_real *v, uint32_t length,
                              attiq_real variance)
{
    attiq_real left = variance;
    UNROLLED
    for (uint32_t count = length; count > 0U; count--) {
        const uint32_t j = count - 1U;
        left = factor_rotate(&d[j], &u[factor_start_of(j)], j, v, left);
    }
}

/* Makes the covariance zero. */
#define attiq_factor_clear ATTIQ_NAME(factor_clear)
void attiq_factor_clear(const ud_factor *factor);

/* To a factor of as many states. */
#define attiq_factor_copy ATTIQ_NAME(factor_copy)
void attiq_factor_copy(const ud_factor *from, const ud_factor *to);

/* Column j of U. */
#define attiq_factor_column ATTIQ_NAME(factor_column)
void attiq_factor_column(const ud_factor *factor, uint32_t j, state_vector *column);

/* P += variance v vᵀ, where v is zero from entry `length` on. It uses up v. */
#define attiq_factor_add ATTIQ_NAME(factor_add)
void attiq_factor_add(const ud_factor *factor, state_vector *v, uint32_t length,
                      attiq_real variance);

/* Adds independent noise to one state. */
#define attiq_factor_add_noise ATTIQ_NAME(factor_add_noise)
void attiq_factor_add_noise(const ud_factor *factor, uint32_t state, attiq_real variance);

/* Gives one state this variance, independent of the others, which keep their covariance. */
#define attiq_factor_reset ATTIQ_NAME(factor_reset)
void attiq_factor_reset(const ud_factor *factor, uint32_t state, attiq_real variance);

#endif

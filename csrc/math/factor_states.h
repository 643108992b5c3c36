/* Operations on some of the states of a covariance that is kept as U D Uᵀ. */
#ifndef ATTIQ_MATH_FACTOR_STATES_H
#define ATTIQ_MATH_FACTOR_STATES_H

#include "math/factor_update.h"

/* The covariance of three states from `first` on, given the arrays of a factor. */
#define attiq_factor_triple ATTIQ_NAME(factor_triple)
void attiq_factor_triple(const attiq_real *d, const attiq_real *u, uint32_t states, uint32_t first,
                         attiq_mat3 *covariance);

/* The variance of h·x, where h is zero from entry `length` on. */
#define attiq_factor_variance ATTIQ_NAME(factor_variance)
attiq_real attiq_factor_variance(const attiq_real *d, const attiq_real *u, uint32_t states,
                                 const linear_row *row, uint32_t length);

/* Multiplies one state by a number above zero. */
#define attiq_factor_scale ATTIQ_NAME(factor_scale)
void attiq_factor_scale(const ud_factor *factor, uint32_t state, attiq_real scale);

/* Makes the states before `split` independent of the rest. Each group keeps its own covariance. */
#define attiq_factor_separate ATTIQ_NAME(factor_separate)
void attiq_factor_separate(const ud_factor *factor, uint32_t split);

/* The later states move up, and all keep their covariance. */
#define attiq_factor_remove ATTIQ_NAME(factor_remove)
void attiq_factor_remove(ud_factor *factor, uint32_t state);

/* Puts in a state that is independent of the others. The arrays must have room for it. */
#define attiq_factor_insert ATTIQ_NAME(factor_insert)
void attiq_factor_insert(ud_factor *factor, uint32_t state, attiq_real variance);

#endif

#include "math/factor.h"

void attiq_factor_clear(const ud_factor *factor)
{
    for (uint32_t j = 0U; j < state_count(factor->states); j++) {
        factor->d[j] = FACTOR_FLOOR;
    }
    for (uint32_t k = 0U; k < factor_start_of(state_count(factor->states)); k++) {
        factor->u[k] = REAL(0);
    }
}

void attiq_factor_copy(const ud_factor *from, const ud_factor *to)
{
    for (uint32_t j = 0U; j < state_count(from->states); j++) {
        to->d[j] = from->d[j];
    }
    for (uint32_t k = 0U; k < factor_start_of(state_count(from->states)); k++) {
        to->u[k] = from->u[k];
    }
}

void attiq_factor_column(const ud_factor *factor, uint32_t j, state_vector *column)
{
    for (uint32_t i = 0U; i < state_count(factor->states); i++) {
        column->at[i] = (i < j) ? factor->u[factor_start_of(j) + i] : REAL(0);
    }
    column->at[j] = REAL(1);
}

void attiq_factor_add(const ud_factor *factor, state_vector *v, uint32_t length,
                      attiq_real variance)
{
    attiq_real left = variance;
    for (uint32_t count = length; count > 0U; count--) {
        const uint32_t j = count - 1U;
        left = factor_rotate(&factor->d[j], &factor->u[factor_start_of(j)], j, v->at, left);
    }
}

void attiq_factor_add_noise(const ud_factor *factor, uint32_t state, attiq_real variance)
{
    state_vector v;
    const attiq_real left = factor_begin_noise(
        &factor->d[state], &factor->u[factor_start_of(state)], state, v.at, variance);
    attiq_factor_add(factor, &v, state, left);
}

void attiq_factor_reset(const ud_factor *factor, uint32_t state, attiq_real variance)
{
    state_vector v;
    attiq_factor_column(factor, state, &v);
    attiq_factor_add(factor, &v, state, factor->d[state]);
    for (uint32_t i = 0U; i < state; i++) {
        factor->u[factor_start_of(state) + i] = REAL(0);
    }
    for (uint32_t j = state + 1U; j < state_count(factor->states); j++) {
        factor->u[factor_start_of(j) + state] = REAL(0);
    }
    factor->d[state] = real_max(variance, FACTOR_FLOOR);
}

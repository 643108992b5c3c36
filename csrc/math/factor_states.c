#include "math/factor_states.h"

#include "math/vector.h"

#if ATTIQ_WITH_LEARNING
void attiq_factor_triple(const attiq_real *d, const attiq_real *u, uint32_t states, uint32_t first,
                         attiq_mat3 *covariance)
{
    *covariance = mat3_diagonal(REAL(0));
    for (uint32_t j = first; j < states; j++) {
        attiq_real part[3];
        for (uint32_t i = 0U; i < 3U; i++) {
            const attiq_real implied = ((first + i) == j) ? REAL(1) : REAL(0);
            part[i] = ((first + i) < j) ? u[factor_start_of(j) + first + i] : implied;
        }
        const attiq_vec3 weighted = vec3_scale(vec3_from(part), d[j]);
        covariance->x = vec3_add_scaled(covariance->x, weighted, part[0]);
        covariance->y = vec3_add_scaled(covariance->y, weighted, part[1]);
        covariance->z = vec3_add_scaled(covariance->z, weighted, part[2]);
    }
}

attiq_real attiq_factor_variance(const attiq_real *d, const attiq_real *u, uint32_t states,
                                 const linear_row *row, uint32_t length)
{
    row_projection f;
    attiq_real total = REAL(0);
    attiq_factor_project(u, states, row, 1U, length, &f);
    for (uint32_t j = 0U; j < states; j++) {
        total += (d[j] * f.at[j][0]) * f.at[j][0];
    }
    return total;
}

void attiq_factor_scale(const ud_factor *factor, uint32_t state, attiq_real scale)
{
    attiq_real *const own = &factor->u[factor_start_of(state)];
    const attiq_real inverse = REAL(1) / scale;
    for (uint32_t i = 0U; i < state; i++) {
        own[i] *= inverse;
    }
    factor->d[state] = real_max(factor->d[state] * (scale * scale), FACTOR_FLOOR);
    for (uint32_t j = state + 1U; j < factor->states; j++) {
        attiq_real *const entry = &factor->u[factor_start_of(j) + state];
        *entry = real_flush(*entry * scale);
    }
}

void attiq_factor_separate(const ud_factor *factor, uint32_t split)
{
    for (uint32_t j = split; j < factor->states; j++) {
        attiq_real *const u = &factor->u[factor_start_of(j)];
        state_vector v;
        for (uint32_t i = 0U; i < split; i++) {
            v.at[i] = u[i];
            u[i] = REAL(0);
        }
        attiq_factor_add(factor, &v, split, factor->d[j]);
    }
}

void attiq_factor_remove(ud_factor *factor, uint32_t state)
{
    state_vector v;
    attiq_factor_column(factor, state, &v);
    attiq_factor_add(factor, &v, state, factor->d[state]);
    for (uint32_t j = state + 1U; j < factor->states; j++) {
        for (uint32_t i = 1U; i < j; i++) {
            const uint32_t from = (i > state) ? i : (i - 1U);
            factor->u[(factor_start_of(j - 1U) + i) - 1U] = factor->u[factor_start_of(j) + from];
        }
        factor->d[j - 1U] = factor->d[j];
    }
    factor->states--;
}

void attiq_factor_insert(ud_factor *factor, uint32_t state, attiq_real variance)
{
    for (uint32_t j = factor->states; j > state; j--) {
        const attiq_real *const old = &factor->u[factor_start_of(j - 1U)];
        for (uint32_t i = 0U; i < j; i++) {
            const uint32_t from = (i > state) ? (i - 1U) : i;
            factor->u[factor_start_of(j) + i] = (i == state) ? REAL(0) : old[from];
        }
        factor->d[j] = factor->d[j - 1U];
    }
    for (uint32_t i = 0U; i < state; i++) {
        factor->u[factor_start_of(state) + i] = REAL(0);
    }
    factor->d[state] = real_max(variance, FACTOR_FLOOR);
    factor->states++;
}
#endif

#include "filters/qkf_covariance.h"

attiq_real attiq_qkf_attitude_variance(const attiq_qkf *filter)
{
    const attiq_real *const d = filter->factor.d;
    const attiq_real *const u = filter->factor.u;
    attiq_real total = (d[0] + (d[1] * ((u[0] * u[0]) + REAL(1)))) +
                       (d[2] * (((u[1] * u[1]) + (u[2] * u[2])) + REAL(1)));
    UNROLLED
    for (uint32_t j = STATE_BIAS; j < CORE_STATES; j++) {
        total += d[j] * vec3_square(vec3_from(&u[factor_start_of(j)]));
    }
    return total;
}

void attiq_qkf_attitude_covariance(const attiq_qkf *filter, attiq_mat3 *covariance)
{
    const attiq_real *const d = filter->factor.d;
    const attiq_real xy = d[1] * filter->factor.u[0];
    const attiq_vec3 third = {filter->factor.u[1], filter->factor.u[2], REAL(1)};
    attiq_vec3 z = vec3_scale(third, d[2]);
    attiq_real pxx = (d[0] + (xy * filter->factor.u[0])) + (z.x * third.x);
    attiq_real pxy = xy + (z.x * third.y);
    attiq_real pyy = d[1] + (z.y * third.y);
    const attiq_real *column = &filter->factor.u[factor_start_of(STATE_BIAS)];
    EACH_STATE
    for (uint32_t j = STATE_BIAS; j < state_count(filter->states); j++) {
        const attiq_vec3 top = vec3_from(column);
        const attiq_vec3 weighted = vec3_scale(top, d[j]);
        pxx += weighted.x * top.x;
        pxy += weighted.x * top.y;
        pyy += weighted.y * top.y;
        z = vec3_add_scaled(z, weighted, top.z);
        column = &column[j];
    }
    pxy = real_flush(pxy);
    z.x = real_flush(z.x);
    z.y = real_flush(z.y);
    *covariance = (attiq_mat3){{pxx, pxy, z.x}, {pxy, pyy, z.y}, z};
}

attiq_real attiq_qkf_bias_variance(const attiq_qkf *filter)
{
    const attiq_real *const d = &filter->factor.d[STATE_BIAS];
    const attiq_real xy = filter->factor.u[factor_start_of(STATE_BIAS + 1U) + STATE_BIAS];
    const attiq_real *const z = &filter->factor.u[factor_start_of(STATE_BIAS + 2U) + STATE_BIAS];
    attiq_real total = (d[0] + (d[1] * (REAL(1) + (xy * xy)))) +
                       (d[2] * (REAL(1) + ((z[0] * z[0]) + (z[1] * z[1]))));
#if ATTIQ_WITH_LEARNING
    const attiq_real *column = &filter->factor.u[factor_start_of(CORE_STATES)];
    for (uint32_t j = CORE_STATES; j < filter->states; j++) {
        total += filter->factor.d[j] * vec3_square(vec3_from(&column[STATE_BIAS]));
        column = &column[j];
    }
#endif
    return total;
}

attiq_real attiq_qkf_widest(const attiq_qkf *filter, attiq_vec3 *axis)
{
    attiq_mat3 p;
    attiq_qkf_attitude_covariance(filter, &p);
    const attiq_real most = real_max(real_max(p.x.x, p.y.y), p.z.z);
    const attiq_vec3 *const other = (p.y.y >= most) ? &p.y : &p.z;
    *axis = vec3_unit(vec3_scale((p.x.x >= most) ? p.x : *other, REAL(1) / most));
    return most;
}

void attiq_qkf_project(const attiq_qkf *filter, const observation *measurement,
                       projected_covariance *projected)
{
    const uint32_t rows = rows_of(measurement);
    attiq_factor_project(filter->factor.u, filter->states, measurement->row, rows,
                         measurement->states, &projected->rows);
    for (uint32_t i = 0U; i < rows; i++) {
        for (uint32_t k = 0U; k <= i; k++) {
            attiq_real sum = REAL(0);
            for (uint32_t j = 0U; j < state_count(filter->states); j++) {
                sum += (filter->factor.d[j] * projected->rows.at[j][i]) * projected->rows.at[j][k];
            }
            projected->at[i][k] = sum;
        }
    }
}

void attiq_qkf_covariance(const attiq_qkf *filter, attiq_covariance *covariance)
{
    for (uint32_t i = 0U; i < CORE_STATES; i++) {
        for (uint32_t j = i; j < CORE_STATES; j++) {
            attiq_real sum = filter->factor.d[j];
            if (i < j) {
                sum *= filter->factor.u[factor_start_of(j) + i];
            }
            for (uint32_t k = j + 1U; k < state_count(filter->states); k++) {
                const attiq_real *const u = &filter->factor.u[factor_start_of(k)];
                sum += (filter->factor.d[k] * u[j]) * u[i];
            }
            covariance->at[i][j] = (real_abs(sum) < FACTOR_FLOOR) ? REAL(0) : sum;
            covariance->at[j][i] = covariance->at[i][j];
        }
    }
}

void attiq_qkf_add_turn(attiq_qkf *filter, attiq_vec3 axis, attiq_real variance)
{
    attiq_real v[3] = {axis.x, axis.y, axis.z};
    factor_add_short(filter->factor.d, filter->factor.u, v, 3U, variance);
}

void attiq_qkf_add_bias_noise(attiq_qkf *filter, attiq_vec3 variance)
{
    const attiq_real each[3] = {variance.x, variance.y, variance.z};
    UNROLLED
    for (uint32_t i = 0U; i < 3U; i++) {
        const uint32_t state = STATE_BIAS + i;
        attiq_real v[CORE_STATES];
        const attiq_real left = factor_begin_noise(
            &filter->factor.d[state], &filter->factor.u[factor_start_of(state)], state, v, each[i]);
        factor_add_short(filter->factor.d, filter->factor.u, v, state, left);
    }
}

/* A turn in reference axes is untouched by the body's motion, so Φ is the identity but for the
 * later states' effect on the attitude. That keeps U triangular. */
#include "filters/qkf_predict.h"

#include "filters/qkf_covariance.h"

/* An attitude variance above this says no more than UNKNOWN_VARIANCE does, and costs digits. */
#define SATURATED_VARIANCE REAL(9)

/* U ← Φ U */
static void couple_to_attitude(attiq_qkf *filter, const time_step *step)
{
    const uint32_t couplings = (step->couplings < MAX_COUPLINGS) ? step->couplings : MAX_COUPLINGS;
    uint32_t above = 0U; /* how many of the coupled states lie above the column's diagonal */
    attiq_real *u = &filter->factor.u[factor_start_of(STATE_BIAS)];
    EACH_STATE
    for (uint32_t j = STATE_BIAS; j < state_count(filter->states); j++) {
        attiq_vec3 drift = vec3_all(REAL(0));
        EACH_STATE
        for (uint32_t k = 0U; k < above; k++) {
            drift = vec3_add_scaled(drift, step->coupled[k].drift, u[step->coupled[k].state]);
        }
        if ((above < couplings) && (step->coupled[above].state == j)) {
            drift = vec3_add(drift, step->coupled[above].drift);
            above++;
        }
        attiq_vec3 top = vec3_from(u);
        if (j >= CORE_STATES) {
            top = vec3_add(top, vec3_cross(step->jitter, top));
        }
        vec3_into(u, vec3_subtract(top, vec3_scale(drift, step->duration)));
        u = &u[j];
    }
}

/* Makes the turn about an axis unknown, and independent of all else. */
static void forget_axis(attiq_qkf *filter, attiq_vec3 axis)
{
    const ud_factor factor = {filter->factor.d, filter->factor.u, CORE_STATES};
    core_arrays arrays = {{REAL(0)}, {REAL(0)}};
    const ud_factor across = {arrays.d, arrays.u, CORE_STATES};
    attiq_factor_clear(&across);
    for (uint32_t j = 0U; j < CORE_STATES; j++) {
        state_vector v;
        attiq_factor_column(&factor, j, &v);
        const attiq_vec3 angle = vec3_from(&v.at[STATE_ATTITUDE]);
        vec3_into(&v.at[STATE_ATTITUDE], vec3_add_scaled(angle, axis, -vec3_dot(angle, axis)));
        attiq_factor_add(&across, &v, CORE_STATES, factor.d[j]);
    }
    attiq_factor_copy(&across, &factor);
    attiq_qkf_add_turn(filter, axis, UNKNOWN_VARIANCE);
}

/* The variance about an axis that no sensor resolves would otherwise grow without end. Long before
 * that, the estimator has set any further states aside. */
INLINED void saturate(attiq_qkf *filter)
{
    bool saturated = (state_count(filter->states) == CORE_STATES) &&
                     (attiq_qkf_attitude_variance(filter) > SATURATED_VARIANCE);
    for (uint32_t pass = 0U; saturated && (pass < 3U); pass++) {
        attiq_vec3 axis;
        saturated = attiq_qkf_widest(filter, &axis) > SATURATED_VARIANCE;
        if (saturated) {
            forget_axis(filter, axis);
        }
    }
}

void attiq_qkf_predict(attiq_qkf *filter, const time_step *step)
{
    couple_to_attitude(filter, step);
    attiq_qkf_add_turn(filter, step->axes.x, step->angle_variance.x);
    attiq_qkf_add_turn(filter, step->axes.y, step->angle_variance.y);
    attiq_qkf_add_turn(filter, step->axes.z, step->angle_variance.z);
    attiq_qkf_add_bias_noise(filter, step->bias_variance);
    saturate(filter);
}

void attiq_qkf_predict_freely(attiq_qkf *filter, const transition *step)
{
    const ud_factor factor = factor_of(filter);
    attiq_transition_apply(step, &factor);
    saturate(filter);
}

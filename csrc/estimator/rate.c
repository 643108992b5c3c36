/* What the estimator tells its caller of the body's rate. */
#include "estimator/exchange.h"
#include "estimator/filtering.h"
#include "estimator/unseen.h"
#include "math/factor_states.h"
#include "sensors/calibration.h"

attiq_vec3 attiq_get_rate(const attiq_estimator *estimator)
{
    return motion_rate(&estimator->motion, &estimator->filter.mean);
}

#if ATTIQ_WITH_LEARNING
static bool rate_depends_on_block(const attiq_estimator *estimator)
{
    return (estimator->carrier == BY_DYNAMICS) ||
           ((estimator->carrier == BY_GYRO) && learns_gyro_matrix(estimator));
}

/* How the rate about one axis falls with each state of the motion model's block. */
static void by_block(const attiq_estimator *estimator, uint32_t axis, attiq_real *h)
{
    const attiq_vec3 rate = attiq_get_rate(estimator);
#if ATTIQ_WITH_BODY
    if (estimator->carrier == BY_DYNAMICS) {
        const attiq_rigid_body *const body = &estimator->body.model;
        const attiq_vec3 row = mat3_apply(&body->inverse, body_axis(axis));
        attiq_vec3 change[6];
        attiq_by_inertia(inertia_scale(body), rate, change);
        for (uint32_t k = 0U; k < 6U; k++) {
            h[BODY_INERTIA + k] = real_flush(vec3_dot(row, change[k]));
        }
        return;
    }
#endif
    const uint32_t first = 3U * axis;
    vec3_into(&h[first], vec3_scale(rate, REAL(-1)));
}

static attiq_real variance_with_block(const attiq_estimator *estimator, uint32_t axis)
{
    const attiq_factor *const factor = &estimator->filter.qkf.factor;
    const uint32_t first = estimator->learnt.first[BLOCK_MOTION];
    linear_row row;
    state_clear(&row.h, first + MOVING_STATES);
    row.h.at[STATE_BIAS + axis] = REAL(1);
    by_block(estimator, axis, &row.h.at[first]);
    return attiq_factor_variance(factor->d, factor->u, estimator->learnt.states, &row,
                                 first + MOVING_STATES);
}
#endif

static attiq_vec3 variance_of_states(const attiq_estimator *estimator)
{
#if ATTIQ_WITH_LEARNING
    if (rate_depends_on_block(estimator)) {
        return (attiq_vec3){variance_with_block(estimator, 0U), variance_with_block(estimator, 1U),
                            variance_with_block(estimator, 2U)};
    }
#endif
    attiq_covariance covariance;
    filter_of(estimator)->covariance(&estimator->filter, &covariance);
    return (attiq_vec3){covariance.at[3][3], covariance.at[4][4], covariance.at[5][5]};
}

/* (rad/s)² per axis, beside what the filter's states leave open. */
static attiq_real variance_of_reading(const attiq_estimator *estimator)
{
    const attiq_gyro_settings *const settings = &estimator->settings->gyro;
    const attiq_gyro_state *const gyro = &estimator->motion.gyro;
    if (estimator->carrier != BY_GYRO) {
        return (attiq_reading_variance(estimator) + attiq_unseen_motion(estimator).rate) +
               (estimator->monitor.wander * estimator->motion.pending.span.duration);
    }
    const attiq_gyro_watch *const watch = &estimator->monitor.gyro;
    const attiq_real period = real_max(gyro->period, REAL(1e-6));
    const attiq_real unseen = gyro->silence + (REAL(watch->pulse.repeats) * watch->duration);
    const attiq_real missed = real_flush((settings->max_acceleration * unseen) +
                                         ((gyro->clipped > REAL(0)) ? settings->range : REAL(0)));
    return (gyro_rate_variance(gyro, &settings->noise) + (missed * missed)) +
           ((watch->added_noise + (watch->spike / period)) / period);
}

attiq_vec3 attiq_get_rate_sigma(const attiq_estimator *estimator)
{
    if (filter_of(estimator)->covariance == NULL) {
        return vec3_all(REAL(0));
    }
    const attiq_vec3 variance =
        vec3_add(variance_of_states(estimator), vec3_all(variance_of_reading(estimator)));
    return (attiq_vec3){real_sqrt(real_max(variance.x, REAL(0))),
                        real_sqrt(real_max(variance.y, REAL(0))),
                        real_sqrt(real_max(variance.z, REAL(0)))};
}

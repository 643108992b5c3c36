#include "estimator/exchange.h"

#include "estimator/blocks.h"
#include "estimator/learning.h"
#include "estimator/standby.h"
#include "motion/wheels.h"

#if ATTIQ_WITH_BODY
#define STANDBY_STATES ((uint32_t)ATTIQ_STANDBY_STATES)

/* Where one of the standby's states is in the main filter. */
static uint32_t place_of(const attiq_estimator *estimator, uint32_t state)
{
    return (state < CORE_STATES) ? state
                                 : (estimator->learnt.first[BLOCK_MOTION] + (state - CORE_STATES));
}

/* Closed blocks are independent of the first six states. */
static bool is_carried(const attiq_estimator *estimator, uint32_t state, uint32_t column)
{
    return estimator->learnt.is_open || (state >= CORE_STATES) || (column < CORE_STATES);
}

static void merge_standby(attiq_estimator *estimator)
{
    const ud_factor main = whole_factor(estimator);
    const ud_factor standby = standby_factor(estimator);
    for (uint32_t i = STATE_BIAS; i < STANDBY_STATES; i++) {
        attiq_factor_reset(&main, place_of(estimator, i), REAL(0));
    }
    for (uint32_t j = 0U; j < STANDBY_STATES; j++) {
        state_vector column;
        state_vector v;
        attiq_factor_column(&standby, j, &column);
        state_clear(&v, place_of(estimator, j));
        for (uint32_t i = 0U; i <= j; i++) {
            v.at[place_of(estimator, i)] = is_carried(estimator, i, j) ? column.at[i] : REAL(0);
        }
        attiq_factor_add(&main, &v, place_of(estimator, j) + 1U, standby.d[j]);
    }
}

/* The standby has taken the gyro's lasting errors for noise, and so is a little too sure. */
static void add_gyro_errors(attiq_estimator *estimator, attiq_real rate)
{
    const ud_factor main = whole_factor(estimator);
    for (uint32_t i = 0U; i < 3U; i++) {
        attiq_factor_add_noise(&main, STATE_BIAS + i, rate);
    }
}

void attiq_bring_in_body(attiq_estimator *estimator)
{
    attiq_body *const body = &estimator->body;
    attiq_mean *const mean = &estimator->filter.mean;
    const attiq_real error = attiq_gyro_error(estimator);
    if (!is_followed(estimator)) {
        attiq_seed_standby(estimator, REAL(0));
    }
    body->matrix_variance = real_min(attiq_gyro_matrix_variance(estimator), REAL(1));
    merge_standby(estimator);
    add_gyro_errors(estimator, error);
    attiq_attitude_correct(&mean->attitude, body->standby.divergence);
    attiq_motion_rebase(&estimator->motion, mean, body->standby.bias);
    estimator->motion.gyro.rate = body_reading(&body->model, body->model.stored);
    body->standby.agreements = 0U;
    body->standby.divergence = vec3_all(REAL(0));
    attiq_enter_dynamics(estimator);
}

void attiq_send_out_body(attiq_estimator *estimator)
{
    if (!holds_body(estimator)) {
        return;
    }
    const ud_factor main = whole_factor(estimator);
    const ud_factor standby = standby_factor(estimator);
    attiq_factor_clear(&standby);
    for (uint32_t j = STATE_BIAS; j < main.states; j++) {
        state_vector column;
        state_vector v;
        attiq_factor_column(&main, j, &column);
        state_clear(&v, STATE_BIAS);
        for (uint32_t i = STATE_BIAS; i < STANDBY_STATES; i++) {
            v.at[i] = column.at[place_of(estimator, i)];
        }
        attiq_factor_add(&standby, &v, STANDBY_STATES, main.d[j]);
    }
    for (uint32_t i = CORE_STATES; i < STANDBY_STATES; i++) {
        attiq_factor_reset(&main, place_of(estimator, i), estimator->body.matrix_variance);
    }
    estimator->body.standby.bias = estimator->filter.mean.bias;
    estimator->body.standby.mean = vec3_all(REAL(0));
    estimator->body.standby.disputed = REAL(0);
    estimator->body.standby.votes = REAL(0);
}

void attiq_drop_dispute(attiq_estimator *estimator)
{
    attiq_standby *const standby = &estimator->body.standby;
    if (standby->disputed > REAL(0)) {
        standby->agreements = 0U;
    }
}

attiq_real attiq_reading_variance(const attiq_estimator *estimator)
{
    return (estimator->carrier == BY_DYNAMICS)
               ? attiq_wheels_variance(&estimator->body.wheels, estimator->monitor.clock.now)
               : REAL(0);
}
#endif

#include "estimator/standby.h"

#include "estimator/filtering.h"
#include "estimator/learning.h"
#include "math/counts.h"
#include "math/factor_states.h"
#include "monitor/agility.h"
#include "monitor/arbiter.h"
#include "motion/wheels.h"

#if ATTIQ_WITH_BODY
/* s for which an error of the gyro's bias or matrix is taken to last. */
#define GYRO_ERROR_TIME REAL(30)

/* The square of a divergence that chance does not give, over its variance about all axes. */
#define DIVERGENT REAL(9)

/* The same for the running mean of the divergences, which shows a creep. */
#define DIVERGENT_MEAN REAL(8)

/* Times the least wander. A creep of the gyro would pass for more, so that takes a ruling. */
#define UNASKED_WANDER REAL(10)

/* rad². The gyro's attitude is a measurement with no noise of its own, as near as float32 allows.
 */
#define EXACT REAL(1e-14)

void attiq_start_standby(attiq_estimator *estimator)
{
    const attiq_body_settings *const settings = &estimator->settings->body;
    const ud_factor factor = standby_factor(estimator);
    attiq_body_start(&estimator->body.model, settings);
    const attiq_vec3 spin = body_reading(&estimator->body.model, estimator->body.wheels.momentum);
    if (!(vec3_square(spin) < (LARGEST_SPIN * LARGEST_SPIN))) {
        estimator->body.wheels = (attiq_wheels){.is_heard = false};
    }
    attiq_factor_clear(&factor);
    for (uint32_t i = 0U; i < MOVING_STATES; i++) {
        factor.d[CORE_STATES + i] = attiq_body_prior(settings, i);
    }
    estimator->monitor.wander = attiq_least_wander(estimator);
    attiq_seed_standby(estimator, UNKNOWN_RATE * UNKNOWN_RATE);
}

void attiq_seed_standby(attiq_estimator *estimator, attiq_real variance)
{
    attiq_standby *const standby = &estimator->body.standby;
    attiq_rigid_body *const body = &estimator->body.model;
    const attiq_vec3 rate = motion_rate(&estimator->motion, &estimator->filter.mean);
    const attiq_real by_inertia =
        attiq_body_prior(&estimator->settings->body, BODY_INERTIA) * vec3_square(rate);
    for (uint32_t j = 0U; j < (uint32_t)ATTIQ_STANDBY_STATES; j++) {
        for (uint32_t i = 0U; (i < j) && (i < CORE_STATES); i++) {
            standby->u[factor_start_of(j) + i] = REAL(0);
        }
    }
    vec3_into(&standby->d[STATE_ATTITUDE], vec3_all(EXACT));
    vec3_into(&standby->d[STATE_BIAS],
              vec3_all(real_min(variance + by_inertia, UNKNOWN_VARIANCE) + FACTOR_FLOOR));
    body->stored = attiq_wheels_after(estimator, 1U);
    body->residual = vec3_all(REAL(0));
    estimator->body.wheels.leap = REAL(0);
    standby->bias = vec3_flush(vec3_subtract(body_reading(body, body->stored), rate));
    standby->divergence = vec3_all(REAL(0));
    standby->mean = vec3_all(REAL(0));
    standby->disputed = REAL(0);
    standby->votes = REAL(0);
    standby->agreements = 0U;
}

/* Returns the model's turn, in body axes. */
static attiq_vec3 predict_standby(attiq_estimator *estimator, const time_step *step, uint32_t steps)
{
    attiq_standby *const standby = &estimator->body.standby;
    const ud_factor factor = standby_factor(estimator);
    attiq_quat attitude =
        quat_multiply(attitude_of(estimator), quat_conjugate(quat_from_angle(step->angle)));
    attiq_vec3 total = vec3_all(REAL(0));
    body_passage motion;
    transition change;
    attiq_span span = {vec3_all(REAL(0)), step->duration / REAL(steps)};
    attiq_allow_for_leap(&estimator->body.wheels, &factor);
    for (uint32_t left = steps; left > 0U; left--) {
        span.angle = attiq_body_advance(&estimator->body.model, &standby->bias, &attitude,
                                        attiq_wheels_after(estimator, left), span.duration);
        attitude = quat_multiply(attitude, quat_from_angle(span.angle));
        attiq_describe_motion(estimator, &span, attitude, standby->bias, &motion);
        attiq_body_transition(&estimator->body.model, &motion, CORE_STATES, &change);
        attiq_transition_apply(&change, &factor);
        total = vec3_add(total, span.angle);
    }
    return total;
}

/* The errors that last are taken for as much white noise. */
static void allow_for_gyro(attiq_estimator *estimator, const time_step *step)
{
    const ud_factor factor = standby_factor(estimator);
    const attiq_real lasting = attiq_gyro_error(estimator) * (GYRO_ERROR_TIME * step->duration);
    for (uint32_t i = 0U; i < 3U; i++) {
        attiq_factor_add_noise(&factor, STATE_ATTITUDE + i,
                               real_min(mean_angle_variance(step) + lasting, UNKNOWN_VARIANCE));
    }
}

static attiq_real divergence_variance(const attiq_standby *standby)
{
    attiq_mat3 covariance;
    attiq_factor_triple(standby->d, standby->u, (uint32_t)ATTIQ_STANDBY_STATES, STATE_ATTITUDE,
                        &covariance);
    return mat3_trace(&covariance);
}

static void update_standby(attiq_estimator *estimator)
{
    attiq_standby *const standby = &estimator->body.standby;
    const ud_factor factor = standby_factor(estimator);
    linear_row row[3];
    state_vector error;
    for (uint32_t i = 0U; i < 3U; i++) {
        vec3_into(&row[i].h.at[STATE_ATTITUDE], body_axis(i));
        row[i].innovation = -vec3_dot(body_axis(i), standby->divergence);
        row[i].variance = EXACT;
    }
    factor_measure(&factor, row, 3U, STATE_BIAS, &error);
    standby->bias = vec3_flush(vec3_add(standby->bias, vec3_from(&error.at[STATE_BIAS])));
    attiq_body_correct(&estimator->body.model, &standby->bias, &error.at[CORE_STATES]);
    standby->divergence = vec3_all(REAL(0));
    standby->disputed = REAL(0);
    standby->votes = REAL(0);
}

static void adapt_standby(attiq_estimator *estimator, const time_step *step, attiq_real variance)
{
    attiq_standby *const standby = &estimator->body.standby;
    const attiq_vec3 sigmas = vec3_scale(standby->divergence, REAL(1) / real_sqrt(variance));
    standby->mean = vec3_flush(
        vec3_add_scaled(standby->mean, vec3_subtract(sigmas, standby->mean), MEAN_WEIGHT));
    const attiq_real rate = vec3_dot(vec3_from(&standby->d[STATE_BIAS]), vec3_all(REAL(1)));
    const surprise found = {
        real_min((rate * (step->duration * step->duration)) / variance, REAL(1)),
        vec3_square(sigmas), vec3_square(standby->mean) / MEAN_SHARE, REAL(0)};
    const attiq_real most =
        real_max(estimator->monitor.wander, UNASKED_WANDER * attiq_least_wander(estimator));
    attiq_adapt_wander(&estimator->monitor, estimator->settings, &found,
                       attiq_least_wander(estimator));
    estimator->monitor.wander = real_min(estimator->monitor.wander, most);
}

/* The model allows from now on for the torque that it has missed. */
static void yield_to_gyro(attiq_estimator *estimator, attiq_real seed_variance)
{
    const attiq_standby *const standby = &estimator->body.standby;
    attiq_raise_wander(&estimator->monitor, estimator->settings,
                       wander_of(vec3_square(standby->divergence), standby->disputed));
    attiq_seed_standby(estimator, seed_variance);
}

static bool agrees(const attiq_estimator *estimator, attiq_real variance)
{
    const attiq_standby *const standby = &estimator->body.standby;
    return (vec3_square(standby->divergence) < (DIVERGENT * variance)) &&
           (vec3_square(standby->mean) < (DIVERGENT_MEAN * MEAN_SHARE)) &&
           (estimator->monitor.gyro.pulse.repeats == 0U) && (standby->votes <= REAL(0));
}

static bool can_follow(const attiq_estimator *estimator, const time_step *step)
{
    return estimator->learnt.is_open && (step->duration > REAL(1e-4)) &&
           (is_trusted(&estimator->monitor) || is_followed(estimator)) &&
           (attiq_wheel_fault(estimator) == ATTIQ_CAUSE_NONE);
}

bool attiq_step_standby(attiq_estimator *estimator, const time_step *step, bool was_blind)
{
    if (!knows_body(estimator)) {
        return false;
    }
    attiq_standby *const standby = &estimator->body.standby;
    const attiq_real seed_variance = wander_within(estimator->settings, step->duration);
    const uint32_t steps = attiq_body_steps(estimator, standby->bias, step->duration);
    attiq_age_body(estimator, step->duration);
    if (was_blind || (steps == 0U) || !can_follow(estimator, step)) {
        attiq_seed_standby(estimator, seed_variance);
        return false;
    }
    const attiq_vec3 parting = mat3_apply_transposed(
        &step->axes, vec3_subtract(predict_standby(estimator, step, steps), step->angle));
    if (standby->disputed > REAL(0)) {
        standby->divergence = vec3_subtract(standby->divergence, estimator->learnt.corrected);
    }
    standby->divergence = vec3_flush(vec3_add(standby->divergence, parting));
    allow_for_gyro(estimator, step);
    const attiq_real variance = divergence_variance(standby);
    if (agrees(estimator, variance)) {
        adapt_standby(estimator, step, variance);
        update_standby(estimator);
        standby->agreements = (uint8_t)count_up(standby->agreements, AGREEMENTS_TO_FOLLOW);
        return false;
    }
    standby->disputed = real_min(standby->disputed + step->duration, REAL(1e4));
    const ruling decided =
        attiq_arbitrate(&estimator->monitor, estimator->settings, standby, parting, step->duration);
    if (!is_followed(estimator) || (decided == FOR_THE_GYRO) ||
        !(vec3_square(standby->divergence) < LARGEST_SQUARE)) {
        yield_to_gyro(estimator, seed_variance);
        return false;
    }
    return decided == FOR_THE_BODY;
}

bool attiq_call_witness(attiq_estimator *estimator, uint32_t sensor, const observation *measurement,
                        const gated_sample *sample)
{
    attiq_standby *const standby = &estimator->body.standby;
    if (!is_in_dispute(estimator) || estimator->monitor.sensor[sensor].standing.is_dropped) {
        return false;
    }
    const attiq_vec3 divergence = vec3_subtract(standby->divergence, estimator->learnt.corrected);
    const attiq_real variance = sample->predicted + sample->noise;
    attiq_real by_gyro = REAL(0);
    attiq_real by_body = REAL(0);
    attiq_real apart = REAL(0);
    for (uint32_t i = 0U; (i < measurement->rank) && (i < MAX_ROWS); i++) {
        const attiq_real innovation = measurement->row[i].innovation;
        const attiq_real seen = vec3_dot(row_axis(measurement, i), divergence);
        by_gyro += innovation * innovation;
        by_body += (innovation - seen) * (innovation - seen);
        apart += seen * seen;
    }
    const evidence_of_two heard = {by_gyro / variance, by_body / variance, apart / variance,
                                   divergence_variance(standby) / variance};
    return attiq_take_side(standby, &heard);
}
#endif

#include "estimator/learning.h"

#include "estimator/blocks.h"
#include "estimator/body_block.h"
#include "math/counts.h"
#include "math/factor_states.h"
#include "monitor/doubt.h"
#include "monitor/modes.h"
#include "monitor/sensors.h"
#include "sensors/calibration.h"
#include "sensors/offset_fit.h"

#if ATTIQ_WITH_LEARNING
/* rad², all axes together: the blocks open below the first, and close above the second. */
#define OPENING_VARIANCE REAL(0.03)
#define CLOSING_VARIANCE REAL(0.5)

/* rad that a lone direction must have turned through before the blocks open. */
#define OPENING_TURN REAL(2)

/* The blocks take longer to learn than the attitude, so they fade at only this share of its rate.
 */
#define BLOCK_FADING REAL(0.125)

/* s. The blocks change so slowly that their process noise can wait this long. */
#define BLOCK_INTERVAL REAL(4)

/* rad. The effect of an error of the gyro's matrix adds up over about this much of a turn. */
#define COHERENT_TURN REAL(1)

/* s in which the errors of a sensor that was set aside may have passed for a bias. */
#define BIAS_TIME REAL(600)

/* (rad/s)². The most that opening adds to the bias's variance, whatever the gyro has read. */
#define MOST_BIAS_VARIANCE REAL(1e4)

/* A coarse sensor's errors count this many times over. */
#define COARSE_WEIGHT REAL(4)

/* s in which the walk that an offset has shown fades by a factor of e. */
#define WALK_TIME REAL(200)

/* s in which a spacecraft in low orbit leaves the ground that it sees behind. */
#define ALBEDO_TIME REAL(300)

/* With each measurement. */
#define SET_ASIDE_DECAY REAL(0.99)

attiq_real attiq_block_variance(const attiq_estimator *estimator, uint32_t block)
{
    const attiq_factor *const factor = &estimator->filter.qkf.factor;
    attiq_real total = REAL(0);
    for (uint32_t i = 0U; has_block(estimator->blocks, block) && (i < block_size(block)); i += 3U) {
        attiq_mat3 covariance;
        attiq_factor_triple(factor->d, factor->u, estimator->learnt.states,
                            estimator->learnt.first[block] + i, &covariance);
        total += mat3_trace(&covariance);
    }
    return total / REAL(block_size(block));
}

attiq_real attiq_gyro_matrix_variance(const attiq_estimator *estimator)
{
#if ATTIQ_WITH_BODY
    if (holds_body(estimator)) {
        return estimator->body.matrix_variance;
    }
#endif
    return learns_gyro_matrix(estimator) ? attiq_block_variance(estimator, BLOCK_MOTION) : REAL(0);
}

attiq_real attiq_gyro_error(const attiq_estimator *estimator)
{
    const attiq_vec3 rate = motion_rate(&estimator->motion, &estimator->filter.mean);
    return real_flush((estimator->covariance.bias / REAL(3)) +
                      (attiq_gyro_matrix_variance(estimator) * vec3_square(rate)));
}

void attiq_close_blocks(attiq_estimator *estimator)
{
    if (estimator->learnt.is_open) {
        const ud_factor factor = whole_factor(estimator);
        attiq_factor_separate(&factor, CORE_STATES);
        estimator->learnt.is_open = false;
        estimator->filter.qkf.states = CORE_STATES;
    }
}

static bool has_learnt(const attiq_learnt *learnt)
{
    bool found = learnt->is_open;
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        found = found || learnt->fit[i].is_over;
    }
    return found;
}

void attiq_forget_blocks(attiq_estimator *estimator)
{
    attiq_learnt *const learnt = &estimator->learnt;
    if (!has_learnt(learnt)) {
        return;
    }
    const ud_factor factor = whole_factor(estimator);
    attiq_factor_clear(&factor);
    for (uint32_t block = 0U; block < BLOCKS; block++) {
        for (uint32_t i = 0U; has_block(estimator->blocks, block) && (i < block_size(block)); i++) {
            factor.d[learnt->first[block] + i] += attiq_prior_variance(estimator->settings, block);
        }
    }
    attiq_start_calibrations(estimator, 0U);
    if (holds_body(estimator)) {
        attiq_forget_body(estimator);
    }
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        if (has_block(estimator->blocks, BLOCK_OFFSET + i)) {
            attiq_resume_fit(&learnt->fit[i]);
        }
    }
}

/* Six states took the sensors' errors for white noise, and so became too sure. Errors that turn
 * with the body have passed for a rate. */
static void open_blocks(attiq_estimator *estimator)
{
    attiq_learnt *const learnt = &estimator->learnt;
    const ud_factor factor = whole_factor(estimator);
    const attiq_real angle = learnt->set_aside + learnt->set_aside;
    const attiq_real turning = learnt->set_aside + attiq_gyro_matrix_variance(estimator);
    const attiq_real bias =
        (learnt->set_aside / (BIAS_TIME * BIAS_TIME)) +
        (turning * vec3_square(motion_rate(&estimator->motion, &estimator->filter.mean)));
    for (uint32_t i = 0U; i < 3U; i++) {
        attiq_factor_add_noise(&factor, STATE_ATTITUDE + i, angle);
        attiq_factor_add_noise(&factor, STATE_BIAS + i,
                               real_flush(real_min(bias, MOST_BIAS_VARIANCE)));
    }
    learnt->is_open = true;
    learnt->corrected = vec3_all(REAL(0));
    learnt->set_aside = REAL(0);
    estimator->filter.qkf.states = learnt->states;
}

/* With photodiodes alone, the Earth's light finds the turn about the Sun well enough to learn by,
 * though never well enough to trust. */
bool attiq_review_blocks(attiq_estimator *estimator)
{
    const attiq_modes *const modes = &estimator->monitor.modes;
    const attiq_real variance = mat3_trace(&estimator->covariance.attitude);
    if (estimator->learnt.is_open) {
        if (variance > CLOSING_VARIANCE) {
            attiq_close_blocks(estimator);
        }
        return false;
    }
    if ((estimator->blocks != 0U) && (variance < OPENING_VARIANCE) &&
        (modes->is_fixed || (modes->reference_turn >= OPENING_TURN) ||
         attiq_rests_on_photodiodes(&estimator->monitor))) {
        open_blocks(estimator);
        return true;
    }
    return false;
}

bool attiq_refutes_blocks(const attiq_estimator *estimator, uint32_t sensor,
                          const observation *measurement)
{
    return estimator->learnt.is_open && !is_trusted(&estimator->monitor) &&
           is_absent(&estimator->monitor.sensor[sensor]) &&
           (innovation_square(measurement) > LARGEST_LINEAR_SQUARE);
}

/* They may have opened on an attitude that was 20° wrong, and would stay sure of what that taught
 * them. No state fades beyond its prior. */
void attiq_fade_blocks(attiq_estimator *estimator, attiq_real fading)
{
    const uint32_t open = estimator->learnt.is_open ? estimator->blocks : 0U;
    const uint32_t of_sensors = holds_body(estimator) ? (open & ~block_bit(BLOCK_MOTION)) : open;
    const attiq_real factor = REAL(1) + (BLOCK_FADING * (fading - REAL(1)));
    for (uint32_t block = BLOCK_OFFSET; block < BLOCKS; block++) {
        if (has_block(of_sensors, block)) {
            attiq_real *const d = &estimator->filter.qkf.factor.d[estimator->learnt.first[block]];
            const attiq_real prior = attiq_prior_variance(estimator->settings, block);
            for (uint32_t i = 0U; i < block_size(block); i++) {
                d[i] = real_max(real_min(factor * d[i], prior), d[i]);
            }
        }
    }
}

static void add_block_noise(attiq_estimator *estimator, uint32_t block, attiq_real variance)
{
    const ud_factor factor = whole_factor(estimator);
    for (uint32_t i = 0U; (variance > REAL(0)) && (i < 3U); i++) {
        attiq_factor_add_noise(&factor, estimator->learnt.first[block] + i, variance);
    }
}

/* A first-order Gauss-Markov process, by the implicit Euler step. */
static void decay_block(attiq_estimator *estimator, uint32_t block, attiq_vec3 *mean,
                        attiq_real time, attiq_real duration)
{
    const ud_factor factor = whole_factor(estimator);
    const attiq_real kept = real_max(time / (time + duration), REAL(0.1));
    *mean = vec3_flush(vec3_scale(*mean, kept));
    for (uint32_t i = 0U; i < 3U; i++) {
        attiq_factor_scale(&factor, estimator->learnt.first[block] + i, kept);
    }
    add_block_noise(estimator, block,
                    attiq_prior_variance(estimator->settings, block) * (REAL(1) - (kept * kept)));
}

static void age_blocks(attiq_estimator *estimator, attiq_real since_step)
{
    const attiq_real duration = estimator->learnt.elapsed + since_step;
    estimator->learnt.elapsed = (duration < BLOCK_INTERVAL) ? duration : REAL(0);
    if (duration < BLOCK_INTERVAL) {
        return;
    }
    if (has_block(estimator->blocks, BLOCK_FIELD)) {
        decay_block(estimator, BLOCK_FIELD, &estimator->learnt.field,
                    estimator->settings->field_time, duration);
    }
#if ATTIQ_WITH_PHOTODIODES
    if (has_block(estimator->blocks, BLOCK_ALBEDO)) {
        decay_block(estimator, BLOCK_ALBEDO, &estimator->light.clouds, ALBEDO_TIME, duration);
    }
#endif
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        const attiq_real walk = real_flush(estimator->settings->vector[i].offset_walk);
        attiq_real *const added = &estimator->learnt.added_walk[i];
        if (has_block(estimator->blocks, BLOCK_OFFSET + i)) {
            add_block_noise(estimator, BLOCK_OFFSET + i,
                            real_flush(((walk * walk) + *added) * duration));
            *added = faded(*added, duration, WALK_TIME);
        }
    }
}

static void couple_blocks(attiq_estimator *estimator, time_step *step)
{
    attiq_learnt *const learnt = &estimator->learnt;
    const attiq_span span = {step->angle, step->duration};
    const attiq_vec3 rate =
        attiq_rate_without_noise(&span, mean_angle_variance(step), &learnt->steady);
    const attiq_vec3 noise = vec3_add_scaled(step->angle, rate, -step->duration);
    step->jitter =
        vec3_flush(vec3_add(learnt->corrected, mat3_apply_transposed(&step->axes, noise)));
    learnt->corrected = vec3_all(REAL(0));
    if (learns_gyro_matrix(estimator)) {
        attiq_gyro_couple_matrix(step, rate, learnt->first[BLOCK_MOTION]);
    }
}

void attiq_step_blocks(attiq_estimator *estimator, time_step *step)
{
    attiq_learnt *const learnt = &estimator->learnt;
    if (estimator->blocks == 0U) {
        return;
    }
    age_blocks(estimator, step->duration);
    if (learnt->is_open) {
        couple_blocks(estimator, step);
    } else {
        const attiq_real turn = COHERENT_TURN * real_sqrt(vec3_square(step->angle));
        const attiq_real variance = attiq_gyro_matrix_variance(estimator) * turn;
        step->angle_variance = vec3_add(step->angle_variance, vec3_all(real_flush(variance)));
    }
}

void attiq_step_blocks_gyroless(attiq_estimator *estimator, attiq_real duration, transition *step)
{
    if (estimator->blocks != 0U) {
        age_blocks(estimator, duration);
        step->jitter = vec3_flush(estimator->learnt.corrected);
        estimator->learnt.corrected = vec3_all(REAL(0));
    }
}

void attiq_set_blocks_aside(attiq_estimator *estimator, observation *measurement)
{
    if ((estimator->blocks == 0U) || (estimator->learnt.is_open && !measurement->is_coarse)) {
        return;
    }
    const ud_factor factor = whole_factor(estimator);
    attiq_real total = REAL(0);
    for (uint32_t i = 0U; (measurement->states > STATE_BIAS) && (i < measurement->rank); i++) {
        const attiq_vec3 axis = row_axis(measurement, i);
        linear_row *const row = &measurement->row[i];
        state_clear(&row->h, STATE_BIAS);
        total += attiq_factor_variance(factor.d, factor.u, factor.states, row, measurement->states);
        vec3_into(&row->h.at[STATE_ATTITUDE], axis);
    }
    const attiq_real variance = real_min(total / REAL(measurement->rank), UNKNOWN_VARIANCE);
    const attiq_real added = variance * (measurement->is_coarse ? COARSE_WEIGHT : REAL(1));
    for (uint32_t i = 0U; i < measurement->rank; i++) {
        measurement->row[i].variance += added;
    }
    measurement->lasting += variance;
    measurement->inflation += added;
    measurement->has_strength = false;
    measurement->rows = measurement->rank;
    measurement->states = STATE_BIAS;
    if (!measurement->is_coarse) {
        estimator->learnt.set_aside =
            real_flush(real_max(variance, SET_ASIDE_DECAY * estimator->learnt.set_aside));
    }
}

/* The bias is in calibrated units, so it goes with the gyro's matrix. */
static void follow_gyro_matrix(attiq_estimator *estimator, const attiq_real *correction)
{
    const attiq_mat3 error = {vec3_from(correction), vec3_from(&correction[3]),
                              vec3_from(&correction[6])};
    attiq_vec3 *const bias = &estimator->filter.mean.bias;
    *bias = vec3_flush(vec3_add(*bias, mat3_apply(&error, *bias)));
}

static void correct_motion(attiq_estimator *estimator, const attiq_real *correction)
{
    if (holds_body(estimator)) {
        attiq_correct_body(estimator, correction);
        return;
    }
    if (estimator->carrier == BY_GYRO) {
        follow_gyro_matrix(estimator, correction);
    }
    attiq_correct_block(estimator, BLOCK_MOTION, correction);
}

void attiq_correct_blocks(attiq_estimator *estimator)
{
    attiq_learnt *const learnt = &estimator->learnt;
    if (!learnt->is_open) {
        return;
    }
    const attiq_real *const correction = estimator->filter.qkf.correction;
    learnt->corrected = vec3_add(learnt->corrected, vec3_from(&correction[STATE_ATTITUDE]));
    if (has_block(estimator->blocks, BLOCK_MOTION)) {
        correct_motion(estimator, &correction[learnt->first[BLOCK_MOTION]]);
    }
    const uint32_t of_sensors = estimator->blocks & ~block_bit(BLOCK_MOTION);
    for (uint32_t block = 0U; block < BLOCKS; block++) {
        if (has_block(of_sensors, block)) {
            attiq_correct_block(estimator, block, &correction[learnt->first[block]]);
        }
    }
}
#endif

#include "estimator/handover.h"

#include "estimator/exchange.h"
#include "estimator/filtering.h"
#include "estimator/learning.h"
#include "estimator/standby.h"
#include "estimator/unseen.h"
#include "monitor/agility.h"
#include "monitor/doubt.h"
#include "monitor/gyro_return.h"

/* s. A body's model must carry the attitude this long better than a noisy gyro, to replace it. */
#define HORIZON REAL(100)

/* s of silence in which the bias becomes as unknown as at first. It may have been switched off. */
#define COOLING_TIME REAL(3600)

/* rad/s. A gyro that has read more leaves no rate to go on from. */
#define FASTEST_RATE REAL(1e3)

bool attiq_can_leave_gyro(const attiq_estimator *estimator)
{
    bool can = filter_of(estimator)->predict_freely != NULL;
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        can = can && (estimator->settings->vector[i].role <= (uint32_t)ATTIQ_ROLE_SUN);
    }
    return can;
}

/* Without a body's model, even a doubtful gyro is better than none. */
static bool can_wait(const attiq_estimator *estimator)
{
    return (estimator->carrier == BY_DYNAMICS) && is_trusted(&estimator->monitor);
}

static void suspend(attiq_estimator *estimator, attiq_cause cause)
{
    const uint32_t usual = can_wait(estimator) ? SHORT_PROBATION : 0U;
    attiq_suspend_gyro(&estimator->monitor.gyro, cause,
                       (cause == ATTIQ_CAUSE_OUTVOTED) ? LONG_PROBATION : usual);
}

static void set_bias_aside(attiq_estimator *estimator)
{
    attiq_covariance covariance;
    filter_of(estimator)->covariance(&estimator->filter, &covariance);
    estimator->motion.gyro_bias = estimator->filter.mean.bias;
    estimator->motion.gyro.bias_variance = real_min(
        real_max(real_max(covariance.at[3][3], covariance.at[4][4]), covariance.at[5][5]), REAL(1));
}

/* The variances are those that the gyro's last steps leave, beyond what the filter knows of. */
static void leave_gyro(attiq_estimator *estimator, attiq_cause cause, attiq_real turn,
                       attiq_real rate)
{
    const attiq_real variance = real_min(real_flush(rate), UNKNOWN_RATE * UNKNOWN_RATE);
    if (!(vec3_square(attiq_get_rate(estimator)) < (FASTEST_RATE * FASTEST_RATE))) {
        estimator->motion.gyro.rate = estimator->filter.mean.bias;
    }
    set_bias_aside(estimator);
    if (!is_followed(estimator)) {
        filter_of(estimator)->widen(&estimator->filter,
                                    real_min(real_flush(turn), UNKNOWN_VARIANCE), variance);
        estimator->monitor.wander =
            real_min(is_trusted(&estimator->monitor) ? variance : UNKNOWN_VARIANCE,
                     wander_within(estimator->settings, REAL(1)));
    }
    if (knows_body(estimator)) {
        attiq_bring_in_body(estimator);
    } else {
        estimator->carrier = BY_NO_MODEL;
    }
    for (uint32_t i = 0U; i < SENSORS; i++) {
        attiq_clear_evidence(&estimator->monitor.sensor[i].evidence);
    }
    suspend(estimator, cause);
    attiq_refresh(estimator);
}

void attiq_leave_silent_gyro(attiq_estimator *estimator)
{
    const attiq_gyro_state *const gyro = &estimator->motion.gyro;
    const bool has_rate = gyro->silence <= REAL(0);
    attiq_drop_dispute(estimator);
    leave_gyro(estimator, ATTIQ_CAUSE_SILENT, REAL(0),
               has_rate ? (gyro_rate_variance(gyro, &estimator->settings->gyro.noise) +
                           (vec3_square(estimator->monitor.gyro.change) / REAL(3)))
                        : UNKNOWN_VARIANCE);
}

/* With no model, one direction loses the attitude. Even a poor gyro is better than that. */
static bool has_stand_in(const attiq_estimator *estimator)
{
    return knows_body(estimator) || !attiq_rests_on_one_direction(&estimator->monitor);
}

/* Whether the noise that the other sensors have shown it to have makes it the worse choice. */
static bool is_outdone(const attiq_estimator *estimator)
{
    const attiq_monitor *const monitor = &estimator->monitor;
    if (is_followed(estimator)) {
        return gyro_is_refuted(&monitor->gyro, &estimator->settings->gyro) &&
               (monitor->gyro.added_noise > (monitor->wander * (HORIZON * HORIZON)));
    }
    return monitor->gyro.added_noise > USELESS_GYRO;
}

void attiq_review_gyro(attiq_estimator *estimator, bool is_overruled)
{
    const attiq_gyro_settings *const settings = &estimator->settings->gyro;
    const attiq_gyro_watch *const watch = &estimator->monitor.gyro;
    attiq_cause cause =
        attiq_gyro_fault(watch, settings, is_followed(estimator) ? REAL(0) : USELESS_GYRO);
    if ((cause == ATTIQ_CAUSE_NONE) && (is_overruled || is_outdone(estimator))) {
        cause = ATTIQ_CAUSE_OUTVOTED;
    }
    if ((cause == ATTIQ_CAUSE_NONE) || !attiq_can_leave_gyro(estimator) ||
        ((cause != ATTIQ_CAUSE_FROZEN) && !has_stand_in(estimator))) {
        return;
    }
    const attiq_real unseen = REAL(watch->pulse.repeats + 1U) * watch->duration;
    const attiq_real leap = vec3_square(watch->change);
    if (cause == ATTIQ_CAUSE_FROZEN) {
        estimator->motion.gyro.rate =
            vec3_flush(vec3_subtract(estimator->motion.gyro.rate, watch->change));
    }
    estimator->monitor.flags |= ATTIQ_FLAG_GYRO_FAILING;
    leave_gyro(estimator, cause, leap * (unseen * unseen),
               leap + gyro_rate_variance(&estimator->motion.gyro, &settings->noise));
}

static void compare_gyro(attiq_estimator *estimator, attiq_vec3 rate)
{
    attiq_motion *const motion = &estimator->motion;
    const attiq_real by_matrix = attiq_gyro_matrix_variance(estimator) * vec3_square(rate);
    const rival_rate rival = {rate, vec3_square(attiq_get_rate_sigma(estimator)) + by_matrix,
                              gyro_rate_variance(&motion->gyro, &estimator->settings->gyro.noise)};
    attiq_compare_gyro(&estimator->monitor.gyro, &rival, &motion->gyro_bias,
                       &motion->gyro.bias_variance);
}

void attiq_watch_spare_gyro(attiq_estimator *estimator, const attiq_span *span)
{
    const attiq_settings *const settings = estimator->settings;
    attiq_gyro_state *const gyro = &estimator->motion.gyro;
    const attiq_gyro_watch *const watch = &estimator->monitor.gyro;
    attiq_real walk = vec3_square(settings->gyro.noise.rate_random_walk);
    if (gyro->silence > REAL(0)) {
        walk += vec3_square(settings->initial.bias_sigma) / COOLING_TIME;
        suspend(estimator, ATTIQ_CAUSE_SILENT);
    } else if ((watch->pulse.repeats == 0U) && (watch->spike <= REAL(0)) &&
               (watch->pulse.probation > 0U)) {
        compare_gyro(estimator, rate_over(span));
    } else {
        /* Its sample says nothing of its bias. */
    }
    gyro->bias_variance =
        real_min(gyro->bias_variance + real_flush((walk / REAL(3)) * span->duration), REAL(1));
}

bool attiq_hear_spare_gyro(attiq_estimator *estimator, attiq_vec3 rate)
{
    const attiq_gyro_settings *const settings = &estimator->settings->gyro;
    attiq_monitor *const monitor = &estimator->monitor;
    const gyro_step_sample sample = {rate, estimator->motion.gyro.period,
                                     estimator->motion.gyro.reading};
    (void)attiq_watch_gyro(monitor, settings, &sample);
    const attiq_cause cause =
        attiq_gyro_fault(&monitor->gyro, settings, can_wait(estimator) ? REAL(0) : USELESS_GYRO);
    if (cause != ATTIQ_CAUSE_NONE) {
        suspend(estimator, cause);
    }
    if (monitor->gyro.pulse.cause != (uint8_t)ATTIQ_CAUSE_SILENT) {
        monitor->flags |= ATTIQ_FLAG_GYRO_FAILING;
    }
    return (cause == ATTIQ_CAUSE_NONE) && (monitor->gyro.pulse.probation == 0U);
}

/* A gyro that has never been used starts from the settings. A bias that was learnt against the
 * body's rate has that rate's error in it. */
static attiq_vec3 returning_variance(const attiq_estimator *estimator)
{
    const attiq_gyro_watch *const watch = &estimator->monitor.gyro;
    attiq_real variance = estimator->motion.gyro.bias_variance;
    if (!(watch->duration > REAL(0))) {
        return vec3_flush(vec3_squares(estimator->settings->initial.bias_sigma));
    }
    if ((estimator->carrier == BY_DYNAMICS) ||
        (watch->pulse.cause == (uint8_t)ATTIQ_CAUSE_OUTVOTED)) {
        variance += real_min(vec3_square(attiq_get_rate_sigma(estimator)), REAL(1));
    }
    return vec3_all(variance);
}

void attiq_return_to_gyro(attiq_estimator *estimator)
{
    attiq_gyro_watch *const watch = &estimator->monitor.gyro;
    attiq_real variance[3];
    vec3_into(variance, returning_variance(estimator));
    attiq_absorb_unseen(estimator);
    attiq_send_out_body(estimator);
    const ud_factor factor = factor_in(estimator);
    for (uint32_t i = 0U; i < 3U; i++) {
        attiq_factor_reset(&factor, STATE_BIAS + i, variance[i]);
    }
    attiq_motion_rebase(&estimator->motion, &estimator->filter.mean, estimator->motion.gyro_bias);
    estimator->carrier = BY_GYRO;
    if (watch->pulse.cause == (uint8_t)ATTIQ_CAUSE_OUTVOTED) {
        watch->added_noise = REAL(0);
    }
    watch->pulse.cause = (uint8_t)ATTIQ_CAUSE_NONE;
    watch->pulse.probation = 0U;
    attiq_refresh(estimator);
}

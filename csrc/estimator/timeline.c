#include "estimator/timeline.h"

#include "estimator/handover.h"
#include "estimator/unseen.h"

attiq_real attiq_note_silence(attiq_estimator *estimator, attiq_real duration)
{
    attiq_gyro_state *const gyro = &estimator->motion.gyro;
    if (gyro->period > REAL(0)) {
        estimator->monitor.flags |= ATTIQ_FLAG_GYRO_GAP;
    }
    return attiq_gyro_silent(gyro, &estimator->settings->gyro, duration);
}

bool attiq_follow_stray(attiq_estimator *estimator, attiq_time time)
{
    attiq_clock *const clock = &estimator->monitor.clock;
    const attiq_time previous = clock->stray;
    if (!clock_note_stray(clock, time)) {
        return false;
    }
    /* The refused samples took their usual time. A jump ahead may also have been a real sleep. */
    const attiq_gyro_state *const gyro = &estimator->motion.gyro;
    const attiq_real period =
        (gyro->silence > REAL(0)) ? real_seconds(time_between(previous, time)) : gyro->period;
    const attiq_real skipped = REAL(STRAYS_TO_FOLLOW - 1U) * period;
    const attiq_real variance = vec3_square(vec3_scale(attiq_get_rate(estimator), skipped));
    const bool went_back = (time_between(clock->now, time) <= 0) && !clock->is_restored;
    clock_set(clock, previous);
    estimator->monitor.flags |= ATTIQ_FLAG_CLOCK;
    attiq_advance(estimator, skipped, went_back ? real_flush(variance) : UNKNOWN_VARIANCE);
    return true;
}

bool attiq_follow_reboot(attiq_estimator *estimator, attiq_time stamp)
{
    attiq_clock *const clock = &estimator->monitor.clock;
    const bool has_rebooted =
        clock->is_restored && (time_between(stamp, clock->now) > estimator->settings->max_delay);
    if (has_rebooted) {
        clock_set(clock, stamp);
        estimator->motion.gyro.stamp = stamp;
        estimator->motion.gyro.silence = LONGEST_RAMP;
        estimator->monitor.flags |= ATTIQ_FLAG_CLOCK;
        attiq_advance(estimator, REAL(0), UNKNOWN_VARIANCE);
    }
    return has_rebooted;
}

/* Whether a sensor whose stamp is `lead` seconds ahead of the clock is only keeping its own pace.
 * If no gyro sample has come since its last, that may have been ahead too. */
static bool keeps_pace(const attiq_estimator *estimator, uint32_t sensor, attiq_real lead)
{
    if (sensor >= NO_SENSOR) {
        return false;
    }
    const attiq_sensor_state *const state = &estimator->monitor.sensor[sensor];
    const attiq_real behind = state->age + estimator->motion.pending.span.duration;
    const attiq_real ahead =
        (behind > REAL(0)) ? REAL(0) : real_seconds(estimator->settings->max_delay);
    return (behind + lead) < ((REAL(1.5) * state->interval) + ahead);
}

/* s by which a stamp may be ahead of a gyro that is well. */
static attiq_real tolerated_lead(const attiq_estimator *estimator)
{
    return real_max(real_seconds(estimator->settings->max_delay),
                    GAP_PERIODS * estimator->motion.gyro.period);
}

/* A stamp far ahead of the gyro's may be wrong, or the gyro may have stopped. It has, if the stamps
 * came at least half of that way by tolerable leads, or if a gap passes from one such stamp to
 * another without it. */
static bool shows_silence(attiq_estimator *estimator, attiq_time stamp, attiq_real lead)
{
    attiq_clock *const clock = &estimator->monitor.clock;
    const attiq_real earlier =
        (clock->strays > 0U) ? real_seconds(time_between(clock->now, clock->stray)) : REAL(0);
    if (real_within(earlier, REAL(0), tolerated_lead(estimator))) {
        clock_note_lead(clock, stamp);
        return lead <= (earlier + earlier);
    }
    return real_abs(lead - earlier) > (GAP_PERIODS * estimator->motion.gyro.period);
}

/* Only the filters that cannot leave the gyro go on at its last rate. */
static void advance_in_silence(attiq_estimator *estimator, attiq_time stamp, attiq_real duration)
{
    if ((estimator->carrier == BY_GYRO) && attiq_can_leave_gyro(estimator)) {
        attiq_step_covariance(estimator, REAL(0));
        if (estimator->carrier == BY_GYRO) {
            attiq_leave_silent_gyro(estimator);
        }
    }
    const attiq_real variance = attiq_note_silence(estimator, duration);
    clock_set(&estimator->monitor.clock, stamp);
    attiq_advance(estimator, duration, (estimator->carrier == BY_GYRO) ? variance : REAL(0));
}

attiq_status attiq_reach(attiq_estimator *estimator, uint32_t sensor, attiq_time stamp)
{
    attiq_clock *const clock = &estimator->monitor.clock;
    attiq_gyro_state *const gyro = &estimator->motion.gyro;
    if (!clock->started) {
        clock->started = true;
        clock->now = stamp;
        gyro->stamp = stamp;
    }
    const bool is_silent = gyro->silence > REAL(0);
    const attiq_time lead = time_between(clock->now, stamp);
    if ((lead > LONGEST_STEP) || (lead < -estimator->settings->max_delay)) {
        if (!is_silent ||
            !(attiq_follow_reboot(estimator, stamp) || attiq_follow_stray(estimator, stamp))) {
            return ((lead < 0) && (lead >= -LONGEST_STEP)) ? ATTIQ_TOO_LATE : ATTIQ_BAD_TIME;
        }
    }
    const attiq_real duration = real_seconds(time_between(clock->now, stamp));
    if (duration <= REAL(0)) {
        return ATTIQ_OK;
    }
    if (!is_silent) {
        if (duration <= tolerated_lead(estimator)) {
            clock_note_lead(clock, stamp);
            return ATTIQ_OK;
        }
        if ((gyro->period > REAL(0)) && !keeps_pace(estimator, sensor, duration) &&
            !shows_silence(estimator, stamp, duration)) {
            return ATTIQ_BAD_TIME;
        }
    }
    advance_in_silence(estimator, stamp, duration);
    return ATTIQ_OK;
}

/* Between a gyro's first two samples, only a measurement can show that it is missing. A step leaves
 * out of the trust what was unseen in it, since a measurement may follow. Here none does. */
attiq_status attiq_add_time(attiq_estimator *estimator, attiq_time time)
{
    const attiq_gyro_state *const gyro = &estimator->motion.gyro;
    if (!estimator->monitor.clock.started || ((gyro->period + gyro->silence) <= REAL(0))) {
        return ATTIQ_OK;
    }
    const attiq_status status = reach_stamp(estimator, NO_SENSOR, time);
    if (estimator->carrier != BY_GYRO) {
        attiq_review_trust(&estimator->monitor, estimator->settings, doubted_variance(estimator),
                           false);
    }
    return status;
}

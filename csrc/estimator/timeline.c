#include "estimator/timeline.h"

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
    const attiq_real skipped = REAL(STRAYS_TO_FOLLOW - 1U) * estimator->motion.gyro.period;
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
    const attiq_sensor_state *const state = &estimator->monitor.sensor[sensor];
    const attiq_real behind = state->age + estimator->motion.pending.span.duration;
    const attiq_real ahead =
        (behind > REAL(0)) ? REAL(0) : real_seconds(estimator->settings->max_delay);
    return (behind + lead) < ((REAL(1.5) * state->interval) + ahead);
}

/* A stamp far ahead of the gyro's may be wrong, or the gyro may have stopped. It has, if a gap
 * passes from one such stamp to another without it. */
static bool shows_silence(attiq_estimator *estimator, attiq_time stamp)
{
    attiq_clock *const clock = &estimator->monitor.clock;
    if (clock->strays == 0U) {
        (void)clock_note_stray(clock, stamp);
    }
    return real_abs(real_seconds(time_between(clock->stray, stamp))) >
           (GAP_PERIODS * estimator->motion.gyro.period);
}

attiq_status attiq_reach(attiq_estimator *estimator, uint32_t sensor, attiq_time stamp)
{
    attiq_clock *const clock = &estimator->monitor.clock;
    attiq_gyro_state *const gyro = &estimator->motion.gyro;
    const attiq_time max_delay = estimator->settings->max_delay;
    if (!clock->started) {
        clock->started = true;
        clock->now = stamp;
        gyro->stamp = stamp;
    }
    const bool is_silent = gyro->silence > REAL(0);
    const attiq_time lead = time_between(clock->now, stamp);
    if ((lead > LONGEST_STEP) || (lead < -max_delay)) {
        if (!is_silent || !attiq_follow_stray(estimator, stamp)) {
            return ((lead < 0) && (lead >= -LONGEST_STEP)) ? ATTIQ_TOO_LATE : ATTIQ_BAD_TIME;
        }
    }
    const attiq_real duration = real_seconds(time_between(clock->now, stamp));
    if (duration <= REAL(0)) {
        return ATTIQ_OK;
    }
    if (!is_silent && (gyro->period > REAL(0))) {
        if ((lead <= max_delay) || (duration <= (GAP_PERIODS * gyro->period))) {
            return ATTIQ_OK;
        }
        if (!keeps_pace(estimator, sensor, duration) && !shows_silence(estimator, stamp)) {
            return ATTIQ_BAD_TIME;
        }
    }
    clock_set(clock, stamp);
    attiq_advance(estimator, duration, attiq_note_silence(estimator, duration));
    return ATTIQ_OK;
}

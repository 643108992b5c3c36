/* The estimator's time, which the gyro moves on, or a measurement while the gyro is silent. */
#ifndef ATTIQ_ESTIMATOR_TIMELINE_H
#define ATTIQ_ESTIMATOR_TIMELINE_H

#include "estimator/step.h"
#include "monitor/clock.h"

/* Counts `duration` more seconds without the gyro, and returns the variance that they add. */
#define attiq_note_silence ATTIQ_NAME(note_silence)
attiq_real attiq_note_silence(attiq_estimator *estimator, attiq_real duration);

/* For a stamp that is out of sequence. True if the clock has been reset to lead up to it. */
#define attiq_follow_stray ATTIQ_NAME(follow_stray)
bool attiq_follow_stray(attiq_estimator *estimator, attiq_time time);

/* For a stamp that would keep the time. If it is the first since a checkpoint was read, and
 * behind that, an unknown time has passed: the attitude is void, and the result true. */
#define attiq_follow_reboot ATTIQ_NAME(follow_reboot)
bool attiq_follow_reboot(attiq_estimator *estimator, attiq_time stamp);

/* For a stamp that comes with no measurement. */
#define NO_SENSOR SENSORS

/* Moves the clock on to a measurement if the gyro has not. */
#define attiq_reach ATTIQ_NAME(reach)
attiq_status attiq_reach(attiq_estimator *estimator, uint32_t sensor, attiq_time stamp);

static inline attiq_status reach_stamp(attiq_estimator *estimator, uint32_t sensor,
                                       attiq_time stamp)
{
    return is_now(&estimator->monitor.clock, stamp) ? ATTIQ_OK
                                                    : attiq_reach(estimator, sensor, stamp);
}

/* For a stamp that the clock has reached. */
static inline attiq_status carry_from(const attiq_estimator *estimator, attiq_time stamp,
                                      attiq_time delay, carry *since)
{
    const attiq_time lateness =
        time_between(time_between(delay, stamp), estimator->monitor.clock.now);
    since->is_needed = false;
    since->is_guessed = false;
    since->variance = REAL(0);
    const bool is_covered =
        (lateness == 0) ||
        attiq_motion_carry(&estimator->motion, &estimator->filter.mean, estimator->settings,
                           estimator->covariance.bias, lateness, since);
    return is_covered ? ATTIQ_OK : ATTIQ_TOO_LATE;
}

#endif

/* The gyro against what a body can do, with no need of an attitude. */
#ifndef ATTIQ_MONITOR_GYRO_WATCH_H
#define ATTIQ_MONITOR_GYRO_WATCH_H

#include "math/vector.h"
#include "monitor/pulse.h"

/* s. A jolt may pass max_acceleration for less than this long. */
#define JOLT_TIME REAL(0.5)

/* rad/s by which the body's rate can change in that time. */
static inline attiq_real possible_change(const attiq_gyro_settings *settings, attiq_real duration)
{
    return settings->max_acceleration * real_max(duration, JOLT_TIME);
}

/* rad²/s per axis, and no less than a good gyro's. */
static inline attiq_real stated_noise(const attiq_gyro_settings *settings)
{
    return real_max(vec3_square(settings->noise.angle_random_walk) / REAL(3), REAL(1e-12));
}

static inline bool gyro_is_out(const attiq_gyro_watch *watch)
{
    return watch->pulse.cause != (uint8_t)ATTIQ_CAUSE_NONE;
}

/* Whether the other sensors have added more to its noise than one dispute can. */
static inline bool gyro_is_refuted(const attiq_gyro_watch *watch,
                                   const attiq_gyro_settings *settings)
{
    return watch->added_noise > (REAL(4) * stated_noise(settings));
}

/* What the gyro gave in one covariance step. */
typedef struct {
    attiq_vec3 rate; /* the mean, with the bias still in it */
    attiq_real duration;
    attiq_real reading; /* any number that changes with the last sample's bits */
} gyro_step_sample;

/* Returns the variance, about each axis, that the step needs beyond the settings'. */
#define attiq_watch_gyro ATTIQ_NAME(watch_gyro)
attiq_real attiq_watch_gyro(attiq_monitor *monitor, const attiq_gyro_settings *settings,
                            const gyro_step_sample *sample);

#endif

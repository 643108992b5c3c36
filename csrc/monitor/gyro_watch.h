/* The gyro against what a body can do, with no need of an attitude. */
#ifndef ATTIQ_MONITOR_GYRO_WATCH_H
#define ATTIQ_MONITOR_GYRO_WATCH_H

#include "attiq/state.h"
#include "math/vector.h"

/* A noisy gyro whose reading has been the same for this many steps is frozen. */
#define REPEATS_OF_FROZEN 4U
#define UNREST_OF_NOISE 16U

static inline bool gyro_is_frozen(const attiq_gyro_watch *watch)
{
    return watch->repeats >= REPEATS_OF_FROZEN;
}

/* rad²/s per axis, and no less than a good gyro's. */
static inline attiq_real stated_noise(const attiq_gyro_settings *settings)
{
    return real_max(vec3_square(settings->noise.angle_random_walk) / REAL(3), REAL(1e-12));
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

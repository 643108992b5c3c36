#include "monitor/gyro_watch.h"

#include "math/counts.h"
#include "math/vector.h"

/* Of the stated variance of a rate: a wavering that is smaller may be rounding. */
#define LEAST_WAVERING REAL(1e-3)

/* A reversal is beyond chance at this many times the variance of a rate. */
#define SIGNIFICANT_REVERSAL REAL(36)

/* Wild samples do not always reverse, so a spike's variance lingers. One below the second
 * figure is left to the other sensors. */
#define SPIKE_DECAY REAL(0.75)
#define LEAST_SPIKE REAL(1e-6)

/* s. A jolt may pass max_acceleration for less than this long. */
#define JOLT_TIME REAL(0.5)

/* rad/s². A body as agile as this can be shaken or struck, and then any reversal may be real. */
#define AGILE REAL(1)

/* Exact data repeats whenever the rate is steady, and so does a coarsely rounded reading. Only
 * noise, which keeps changing the sign of the second difference, cannot stand still. */
static void note_gyro_reading(attiq_gyro_watch *watch, attiq_real reading, attiq_real rate_variance)
{
    const attiq_real first = real_flush(reading - watch->reading[0]);
    const attiq_real second = first - watch->reading[1];
    if (real_abs(first) <= REAL(0)) {
        if (watch->unrest >= UNREST_OF_NOISE) {
            watch->repeats = (uint8_t)count_up(watch->repeats, 2U * REPEATS_OF_FROZEN);
        } else {
            watch->unrest = 0U;
        }
        return;
    }
    if ((watch->repeats > 0U) && !gyro_is_frozen(watch)) {
        watch->unrest = 0U;
    }
    const bool wavers = (second * watch->reading[2]) < (-LEAST_WAVERING * rate_variance);
    watch->unrest = (uint8_t)(wavers ? count_up(watch->unrest, 2U * UNREST_OF_NOISE)
                                     : count_down(watch->unrest));
    watch->repeats = 0U;
    watch->reading[0] = reading;
    watch->reading[1] = first;
    watch->reading[2] = second;
}

/* A rate that leaps and comes back faster than the body can was wrong in the step between. */
static attiq_real spike_variance(attiq_gyro_watch *watch, const attiq_gyro_settings *settings,
                                 const gyro_step_sample *sample, attiq_real rate_variance)
{
    const attiq_vec3 change = vec3_flush(vec3_subtract(sample->rate, watch->rate));
    const attiq_real reversal = -vec3_dot(change, watch->change);
    const attiq_real spiked = watch->duration;
    const attiq_real possible =
        settings->max_acceleration * real_max(spiked + sample->duration, JOLT_TIME);
    vec3_store(&watch->rate, sample->rate);
    vec3_store(&watch->change, change);
    watch->duration = sample->duration;
    const bool is_spike =
        (settings->max_acceleration < AGILE) &&
        (reversal > ((possible * possible) + (SIGNIFICANT_REVERSAL * rate_variance)));
    const attiq_real spike =
        real_max(is_spike ? real_min(reversal * (spiked * spiked), REAL(4)) : REAL(0),
                 SPIKE_DECAY * watch->spike);
    watch->spike = (spike > LEAST_SPIKE) ? spike : REAL(0);
    return watch->spike;
}

attiq_real attiq_watch_gyro(attiq_monitor *monitor, const attiq_gyro_settings *settings,
                            const gyro_step_sample *sample)
{
    attiq_gyro_watch *const watch = &monitor->gyro;
    const attiq_real rate_variance =
        vec3_square(settings->noise.angle_random_walk) /
        real_max(real_min(sample->duration, watch->duration), REAL(1e-9));
    note_gyro_reading(watch, sample->reading, rate_variance);
    attiq_real variance = spike_variance(watch, settings, sample, rate_variance);
    if (gyro_is_frozen(watch)) {
        const attiq_real unseen = REAL(watch->repeats) * sample->duration;
        const attiq_real rate = settings->max_acceleration * unseen;
        variance += real_flush((rate * rate) * (unseen * sample->duration));
        monitor->flags |= ATTIQ_FLAG_FROZEN;
    }
    if (variance > REAL(0)) {
        monitor->flags |= ATTIQ_FLAG_GYRO_FAILING;
    }
    return variance;
}

#include "monitor/gyro_watch.h"

/* Of the stated variance of a rate: a wavering that is smaller may be rounding. */
#define LEAST_WAVERING REAL(1e-3)

/* A reversal is beyond chance at this many times the variance of a rate. */
#define SIGNIFICANT_REVERSAL REAL(36)

#define LEAST_RETURN REAL(0.25)

/* Wild samples do not always reverse, so a spike's variance lingers. One below the second
 * figure is left to the other sensors. */
#define SPIKE_DECAY REAL(0.75)
#define LEAST_SPIKE REAL(1e-6)

/* rad/s². A body as agile as this can be shaken or struck, and then any reversal may be real. */
#define AGILE REAL(1)

/* Noise after a large step, such as the first from zero, goes back only a small part of the way. */
static bool comes_back(attiq_vec3 leap, attiq_vec3 next)
{
    return -vec3_dot(leap, next) > (LEAST_RETURN * vec3_square(leap));
}

/* A rate that leaps and comes back faster than the body can was wrong in the step between. */
static attiq_real spike_variance(attiq_gyro_watch *watch, const attiq_gyro_settings *settings,
                                 const gyro_step_sample *sample, attiq_real rate_variance)
{
    const attiq_vec3 change = vec3_flush(vec3_subtract(sample->rate, watch->rate));
    const attiq_real reversal = -vec3_dot(change, watch->change);
    const attiq_real spiked = watch->duration;
    const attiq_real possible = possible_change(settings, spiked + sample->duration);
    const bool is_spike =
        (reversal > ((possible * possible) + (SIGNIFICANT_REVERSAL * rate_variance))) &&
        (settings->max_acceleration < AGILE) && comes_back(watch->change, change);
    vec3_store(&watch->rate, sample->rate);
    vec3_store(&watch->change,
               (watch->pulse.repeats > 0U) ? vec3_add(watch->change, change) : change);
    watch->duration = sample->duration;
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
    note_pulse(&watch->pulse, sample->reading, LEAST_WAVERING * rate_variance);
    attiq_real variance = spike_variance(watch, settings, sample, rate_variance);
    if (has_stopped(&watch->pulse)) {
        const attiq_real unseen = REAL(watch->pulse.repeats) * sample->duration;
        const attiq_real rate = settings->max_acceleration * unseen;
        variance += real_flush((rate * rate) * (unseen * sample->duration));
        monitor->flags |= ATTIQ_FLAG_FROZEN;
    }
    if (variance > REAL(0)) {
        monitor->flags |= ATTIQ_FLAG_GYRO_FAILING;
    }
    return variance;
}

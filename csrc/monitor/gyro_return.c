#include "monitor/gyro_return.h"

/* Five sigmas, squared. */
#define OUTLYING REAL(25)

/* rad/s. No reading is taken for a bias that is larger. */
#define LARGEST_BIAS REAL(100)

/* (rad/s)², about 1°/s. A smaller leap may be noise, and a rounded reading repeats by chance. */
#define LARGEST_NOISE REAL(3e-4)

/* A reading that leaps as no body can, and then repeats, is stuck at a default value. */
attiq_cause attiq_gyro_fault(const attiq_gyro_watch *watch, const attiq_gyro_settings *settings,
                             attiq_real tolerated)
{
    const attiq_real possible = possible_change(settings, watch->duration);
    const attiq_real leap = (possible * possible) + LARGEST_NOISE;
    if (has_stopped(&watch->pulse) ||
        ((watch->pulse.repeats > 0U) && (vec3_square(watch->change) > leap))) {
        return ATTIQ_CAUSE_FROZEN;
    }
    return (watch->spike > tolerated) ? ATTIQ_CAUSE_WILD : ATTIQ_CAUSE_NONE;
}

void attiq_suspend_gyro(attiq_gyro_watch *watch, attiq_cause cause, uint32_t probation)
{
    watch->pulse.cause = (uint8_t)cause;
    if (probation > watch->pulse.probation) {
        watch->pulse.probation = (uint8_t)probation;
    }
}

void attiq_compare_gyro(attiq_gyro_watch *watch, const rival_rate *rival, attiq_vec3 *bias,
                        attiq_real *variance)
{
    const attiq_vec3 residual = vec3_subtract(vec3_subtract(watch->rate, rival->rate), *bias);
    const attiq_real noise = real_min(rival->lasting + rival->white, REAL(1e4));
    const bool fits = vec3_square(residual) <= (OUTLYING * (*variance + noise));
    const attiq_real gain = fits ? (*variance / ((*variance + noise) + REAL(1e-24))) : REAL(1);
    const attiq_vec3 learnt = vec3_flush(vec3_add_scaled(*bias, residual, gain));
    if (vec3_square(learnt) < (LARGEST_BIAS * LARGEST_BIAS)) {
        *bias = learnt;
    }
    if (fits) {
        *variance = gain * noise;
        watch->pulse.probation = (uint8_t)count_down(watch->pulse.probation);
    } else {
        *variance = noise;
        attiq_suspend_gyro(watch, ATTIQ_CAUSE_OUTVOTED, LONG_PROBATION);
    }
}

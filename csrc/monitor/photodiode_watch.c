#include "monitor/photodiode_watch.h"

#include "math/counts.h"
#include "monitor/evidence.h"
#include "monitor/health.h"
#include "monitor/sensors.h"

#if ATTIQ_WITH_PHOTODIODES
#define STRIKES_TO_DROP 4U
#define READINGS_TO_FORGIVE 32U

/* A step from one reading to the next counts as at most this many times the usual square. */
#define LARGEST_WAVERING REAL(8)

/* Of the white noise's variance: the square of a mean that neither chance nor clouds give, and of
 * one that no longer matters. */
#define BIASED REAL(1.5)
#define FORGOTTEN REAL(0.25)

/* With each reading. */
#define LASTING_DECAY REAL(0.998)

/* Of the full scale, squared. A photodiode that seems noisier than this is broken. */
#define NOISIEST REAL(0.01)

void attiq_note_photocurrent(attiq_photodiode_watch *watch, attiq_real share)
{
    const bool repeats = real_abs(share - watch->share) <= REAL(0);
    if (!repeats) {
        watch->changes =
            (uint8_t)(watch->repeats ? 0U : count_up(watch->changes, CHANGES_OF_NOISE));
    }
    watch->repeats = repeats;
    watch->share = share;
}

/* Successive innovations share every error but the white noise. */
void attiq_note_photodiode_noise(attiq_photodiode_watch *watch, const gated_reading *reading)
{
    const attiq_real step = real_flush(reading->innovation - watch->innovation);
    const attiq_real scatter = watch->excess + REAL(1);
    const attiq_real white = scatter * reading->stated;
    const attiq_real expected = real_max(reading->variance, white);
    const attiq_real ratio = real_min((step * step) / (expected + expected), LARGEST_WAVERING);
    const attiq_real growth = REAL(1) + ((MEAN_WEIGHT * (white / expected)) * (ratio - REAL(1)));
    const attiq_real most = real_min(NOISIEST / reading->stated, REAL(1e4));
    watch->excess = real_max(real_min(scatter * growth, most), REAL(0.5)) - REAL(1);
    watch->innovation = reading->innovation;
}

/* Each innovation counts by the share of its variance that is white, since the rest may last. */
static void note_mean(attiq_photodiode_watch *watch, const gated_reading *reading)
{
    const attiq_real white = photodiode_noise_scale(watch) * reading->stated;
    const attiq_real weighed = reading->innovation * real_min(white / reading->variance, REAL(1));
    watch->mean = real_flush(watch->mean + (MEAN_WEIGHT * (weighed - watch->mean)));
    const attiq_real square = real_flush(watch->mean * watch->mean);
    const attiq_real kept = LASTING_DECAY * watch->lasting;
    watch->lasting = (square > (BIASED * white)) ? real_max(square, kept)
                                                 : ((kept > (FORGOTTEN * white)) ? kept : REAL(0));
}

void attiq_strike(attiq_photodiode_watch *watch, attiq_cause cause, attiq_real error)
{
    watch->error = real_max(real_abs(error), REAL(0.9) * watch->error);
    if (!watch->is_dropped || (cause != ATTIQ_CAUSE_DISPUTED)) {
        watch->cause = (uint8_t)cause;
    }
    watch->strikes = (uint8_t)count_up(watch->strikes, READINGS_TO_FORGIVE);
    if (watch->strikes >= STRIKES_TO_DROP) {
        watch->strikes = READINGS_TO_FORGIVE;
        watch->is_dropped = true;
    }
}

/* A dead photodiode repeats itself too, but in the dark. */
static attiq_cause cause_of(const attiq_photodiode_watch *watch, const gated_reading *reading,
                            bool is_refuted)
{
    const bool is_lit = (watch->share * watch->share) > (REAL(25) * reading->stated);
    if (watch->repeats && is_lit) {
        return ATTIQ_CAUSE_FROZEN;
    }
    if (reading->innovation < REAL(0)) {
        return ATTIQ_CAUSE_DARK;
    }
    return is_refuted ? ATTIQ_CAUSE_OUTVOTED : ATTIQ_CAUSE_DISPUTED;
}

/* Only a reading in which its error would have shown. */
static bool speaks_for_it(const attiq_photodiode_watch *watch, const gated_reading *reading)
{
    if (!watch->is_dropped) {
        return reading->is_sunlit || (watch->cause != (uint8_t)ATTIQ_CAUSE_DARK);
    }
    const attiq_real square = reading->innovation * reading->innovation;
    const bool needs_sun = (watch->cause == (uint8_t)ATTIQ_CAUSE_DARK) || (watch->error < WELL_LIT);
    return !watch->repeats && (reading->is_sunlit || !needs_sun) &&
           ((REAL(9) * real_max(square, reading->variance)) < (watch->error * watch->error));
}

bool attiq_judge_photodiode(attiq_photodiode_watch *watch, const gated_reading *reading,
                            bool is_refuted)
{
    if (reading->is_outlier) {
        attiq_strike(watch, cause_of(watch, reading, is_refuted), reading->innovation);
        return watch->is_dropped && (watch->cause == (uint8_t)ATTIQ_CAUSE_DISPUTED);
    }
    note_mean(watch, reading);
    if (speaks_for_it(watch, reading)) {
        watch->strikes = (uint8_t)count_down(watch->strikes);
        watch->is_dropped = watch->is_dropped && (watch->strikes > 0U);
    }
    return false;
}

bool attiq_light_bears_out(const attiq_light *light, attiq_time now)
{
    const attiq_real age = real_seconds(time_between(light->sighted, now));
    bool agrees = (light->sighted != 0) && (real_abs(age) < LONGEST_TESTIMONY);
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_PHOTODIODES; i++) {
        agrees = agrees && !(light->watch[i].is_dropped && may_be_right(&light->watch[i]));
    }
    return agrees;
}

void attiq_acquit_photodiodes(attiq_light *light)
{
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_PHOTODIODES; i++) {
        attiq_photodiode_watch *const watch = &light->watch[i];
        if (may_be_right(watch)) {
            watch->is_dropped = false;
            watch->strikes = 0U;
        }
        watch->mean = REAL(0);
        watch->lasting = REAL(0);
    }
}

attiq_health attiq_photodiode_health(const attiq_monitor *monitor,
                                     const attiq_photodiode_watch *watch)
{
    attiq_health health = attiq_health_of(monitor, PHOTODIODE_ARRAY);
    health.noise = real_sqrt(photodiode_noise_scale(watch));
    if (watch->is_dropped) {
        return (attiq_health){(uint32_t)ATTIQ_DROPPED, watch->cause, health.noise, watch->error};
    }
    if ((health.use != (uint32_t)ATTIQ_DROPPED) && (watch->lasting > REAL(0))) {
        return (attiq_health){(uint32_t)ATTIQ_DOWN_WEIGHTED, (uint32_t)ATTIQ_CAUSE_DISPUTED,
                              health.noise, real_sqrt(watch->lasting)};
    }
    if (health.cause <= (uint32_t)ATTIQ_CAUSE_NOISY) {
        const bool is_noisy = health.noise > REAL(1);
        health.use = (uint32_t)(is_noisy ? ATTIQ_DOWN_WEIGHTED : ATTIQ_USED);
        health.cause = (uint32_t)(is_noisy ? ATTIQ_CAUSE_NOISY : ATTIQ_CAUSE_NONE);
    }
    return health;
}
#endif

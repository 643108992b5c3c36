/* Each photodiode against the estimate.
 *
 * Darkness proves nothing of the attitude: a shadow or a broken wire gives it too. A reading that
 * is too bright may mean that the estimate is wrong, unless it is more than any light could give.
 */
#ifndef ATTIQ_MONITOR_PHOTODIODE_WATCH_H
#define ATTIQ_MONITOR_PHOTODIODE_WATCH_H

#include "attiq/health.h"
#include "monitor/frozen.h"

#if ATTIQ_WITH_PHOTODIODES
/* Of the full scale: enough light that a wrong gain shows. */
#define WELL_LIT REAL(0.3)

/* A reading at the gate, in shares of the full scale. */
typedef struct {
    attiq_real innovation;
    attiq_real variance; /* of that */
    attiq_real stated;   /* the variance of its white noise, by the settings */
    bool is_outlier;
    bool is_sunlit; /* so that a dead one would have shown */
} gated_reading;

/* Whether its reading says nothing, since it is a noisy photodiode's repeat. */
static inline bool is_stale(const attiq_photodiode_watch *watch)
{
    return watch->repeats && (watch->changes >= CHANGES_OF_NOISE);
}

/* Whether it may be right, and the estimate wrong. */
static inline bool may_be_right(const attiq_photodiode_watch *watch)
{
    return !watch->is_dropped || ((watch->cause != (uint8_t)ATTIQ_CAUSE_FROZEN) &&
                                  (watch->cause != (uint8_t)ATTIQ_CAUSE_SATURATED));
}

/* The factor on its stated variance. Chance does not treble it. */
static inline attiq_real photodiode_noise_scale(const attiq_photodiode_watch *watch)
{
    return (watch->excess > REAL(2)) ? (watch->excess + REAL(1)) : REAL(1);
}

#define attiq_note_photocurrent ATTIQ_NAME(note_photocurrent)
void attiq_note_photocurrent(attiq_photodiode_watch *watch, attiq_real share);

#define attiq_note_photodiode_noise ATTIQ_NAME(note_photodiode_noise)
void attiq_note_photodiode_noise(attiq_photodiode_watch *watch, const gated_reading *reading);

/* Counts a reading against it. */
#define attiq_strike ATTIQ_NAME(strike)
void attiq_strike(attiq_photodiode_watch *watch, attiq_cause cause, attiq_real error);

/* Counts a reading for it or against it. `is_refuted` says that the other sensors bear the estimate
 * out. True if it is dropped, and yet may be right. */
#define attiq_judge_photodiode ATTIQ_NAME(judge_photodiode)
bool attiq_judge_photodiode(attiq_photodiode_watch *watch, const gated_reading *reading,
                            bool is_refuted);

/* Whether one has lately had the Sun where the estimate has it, and none has spoken against that.
 */
#define attiq_light_bears_out ATTIQ_NAME(light_bears_out)
bool attiq_light_bears_out(const attiq_light *light, attiq_time now);

/* For a restart: what only the estimate held against them is void. */
#define attiq_acquit_photodiodes ATTIQ_NAME(acquit_photodiodes)
void attiq_acquit_photodiodes(attiq_light *light);

#define attiq_photodiode_health ATTIQ_NAME(photodiode_health)
attiq_health attiq_photodiode_health(const attiq_monitor *monitor,
                                     const attiq_photodiode_watch *watch);
#else
#define attiq_light_bears_out(light, now) false
#define attiq_acquit_photodiodes(light) ((void)0)
#endif

#endif

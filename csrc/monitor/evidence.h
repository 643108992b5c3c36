/* What a sensor's innovations show: how noisy it is, and whether they are white. That says nothing
 * yet of whether the sensor or the estimate is wrong. */
#ifndef ATTIQ_MONITOR_EVIDENCE_H
#define ATTIQ_MONITOR_EVIDENCE_H

#include "attiq/state.h"
#include "math/vector.h"

/* The running means are over about 32 samples, and keep this share of white noise's variance. */
#define MEAN_WEIGHT REAL(0.03125)
#define MEAN_SHARE REAL(1.0 / 63.0)

/* A streak shorter than this is too recent to show in the other sensors' means. */
#define YOUNG_STREAK 16U

#define STRAYS_OF_WILD 8U

/* rad². Within about 1°, believing the wrong sensor does less harm than ignoring the right one. */
#define SLIGHT_ERROR REAL(4e-4)

/* rad², more than any turn has. */
#define LARGEST_SQUARE REAL(4)

/* A sample at the gate. The first four variances are sums over its angles. */
typedef struct {
    attiq_residual residual;
    attiq_real predicted; /* what comes from the estimate */
    attiq_real noise;     /* and from the sensor, as it is now weighted */
    attiq_real white;     /* the part of that which is white noise */
    attiq_real lasting;   /* of errors that its model expects, and that do not average out */
    attiq_real strength_predicted;
    attiq_real strength_noise; /* zero if the sample has no strength */
    bool is_outlier;
    bool should_be_white; /* were the sensor and the estimate sound */
} gated_sample;

static inline attiq_real residual_square(const attiq_residual *residual)
{
    return vec3_square(residual->turn) + (residual->strength * residual->strength);
}

/* The factor on the sensor's stated variance. Chance does not double it. */
static inline attiq_real noise_scale(const attiq_evidence *evidence)
{
    return (evidence->excess > REAL(1)) ? (evidence->excess + REAL(1)) : REAL(1);
}

/* The white noise that is really there, as a share of the one in use, but at least `least`. */
static inline attiq_real noise_share(const attiq_evidence *evidence, attiq_real least)
{
    return real_max(real_min(evidence->excess + REAL(1), REAL(1)), least);
}

/* Whether its outliers began at about their present size, so that the estimate has none of them. */
static inline bool stands_apart(const attiq_evidence *evidence)
{
    return (evidence->streak > 0U) &&
           (residual_square(&evidence->latest) < (REAL(4) * evidence->onset));
}

/* The same, and in sight of the gyro. */
static inline bool has_jumped(const attiq_evidence *evidence)
{
    return stands_apart(evidence) && !evidence->has_returned;
}

static inline bool is_wild(const attiq_evidence *evidence)
{
    return evidence->strays >= STRAYS_OF_WILD;
}

/* Forgets all but the sensor's noise. */
#define attiq_clear_evidence ATTIQ_NAME(clear_evidence)
void attiq_clear_evidence(attiq_evidence *evidence);

/* Before the monitor is told that the sensor has been heard. */
#define attiq_note_sample ATTIQ_NAME(note_sample)
void attiq_note_sample(attiq_monitor *monitor, uint32_t sensor, const gated_sample *sample);

#endif

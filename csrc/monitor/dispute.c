#include "monitor/dispute.h"

/* So many outliers in a row, each like the one before, are no chance. */
#define STREAK_TO_DISPUTE 4U

/* A mean is beyond chance at this many times its variance: about once in ten million. */
#define SIGNIFICANT_TURN REAL(18)
#define SIGNIFICANT_STRENGTH REAL(30)
#define UNUSUAL_TURN REAL(3)

/* The same for one sample's strength. */
#define OUTLYING_STRENGTH REAL(16)

/* Unless a test is strict, the white noise is taken to be at least this share of the stated. */
#define LEAST_SHARE REAL(0.25)

static attiq_real if_above(attiq_real size, attiq_real limit)
{
    return (size > limit) ? real_min(size, LARGEST_SQUARE) : REAL(0);
}

static attiq_real mean_turn(const attiq_evidence *evidence, const gated_sample *sample)
{
    return vec3_square(vec3_load(&evidence->mean.turn)) * (sample->predicted + sample->noise);
}

/* `chance` times what white noise leaves in a mean, `own` times the estimate's own error, and a
 * share of the lasting errors that the sensor's model expects. */
static attiq_real turn_limit(const gated_sample *sample, attiq_real chance, attiq_real own)
{
    return ((chance * MEAN_SHARE) * (sample->predicted + sample->white)) +
           ((own * sample->predicted) + (REAL(0.25) * sample->lasting));
}

static attiq_real mean_strength(const attiq_evidence *evidence, const gated_sample *sample,
                                attiq_real own)
{
    const attiq_real predicted = sample->strength_predicted;
    const attiq_real limit =
        ((SIGNIFICANT_STRENGTH * MEAN_SHARE) * (predicted + (REAL(0.5) * sample->white))) +
        ((own * predicted) + sample->lasting);
    const attiq_real sigmas = evidence->mean.strength;
    return if_above((sigmas * sigmas) * (predicted + sample->strength_noise), limit);
}

static void measure_streak(const attiq_sensor_state *sensor, const gated_sample *sample,
                           dispute *found)
{
    const attiq_real strength = sample->residual.strength;
    found->turn = if_above(vec3_square(sample->residual.turn), sample->predicted + sample->noise);
    found->strength =
        if_above(strength * strength,
                 OUTLYING_STRENGTH * (sample->strength_predicted + sample->strength_noise));
    found->duration = REAL(sensor->evidence.streak) * sensor->interval;
}

bool attiq_find_dispute(const attiq_sensor_state *sensor, const gated_sample *sample,
                        bool is_strict, dispute *found)
{
    const attiq_evidence *const evidence = &sensor->evidence;
    if (is_wild(evidence)) {
        return false;
    }
    if (evidence->streak >= (STREAK_TO_DISPUTE + evidence->erratic)) {
        measure_streak(sensor, sample, found);
        return true;
    }
    if (!sample->should_be_white) {
        return false;
    }
    /* The estimate's own error averages out less while the sensor has no part in it. */
    const attiq_real own = sensor->standing.is_dropped ? REAL(4) : REAL(1);
    const attiq_real share = noise_share(evidence, is_strict ? REAL(0) : LEAST_SHARE);
    found->turn =
        if_above(mean_turn(evidence, sample), turn_limit(sample, SIGNIFICANT_TURN * share, own));
    found->strength =
        (sample->strength_noise > REAL(0)) ? mean_strength(evidence, sample, own) : REAL(0);
    if ((found->turn + found->strength) <= REAL(0)) {
        return false;
    }
    /* The filter's memory, or the mean's if that is shorter. */
    const attiq_real gain = sample->predicted / (sample->predicted + sample->noise);
    found->duration = sensor->interval / real_max(gain, MEAN_WEIGHT);
    return true;
}

bool attiq_looks_white(const attiq_evidence *evidence, const gated_sample *sample)
{
    return mean_turn(evidence, sample) <
           turn_limit(sample, UNUSUAL_TURN * noise_share(evidence, REAL(0)), REAL(0.25));
}

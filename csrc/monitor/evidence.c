#include "monitor/evidence.h"

#include "math/counts.h"
#include "monitor/sensors.h"

/* A step from one sample to the next counts as at most this many times the usual square. */
#define LARGEST_STEP REAL(8)

/* It is no noise at all if it is beyond both this many times that square, and 18°. */
#define GROSS_STEP REAL(100)
#define GROSS_SQUARE REAL(0.1)

/* The step after a sample of this many times the variance would only count that sample again. */
#define MUCH_NOISIER REAL(4)

/* A step is a jump if its square is this many times a sample's variance. */
#define JUMP_STEP REAL(16)

/* The white noise's variance, over the stated one. */
#define LEAST_SCATTER REAL(0.04)
#define MOST_SCATTER REAL(9000)

/* Outliers that keep differing from each other are noise beyond all chance, and each raises its
 * variance by this factor. */
#define ERRATIC_GROWTH REAL(2)

/* Outliers in far-apart directions cannot be compared, so a streak of those must be this much
 * longer. */
#define UNCOMPARED 4U
#define MOST_ERRATIC 8U

/* In sigmas. An outlier's strength may be no more than this to count toward the mean. */
#define USUAL_STRENGTH REAL(5)

void attiq_clear_evidence(attiq_evidence *evidence)
{
    evidence->mean = (attiq_residual){vec3_all(REAL(0)), REAL(0)};
    evidence->onset = REAL(0);
    evidence->streak = 0U;
}

static inline void set_scatter(attiq_evidence *evidence, attiq_real scatter)
{
    evidence->excess = real_min(real_max(scatter, LEAST_SCATTER), MOST_SCATTER) - REAL(1);
}

/* Successive innovations share the estimate's error and any lasting error of the sensor, so their
 * difference, whose square is `step`, is white noise alone. */
static void note_scatter(attiq_evidence *evidence, const gated_sample *sample, attiq_real step,
                         attiq_real in_use)
{
    const attiq_real scatter = evidence->excess + REAL(1);
    const attiq_real white = (evidence->excess > REAL(1)) ? in_use : (in_use * scatter);
    const attiq_real expected = sample->predicted + white;
    const attiq_real ratio = step / (expected + expected);
    if ((step > GROSS_SQUARE) && (ratio > GROSS_STEP)) {
        evidence->strays = (uint8_t)count_up(evidence->strays, 2U * STRAYS_OF_WILD);
        return;
    }
    evidence->strays = (uint8_t)count_down(evidence->strays);
    if (sample->should_be_white && !is_wild(evidence) && (evidence->streak <= 1U)) {
        const attiq_real weight = MEAN_WEIGHT * (white / expected);
        const attiq_real growth = REAL(1) + (weight * (real_min(ratio, LARGEST_STEP) - REAL(1)));
        set_scatter(evidence, scatter * growth);
    }
}

/* The two ends of a step are equally noisy, unless the samples bring sigmas. */
static void note_step(attiq_monitor *monitor, uint32_t sensor, const gated_sample *sample,
                      attiq_real step)
{
    attiq_evidence *const evidence = &monitor->sensor[sensor].evidence;
    attiq_real white = sample->white;
    if (monitor->repetition[sensor].has_sigmas) {
        const attiq_real before = real_max(white + (evidence->noise - sample->noise), REAL(0));
        if (before > (MUCH_NOISIER * white)) {
            return;
        }
        white = REAL(0.5) * (before + white);
    }
    note_scatter(evidence, sample, step, white);
}

static void note_turn(attiq_residual *mean, const gated_sample *sample)
{
    const attiq_real weight = MEAN_WEIGHT / real_sqrt(sample->predicted + sample->noise);
    const attiq_vec3 kept = vec3_scale(vec3_load(&mean->turn), REAL(1) - MEAN_WEIGHT);
    vec3_store(&mean->turn,
               vec3_flush(vec3_add_scaled(kept, vec3_load(&sample->residual.turn), weight)));
}

/* The strength needs no attitude, so it counts whatever the direction does. */
static void note_strength(attiq_residual *mean, const gated_sample *sample)
{
    const attiq_real sigmas =
        sample->residual.strength / real_sqrt(sample->strength_predicted + sample->strength_noise);
    if (!sample->is_outlier || (real_abs(sigmas) < USUAL_STRENGTH)) {
        mean->strength = real_flush(mean->strength + (MEAN_WEIGHT * (sigmas - mean->strength)));
    }
}

/* rad²: about how far the sensors have moved the estimate in the last `age` seconds. */
static attiq_real corrected_within(const attiq_monitor *monitor, attiq_real age)
{
    attiq_real total = REAL(0);
    for (uint32_t i = 0U; i < SENSORS; i++) {
        const attiq_sensor_state *const other = &monitor->sensor[i];
        if ((other->age <= age) && (other->report.status == (uint32_t)ATTIQ_OK)) {
            const attiq_real left =
                real_min(other->evidence.noise / other->report.variance, REAL(1));
            total += (REAL(1) - left) * vec3_square(other->evidence.latest.turn);
        }
    }
    return total;
}

static void note_outlier(attiq_monitor *monitor, uint32_t sensor, const gated_sample *sample,
                         attiq_real turn_step)
{
    attiq_sensor_state *const state = &monitor->sensor[sensor];
    attiq_evidence *const evidence = &state->evidence;
    const attiq_real square = residual_square(&sample->residual);
    const attiq_real strength_step = sample->residual.strength - evidence->latest.strength;
    const attiq_real step = turn_step + (strength_step * strength_step);
    const bool has_moved = monitor->repetition[sensor].has_moved;
    if (has_moved && (evidence->erratic < UNCOMPARED)) {
        evidence->erratic = UNCOMPARED;
    }
    if (evidence->streak > 0U) {
        if (has_moved || ((REAL(3) * step) < square)) {
            evidence->streak = (uint8_t)count_up(evidence->streak, YOUNG_STREAK);
            return;
        }
        evidence->erratic = (uint8_t)count_up(evidence->erratic, MOST_ERRATIC);
        if (sample->should_be_white && (evidence->erratic > 1U) && (step < GROSS_SQUARE) &&
            !is_wild(evidence)) {
            set_scatter(evidence, ERRATIC_GROWTH * (evidence->excess + REAL(1)));
        }
    }
    const attiq_real usual =
        (sample->predicted + sample->noise) + corrected_within(monitor, state->age);
    evidence->has_returned = is_absent(state);
    const bool is_sudden = evidence->has_returned || (step > (JUMP_STEP * usual));
    evidence->onset =
        (is_sudden && is_trusted(monitor)) ? real_min(square, LARGEST_SQUARE) : REAL(0);
    evidence->streak = 1U;
}

void attiq_note_sample(attiq_monitor *monitor, uint32_t sensor, const gated_sample *sample)
{
    attiq_evidence *const evidence = &monitor->sensor[sensor].evidence;
    const attiq_vec3 turn = vec3_load(&sample->residual.turn);
    const attiq_real step = vec3_square(vec3_subtract(turn, vec3_load(&evidence->latest.turn)));
    if (is_absent(&monitor->sensor[sensor])) {
        attiq_clear_evidence(evidence);
    } else if (!sample->is_outlier || !monitor->repetition[sensor].has_moved ||
               (step < GROSS_SQUARE)) {
        note_step(monitor, sensor, sample, step);
    } else {
        /* An error of the estimate would make as large a step. */
    }
    if (sample->is_outlier) {
        note_outlier(monitor, sensor, sample, step);
    } else {
        evidence->streak = 0U;
        evidence->erratic = (uint8_t)count_down(evidence->erratic);
    }
    if (sample->should_be_white && !sample->is_outlier) {
        note_turn(&evidence->mean, sample);
    }
    if (sample->should_be_white && (sample->strength_noise > REAL(0)) && (evidence->strays == 0U)) {
        note_strength(&evidence->mean, sample);
    }
    vec3_store(&evidence->latest.turn, turn);
    evidence->latest.strength = sample->residual.strength;
    evidence->noise = sample->noise;
}

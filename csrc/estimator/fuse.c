#include "estimator/fuse.h"

#include "estimator/body_block.h"
#include "estimator/learning.h"
#include "estimator/manoeuvres.h"
#include "estimator/offset.h"
#include "estimator/seed.h"
#include "estimator/standby.h"
#include "estimator/unseen.h"
#include "monitor/coverage.h"
#include "monitor/doubt.h"
#include "monitor/frozen.h"
#include "monitor/photodiode_watch.h"
#include "monitor/sensors.h"
#include "monitor/standing.h"
#include "monitor/verdict.h"

/* An adaptive filter must see the innovations that say its process noise is too low. */
#define ADAPTIVE_WIDENING REAL(4)

/* A lasting error counts as the white noise that would leave as much in a mean of so many samples.
 */
#define LASTING_SAMPLES REAL(32)

/* The square of a rate that may be none at all, over its variance. */
#define MAY_BE_STILL REAL(9)

bool attiq_repeats_itself(attiq_estimator *estimator, uint32_t sensor, const attiq_pair *unit,
                          attiq_real elapsed, attiq_real own_sigma)
{
    attiq_repetition *const repetition = &estimator->monitor.repetition[sensor];
    if (attiq_note_reading(repetition, unit)) {
        return false;
    }
    const attiq_settings *const settings = estimator->settings;
    const motion_since motion = {elapsed, attiq_get_rate(estimator), total_bias_sigma(estimator)};
    const attiq_real sigma =
        is_tracker(sensor)
            ? real_sqrt(vec3_square(settings->tracker[sensor - (uint32_t)ATTIQ_VECTORS].sigma))
            : settings->vector[sensor].sigma;
    if ((estimator->carrier == BY_NO_MODEL) &&
        (vec3_square(motion.rate) < (MAY_BE_STILL * estimator->covariance.bias))) {
        repetition->changes = 0U; /* it may have been the motion that kept changing its digits */
    }
    attiq_note_repeat(repetition, unit, real_max(own_sigma, sigma), &motion);
    return true;
}

static void weigh(attiq_estimator *estimator, uint32_t sensor, observation *measurement)
{
    const attiq_real scale = noise_scale(&estimator->monitor.sensor[sensor].evidence);
    attiq_set_blocks_aside(estimator, measurement);
    if (scale > REAL(1)) {
        attiq_raise_noise(measurement, scale, REAL(0));
    }
}

/* Returns the normalised innovation squared. */
INLINED attiq_real compare(attiq_estimator *estimator, uint32_t sensor, observation *measurement,
                           projected_covariance *projected, gated_sample *sample)
{
    attiq_sensor_state *const state = &estimator->monitor.sensor[sensor];
    attiq_project_attitude(&estimator->covariance.attitude, measurement, projected);
    if (measurement->states > STATE_BIAS) {
        filter_of(estimator)->project(&estimator->filter, measurement, projected);
        measurement->projection = &projected->rows;
    }
    return attiq_measure_innovation(&state->report, measurement, projected,
                                    &estimator->filter.mean.attitude.quaternion, sample);
}

static void update_filter(attiq_estimator *estimator, observation *measurement)
{
    measurement->is_near = attitude_variance(estimator) < LINEAR_VARIANCE;
    filter_of(estimator)->update(&estimator->filter, measurement, &estimator->settings->filter);
    attiq_correct_blocks(estimator);
}

/* After an update, and before the estimator has taken note of it. */
static void serve_probation(attiq_estimator *estimator, uint32_t sensor,
                            const observation *measurement, const gated_sample *sample)
{
    const attiq_sensor_state *const state = &estimator->monitor.sensor[sensor];
    const filter_operations *const filter = filter_of(estimator);
    const bool is_white =
        !is_accused(&state->standing) && attiq_looks_white(&state->evidence, sample);
    const attiq_real fading = attiq_note_coverage(&estimator->monitor.modes, measurement, is_white);
    if ((filter->fade != NULL) &&
        sigma_is_below(attitude_variance(estimator), estimator->settings->max_sigma)) {
        filter->fade(&estimator->filter, fading);
    }
    if (estimator->monitor.modes.reference_turn < PROBATION_TURN) {
        attiq_fade_blocks(estimator, fading);
    }
}

/* False if the sample's rows no longer fit the filter after that. */
static bool settle(attiq_estimator *estimator, complaint *heard)
{
    const filter_operations *const filter = filter_of(estimator);
    const bool were_open = blocks_are_open(estimator);
    remedy needed;
    heard->variance = attitude_variance(estimator);
    heard->can_widen = filter->widen != NULL;
    heard->is_borne_out = attiq_light_bears_out(&estimator->light, estimator->monitor.clock.now);
    attiq_judge(&estimator->monitor, estimator->settings, heard, &needed);
    if (needed.must_restart) {
        attiq_restart(estimator, is_trusted(&estimator->monitor));
        return false;
    }
    attiq_reopen_offset(estimator, heard->sensor, needed.offset);
    if (heard->can_widen && (needed.attitude > REAL(0))) {
        filter->widen(&estimator->filter, needed.attitude, needed.bias);
        attiq_reopen_body(estimator);
    }
    attiq_refresh(estimator);
    return were_open == blocks_are_open(estimator);
}

/* Whether the monitor lets the sample in. While acquiring, the estimate is too uncertain to reject
 * outliers. */
static bool is_admitted(attiq_estimator *estimator, uint32_t sensor, observation *measurement,
                        const gated_sample *sample)
{
    attiq_monitor *const monitor = &estimator->monitor;
    attiq_sensor_state *const state = &monitor->sensor[sensor];
    bool is_refused = sample->is_outlier && is_trusted(monitor);
    complaint heard;
    heard.sensor = sensor;
    attiq_note_sample(monitor, sensor, sample);
    attiq_monitor_heard(monitor, sensor);
    if (attiq_find_dispute(state, sample, !monitor->modes.is_fixed, &heard.found)) {
        is_refused = !settle(estimator, &heard) || is_refused;
        measurement->projection = NULL;
    } else if (is_wild(&state->evidence)) {
        attiq_doubt_wildness(monitor);
    } else if (!sample->is_outlier) {
        forgive(&state->standing, state->interval);
    } else {
        /* One outlier proves nothing. */
    }
    const bool is_dropped = state->standing.is_dropped || is_wild(&state->evidence);
    if (is_dropped || is_accused(&state->standing) || (noise_scale(&state->evidence) > REAL(1))) {
        monitor->flags |= ATTIQ_FLAG_VECTOR(sensor); /* the trackers' bits follow the vectors' */
    }
    return !is_refused && !is_dropped;
}

static void allow_for_accusation(const attiq_monitor *monitor, uint32_t sensor,
                                 observation *measurement)
{
    const attiq_standing *const standing = &monitor->sensor[sensor].standing;
    if (is_convicted(standing) || is_accused_of(standing, ATTIQ_CAUSE_OUTRANKED)) {
        attiq_raise_noise(measurement, REAL(1), LASTING_SAMPLES * monitor->doubt.lasting);
    }
}

/* The photodiodes' direction only starts the estimate off. After that their own rows say more. */
static void take_in(attiq_estimator *estimator, uint32_t sensor, observation *measurement,
                    const gated_sample *sample)
{
    const attiq_monitor *const monitor = &estimator->monitor;
    allow_for_accusation(monitor, sensor, measurement);
    if (!is_photodiode_array(sensor) || (sample->predicted > sample->noise)) {
        update_filter(estimator, measurement);
    }
    if (!monitor->modes.is_fixed && !sample->is_outlier) {
        serve_probation(estimator, sensor, measurement, sample);
    }
    attiq_refresh(estimator);
}

/* It gives a rough attitude while there is no other, and proves nothing. */
static attiq_status fuse_coarse(attiq_estimator *estimator, uint32_t sensor,
                                observation *measurement)
{
    if (!blocks_are_open(estimator)) {
        update_filter(estimator, measurement);
        attiq_refresh(estimator);
    }
    attiq_monitor_heard(&estimator->monitor, sensor);
    return accept_sample(&estimator->monitor, sensor);
}

/* The front end on Earth filters its measurements, so their errors last and are never white. It
 * finds a lost attitude by its own means. So a large one is reported and down-weighted. */
static void weigh_filtered(attiq_estimator *estimator, uint32_t sensor, observation *measurement,
                           gated_sample *sample)
{
    if (sample->is_outlier) {
        accuse(&estimator->monitor.sensor[sensor].standing, ATTIQ_CAUSE_NOISY);
    }
    attiq_soften(measurement, &estimator->covariance.attitude);
    sample->is_outlier = false;
}

attiq_status attiq_fuse(attiq_estimator *estimator, uint32_t sensor, observation *measurement)
{
    const attiq_settings *const settings = estimator->settings;
    attiq_monitor *const monitor = &estimator->monitor;
    const bool has_sigma = filter_of(estimator)->covariance != NULL;
    const attiq_real gate = sensor_settings(settings, sensor)->gate *
                            (settings->filter.adaptive ? ADAPTIVE_WIDENING : REAL(1));
    projected_covariance projected;
    gated_sample sample;
    weigh(estimator, sensor, measurement);
    const attiq_real square = compare(estimator, sensor, measurement, &projected, &sample);
    if ((ATTIQ_WITH_LEARNING != 0) && measurement->is_coarse) {
        return fuse_coarse(estimator, sensor, measurement);
    }
    if (attiq_refutes_blocks(estimator, sensor, measurement)) {
        attiq_restart(estimator, false);
        return attiq_refuse(monitor, sensor, ATTIQ_OUTLIER);
    }
    sample.is_outlier = is_beyond_gate(monitor, sensor, square, gate);
    if ((estimator->carrier != BY_GYRO) && attiq_follow_motion(estimator, sensor, &sample)) {
        sample.is_outlier = is_beyond_gate(
            monitor, sensor, compare(estimator, sensor, measurement, &projected, &sample), gate);
    }
    if (attiq_call_witness(estimator, sensor, measurement, &sample)) {
        attiq_monitor_heard(monitor, sensor);
        return accept_sample(monitor, sensor);
    }
    sample.should_be_white = has_sigma && !settings->filter.adaptive && !measurement->is_local &&
                             !measurement->is_coloured;
    if (measurement->is_local) {
        weigh_filtered(estimator, sensor, measurement, &sample);
    }
    if (!is_admitted(estimator, sensor, measurement, &sample)) {
        return attiq_refuse(monitor, sensor, ATTIQ_OUTLIER);
    }
    if (sample.is_outlier) {
        attiq_down_weight(measurement, gate);
    }
    if (monitor->modes.is_fixed || !HAS_FILTERS_TO_SEED || !attiq_seed(estimator, measurement)) {
        take_in(estimator, sensor, measurement, &sample);
    }
    if (!sample.is_outlier) {
        attiq_monitor_agreement(monitor, settings, doubted_variance(estimator), has_sigma);
    }
    return accept_sample(monitor, sensor);
}

#if ATTIQ_WITH_PHOTODIODES
void attiq_fuse_row(attiq_estimator *estimator, observation *measurement, bool is_outlier)
{
    attiq_monitor *const monitor = &estimator->monitor;
    if (is_outlier) {
        attiq_down_weight(measurement, REAL(1));
    }
    allow_for_accusation(monitor, PHOTODIODE_ARRAY, measurement);
    update_filter(estimator, measurement);
    attiq_refresh(estimator);
}
#endif

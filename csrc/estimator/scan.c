/* To the monitor, the photodiodes together are one more direction, which can start an acquisition,
 * vote and be outvoted. To the filter, each is a scalar sensor. */
#include "estimator/scan.h"

#include "estimator/fuse.h"
#include "estimator/learning.h"
#include "estimator/standby.h"
#include "monitor/doubt.h"
#include "monitor/photodiode_watch.h"
#include "monitor/sensors.h"
#include "monitor/standing.h"
#include "sensors/sun_fit.h"

#if ATTIQ_WITH_PHOTODIODES
/* rad² across the Sun. An estimate that is less sure of it is no place from which to look. */
#define UNFOUND_SUN REAL(0.1)

/* The filter has followed a part of a lasting error, which is taken to be twice what it leaves. */
#define HIDDEN_BIAS REAL(4)

/* Sets of photodiodes, with a bit for each. */
typedef struct {
    uint32_t sound;    /* are in use */
    uint32_t credible; /* may be right, whether in use or not */
    uint32_t outliers;
    uint32_t too_bright;
    uint32_t sunlit;
} census;

void attiq_close_reading(attiq_estimator *estimator, lit_scan *scan, uint32_t photodiode,
                         attiq_status status)
{
    attiq_photodiode_watch *const watch = &estimator->light.watch[photodiode];
    if (status == ATTIQ_OK) {
        count_acceptance(&watch->report);
    } else {
        attiq_count_refusal(&estimator->monitor, &watch->report, status);
    }
    if (watch->is_dropped || (photodiode_noise_scale(watch) > REAL(1)) ||
        (watch->lasting > REAL(0))) {
        estimator->monitor.flags |= ATTIQ_FLAG_PHOTODIODES;
    }
    scan->status = (scan->status == ATTIQ_OK) ? ATTIQ_OK : status;
}

static void model_reading(const lit_scan *scan, uint32_t i, photodiode_model *model)
{
    photocurrent read = scan->read[i];
    read.noise *= photodiode_noise_scale(&scan->seen.estimator->light.watch[i]);
    attiq_model_photodiode(&scan->seen, &read, model);
}

/* The gate makes room for the lasting errors of the sensors in use. */
static gated_reading gate_reading(const lit_scan *scan, uint32_t i, const photodiode_model *model)
{
    const attiq_estimator *const estimator = scan->seen.estimator;
    const attiq_real gate = estimator->settings->photodiodes.sensor.gate;
    const attiq_real variance = innovation_variance(model);
    const attiq_real room =
        REAL(0.25) * (estimator->monitor.doubt.lasting * vec3_square(model->by_turn));
    const attiq_real expected = model->direct - model->innovation;
    const bool is_outlier =
        (model->innovation * model->innovation) > ((gate * gate) * (variance + room));
    return (gated_reading){model->innovation, variance, scan->read[i].noise,
                           is_outlier && !model->is_undecided,
                           is_bright(model) && (expected > WELL_LIT)};
}

static uint32_t bit_if(bool condition, uint32_t i)
{
    return condition ? sensor_bit(i) : 0U;
}

static census take_census(const lit_scan *scan, photodiode_model *models)
{
    census found = {0U, 0U, 0U, 0U, 0U};
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        if (has_photodiode(scan->usable, i)) {
            const attiq_photodiode_watch *const watch = &scan->seen.estimator->light.watch[i];
            model_reading(scan, i, &models[i]);
            const gated_reading reading = gate_reading(scan, i, &models[i]);
            found.sound |= bit_if(!watch->is_dropped, i);
            found.credible |=
                bit_if(!watch->is_dropped || (may_be_right(watch) && is_bright(&models[i])), i);
            found.outliers |= bit_if(reading.is_outlier, i);
            found.too_bright |= bit_if(reading.is_outlier && (reading.innovation > REAL(0)), i);
            found.sunlit |= bit_if(reading.is_sunlit, i);
        }
    }
    return found;
}

/* One outlier is that photodiode's doing, and shadows only darken. A turn changes several,
 * brightens some, and leaves them agreeing on another direction. Until the estimate is trusted, one
 * that is too bright will do. */
static bool show_turn(const lit_scan *scan, const photodiode_model *models, const census *found,
                      sun_fit *fit)
{
    const uint32_t outliers = found->outliers & found->credible;
    const bool are_enough =
        ((outliers & (outliers - 1U)) != 0U) || !is_trusted(&scan->seen.estimator->monitor);
    const bool is_turn = are_enough && ((found->too_bright & outliers) != 0U) &&
                         attiq_find_sun(&scan->seen, models, found->credible, fit);
    if (is_turn && (found->credible == scan->usable)) {
        fit->unseen = REAL(0);
    }
    return is_turn;
}

static bool fit_direction(const lit_scan *scan, const photodiode_model *models, const census *found,
                          sun_fit *fit)
{
    const uint32_t fitting = found->sound & ~found->outliers;
    return (attiq_variance_across(&scan->seen, scan->seen.sky.sun) > UNFOUND_SUN)
               ? attiq_find_sun(&scan->seen, models, fitting, fit)
               : attiq_refine_sun(&scan->seen, models, fitting, fit);
}

static void report_reading(attiq_estimator *estimator, uint32_t i, const gated_reading *reading)
{
    attiq_sensor_report *const report = &estimator->light.watch[i].report;
    const attiq_vec3 normal = vec3_flush(estimator->settings->photodiodes.each[i].normal);
    report->innovation = vec3_flush(vec3_scale(normal, reading->innovation));
    report->variance = reading->variance;
    report->normalised = real_flush(
        real_min((reading->innovation * reading->innovation) / reading->variance, REAL(1e12)));
}

/* A photodiode that may be right puts a floor under sigma. If the estimate has never been trusted,
 * it has more likely locked onto a wrong attitude. */
static void heed_dispute(attiq_estimator *estimator, const gated_reading *reading)
{
    attiq_monitor *const monitor = &estimator->monitor;
    monitor->flags |= ATTIQ_FLAG_SENSOR_FAILING;
    if (estimator->settings->photodiodes.sensor.rank == (uint32_t)ATTIQ_RANK_LOW) {
        return;
    }
    raise_doubt(&monitor->doubt.disputed, reading->innovation * reading->innovation);
    if (!is_trusted(monitor) && !monitor->modes.was_trusted && attiq_may_restart(monitor)) {
        attiq_restart(estimator, false);
    }
}

/* Those that are not `excused` answer for their own readings. An estimate that is not yet trusted
 * may have wronged a face that never gets much sunlight, so any will then speak for it. */
static void judge_each(attiq_estimator *estimator, const lit_scan *scan,
                       const photodiode_model *models, uint32_t excused, bool is_vouched_for)
{
    const bool is_acquiring = !is_trusted(&estimator->monitor);
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        if (has_photodiode(scan->usable, i) && !models[i].is_undecided) {
            attiq_photodiode_watch *const watch = &estimator->light.watch[i];
            gated_reading reading = gate_reading(scan, i, &models[i]);
            reading.is_sunlit = reading.is_sunlit || (is_acquiring && is_bright(&models[i]));
            report_reading(estimator, i, &reading);
            attiq_note_photodiode_noise(watch, &reading);
            if (!has_photodiode(excused, i) &&
                attiq_judge_photodiode(watch, &reading, is_vouched_for)) {
                heed_dispute(estimator, &reading);
            }
        }
    }
}

/* Judges the photodiodes, and gives the monitor the direction of those that it believes. */
static attiq_status fuse_direction(attiq_estimator *estimator, const lit_scan *scan)
{
    attiq_monitor *const monitor = &estimator->monitor;
    photodiode_model models[ATTIQ_PHOTODIODES];
    sun_fit fit;
    const census found = take_census(scan, models);
    const uint32_t attempts = monitor->modes.attempts;
    const bool is_turned = show_turn(scan, models, &found, &fit);
    const bool is_sighted = (found.sunlit & found.sound & ~found.outliers) != 0U;
    const bool is_vouched_for = is_sighted || attiq_sun_is_vouched_for(monitor);
    estimator->light.sighted = is_sighted ? estimator->light.stamp : estimator->light.sighted;
    judge_each(estimator, scan, models, is_turned ? (found.outliers & found.credible) : 0U,
               is_vouched_for);
    if ((attempts != monitor->modes.attempts) ||
        (!is_turned && !fit_direction(scan, models, &found, &fit))) {
        return ATTIQ_OK;
    }
    observation direction;
    attiq_observe_sun(&scan->seen, &fit, &direction);
    (void)attiq_note_reading(&monitor->repetition[PHOTODIODE_ARRAY], &direction.pair);
    return attiq_fuse(estimator, PHOTODIODE_ARRAY, &direction);
}

/* While acquiring, the estimate is too uncertain to hold too much light against a photodiode. */
static bool may_blame(const attiq_monitor *monitor, attiq_real innovation)
{
    return is_trusted(monitor) || (innovation < REAL(0));
}

static attiq_status fuse_reading(attiq_estimator *estimator, const lit_scan *scan, uint32_t i)
{
    const attiq_monitor *const monitor = &estimator->monitor;
    const attiq_photodiode_watch *const watch = &estimator->light.watch[i];
    photodiode_model model;
    observation measurement;
    model_reading(scan, i, &model);
    const bool is_outlier = gate_reading(scan, i, &model).is_outlier;
    if (watch->is_dropped) {
        return (watch->cause == (uint8_t)ATTIQ_CAUSE_FROZEN) ? ATTIQ_FROZEN : ATTIQ_OUTLIER;
    }
    if (is_outlier && may_blame(monitor, model.innovation)) {
        return ATTIQ_OUTLIER;
    }
    if (!model.is_undecided && !is_stale(watch) && !is_in_dispute(estimator)) {
        model.lasting += may_blame(monitor, watch->mean) ? (HIDDEN_BIAS * watch->lasting) : REAL(0);
        attiq_observe_photodiode(&scan->seen, &model, &measurement);
        attiq_fuse_row(estimator, &measurement, is_outlier);
    }
    return ATTIQ_OK;
}

void attiq_fuse_scan(attiq_estimator *estimator, lit_scan *scan)
{
    const attiq_sensor_state *const array = &estimator->monitor.sensor[PHOTODIODE_ARRAY];
    const attiq_status of_all = fuse_direction(estimator, scan);
    const bool is_out =
        (of_all != ATTIQ_OK) ||
        (is_current(array) && (array->standing.is_dropped || is_wild(&array->evidence)));
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        if (has_photodiode(scan->usable, i)) {
            attiq_close_reading(estimator, scan, i,
                                is_out ? ATTIQ_OUTLIER : fuse_reading(estimator, scan, i));
        }
    }
}
#endif

/* The photodiodes' public calls, and all that can refuse a reading with no need of the attitude. */
#include "attiq/photodiodes.h"

#include "environment/sun.h"
#include "estimator/learning.h"
#include "estimator/scan.h"
#include "estimator/timeline.h"
#include "math/factor_states.h"
#include "math/screen.h"
#include "monitor/photodiode_watch.h"
#include "monitor/sensors.h"
#include "sensors/reference.h"

#if ATTIQ_WITH_PHOTODIODES
/* Shares of the full scale: more than the Sun and a white Earth give, and more than the air
 * scatters into the umbra. */
#define BRIGHTEST REAL(1.8)
#define BRIGHTEST_NIGHT REAL(0.3)

/* Further than this from the dark level, a reading is in another unit. */
#define ABSURD REAL(100)

static attiq_status read_photodiode(attiq_estimator *estimator, const attiq_scan *given, uint32_t i,
                                    photocurrent *read)
{
    const attiq_photodiode_settings *const settings = &estimator->settings->photodiodes.each[i];
    if (!is_fitted(settings) || !estimator->settings->photodiodes.sensor.enabled) {
        return ATTIQ_DISABLED;
    }
    if (has_photodiode(given->invalid, i)) {
        return ATTIQ_INVALID;
    }
    const attiq_real own = real_screened(given->sigma[i]);
    const attiq_real sigma = real_max((own > REAL(0)) ? own : settings->sigma, REAL(1e-6));
    const attiq_real above = real_flush(real_screened(given->reading[i]) - settings->offset);
    if (!(real_abs(above) < (ABSURD * settings->full_scale)) ||
        !real_within(own, REAL(0), ABSURD)) {
        return ATTIQ_BAD_VALUE;
    }
    *read = (photocurrent){i, real_flush(above / settings->full_scale), sigma * sigma};
    attiq_note_photocurrent(&estimator->light.watch[i], read->share);
    return ATTIQ_OK;
}

/* A full scale is that at one astronomical unit. */
static void allow_for_distance(lit_scan *scan, attiq_time utc)
{
    const attiq_real dimming = attiq_sun_dimming(utc);
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        scan->read[i].share = real_flush(dimming * scan->read[i].share);
    }
}

static attiq_status set_scene(attiq_estimator *estimator, const attiq_scan *given, lit_scan *scan)
{
    scene *const seen = &scan->seen;
    const attiq_time delay = estimator->settings->photodiodes.sensor.delay;
    const attiq_time utc = utc_at(estimator->settings, time_between(delay, given->time));
    allow_for_distance(scan, utc);
    attiq_status status = attiq_find_daylight(utc, given->position, &seen->sky);
    if (status == ATTIQ_OK) {
        status = (seen->sky.time != DAY) ? ATTIQ_ECLIPSED
                                         : reach_stamp(estimator, PHOTODIODE_ARRAY, given->time);
    }
    if (status == ATTIQ_OK) {
        attiq_step_covariance(estimator, REAL(0));
        status = carry_from(estimator, given->time, delay, &seen->since);
    }
    return status;
}

static bool is_impossible(const photocurrent *read, attiq_real brightest)
{
    return read->share > (brightest + (REAL(5) * real_sqrt(read->noise)));
}

/* With no position, only another photodiode's light shows that a dark one is not in eclipse. */
static bool may_be_night(const lit_scan *scan)
{
    bool is_dark = vec3_square(scan->seen.sky.down) <= REAL(0);
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        is_dark = is_dark && !(has_photodiode(scan->usable, i) &&
                               is_impossible(&scan->read[i], BRIGHTEST_NIGHT) &&
                               !scan->seen.estimator->light.watch[i].is_dropped);
    }
    return is_dark;
}

static void refuse_impossible(attiq_estimator *estimator, lit_scan *scan, attiq_status of_all)
{
    const bool is_night = (of_all == ATTIQ_ECLIPSED) && (scan->seen.sky.time == NIGHT);
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        if (has_photodiode(scan->usable, i)) {
            const bool is_saturated =
                is_impossible(&scan->read[i], is_night ? BRIGHTEST_NIGHT : BRIGHTEST);
            if (is_saturated) {
                attiq_strike(&estimator->light.watch[i], ATTIQ_CAUSE_SATURATED,
                             scan->read[i].share);
            }
            if (is_saturated || (of_all != ATTIQ_OK)) {
                attiq_close_reading(estimator, scan, i, is_saturated ? ATTIQ_OUTLIER : of_all);
                scan->usable &= ~sensor_bit(i);
            }
        }
    }
}

attiq_status attiq_add_photodiodes(attiq_estimator *estimator, const attiq_scan *given)
{
    lit_scan scan = {.seen = {.estimator = estimator}, .status = ATTIQ_DISABLED};
    if (!has_block(estimator->blocks, BLOCK_ALBEDO)) {
        return ATTIQ_DISABLED;
    }
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        if (has_photodiode(given->present, i)) {
            const attiq_status status = read_photodiode(estimator, given, i, &scan.read[i]);
            if (status == ATTIQ_OK) {
                scan.usable |= sensor_bit(i);
            } else {
                attiq_close_reading(estimator, &scan, i, status);
            }
        }
    }
    if (scan.usable == 0U) {
        return scan.status;
    }
    const attiq_status status = set_scene(estimator, given, &scan);
    refuse_impossible(estimator, &scan,
                      ((status == ATTIQ_OK) && may_be_night(&scan)) ? ATTIQ_ECLIPSED : status);
    if (scan.usable != 0U) {
        const attiq_real interval = real_seconds(time_between(estimator->light.stamp, given->time));
        estimator->light.stamp = given->time;
        estimator->light.down = scan.seen.sky.down;
        scan.seen.interval = real_abs(interval);
        scan.seen.cloud_variance = attiq_block_variance(estimator, BLOCK_ALBEDO);
        scan.seen.mounting_variance =
            blocks_are_open(estimator) ? REAL(0) : attiq_block_variance(estimator, BLOCK_NORMALS);
        attiq_fuse_scan(estimator, &scan);
    }
    return scan.status;
}

attiq_status attiq_get_photodiode_report(const attiq_estimator *estimator, uint32_t photodiode,
                                         attiq_sensor_report *report)
{
    if (photodiode >= PHOTODIODES) {
        return ATTIQ_UNSUPPORTED;
    }
    *report = estimator->light.watch[photodiode].report;
    return ATTIQ_OK;
}

attiq_status attiq_get_photodiode_health(const attiq_estimator *estimator, uint32_t photodiode,
                                         attiq_health *health)
{
    if (photodiode >= PHOTODIODES) {
        return ATTIQ_UNSUPPORTED;
    }
    *health = attiq_photodiode_health(&estimator->monitor, &estimator->light.watch[photodiode]);
    return ATTIQ_OK;
}

attiq_status attiq_get_albedo(const attiq_estimator *estimator, attiq_albedo *albedo)
{
    if (!has_block(estimator->blocks, BLOCK_ALBEDO)) {
        return ATTIQ_UNSUPPORTED;
    }
    const attiq_factor *const factor = &estimator->filter.qkf.factor;
    const attiq_vec3 down = estimator->light.down;
    attiq_mat3 covariance;
    attiq_factor_triple(factor->d, factor->u, estimator->learnt.states,
                        estimator->learnt.first[BLOCK_ALBEDO], &covariance);
    const attiq_real variance = (vec3_square(down) > REAL(0))
                                    ? vec3_dot(down, mat3_apply(&covariance, down))
                                    : covariance.z.z;
    *albedo = (attiq_albedo){albedo_of(estimator), real_sqrt(real_abs(variance))};
    return ATTIQ_OK;
}
#else
attiq_status attiq_add_photodiodes(attiq_estimator *estimator, const attiq_scan *scan)
{
    (void)scan;
    return attiq_get_albedo(estimator, NULL);
}

attiq_status attiq_get_photodiode_report(const attiq_estimator *estimator, uint32_t photodiode,
                                         attiq_sensor_report *report)
{
    (void)report;
    return attiq_get_photodiode_health(estimator, photodiode, NULL);
}

attiq_status attiq_get_photodiode_health(const attiq_estimator *estimator, uint32_t photodiode,
                                         attiq_health *health)
{
    (void)photodiode;
    (void)health;
    return attiq_get_albedo(estimator, NULL);
}

attiq_status attiq_get_albedo(const attiq_estimator *estimator, attiq_albedo *albedo)
{
    (void)estimator;
    (void)albedo;
    return ATTIQ_UNSUPPORTED;
}
#endif

#include "attiq/runner.h"

#include "ahrs/ahrs.h"
#include "ahrs/records.h"
#include "estimator/checkpoint.h"
#include "runner/bridging.h"

static bool uses_front_end(const attiq_settings *settings)
{
    bool used = false;
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        used = used || is_terrestrial(settings->vector[i].role);
    }
    return used;
}

static attiq_status read_blob(attiq_ahrs_settings *front, attiq_settings *settings,
                              const uint8_t *blob, size_t length)
{
    attiq_status status = attiq_ahrs_load_settings(front, settings, blob, length);
    if (status == ATTIQ_OK) {
        status = attiq_check_settings(settings);
    }
    return (status == ATTIQ_OK) ? attiq_ahrs_check_settings(front) : status;
}

attiq_status attiq_runner_start(attiq_runner *runner, const uint8_t *blob, size_t length)
{
    attiq_ahrs_settings front;
    attiq_settings settings;
    const attiq_status status = read_blob(&front, &settings, blob, length);
    if (status != ATTIQ_OK) {
        return status;
    }
    runner->settings = settings;
    (void)attiq_ahrs_start(&runner->ahrs, &front);
#if ATTIQ_WITH_ORBIT
    attiq_orbit_start(&runner->orbit);
    runner->has_orbit = false;
#endif
    return attiq_start(&runner->estimator, &runner->settings);
}

attiq_status attiq_runner_configure(attiq_runner *runner, const uint8_t *blob, size_t length)
{
    attiq_ahrs_settings front;
    attiq_settings settings;
    attiq_status status = read_blob(&front, &settings, blob, length);
    if (status != ATTIQ_OK) {
        return status;
    }
    if (settings.filter.kind != runner->settings.filter.kind) {
        return ATTIQ_INCOMPATIBLE;
    }
    status = (uses_front_end(&runner->settings) && uses_front_end(&settings))
                 ? attiq_ahrs_configure(&runner->ahrs, &front)
                 : attiq_ahrs_start(&runner->ahrs, &front);
    if (status != ATTIQ_OK) {
        return status;
    }
    /* The estimator compares the new settings with the old, so those must outlast the first call.
     */
    (void)attiq_configure(&runner->estimator, &settings);
    runner->settings = settings;
    return attiq_configure(&runner->estimator, &runner->settings);
}

static void add_row_vector(attiq_runner *runner, const attiq_row *row, row_place place,
                           uint32_t vector)
{
    if (is_terrestrial(runner->settings.vector[vector].role)) {
        const attiq_vector_sample sample = vector_in(row, vector);
        (void)attiq_ahrs_add_vector(&runner->ahrs, &runner->estimator, vector, &sample);
    } else {
        attiq_add_placed_vector(runner, row, place, vector);
    }
}

static void add_measurements(attiq_runner *runner, const attiq_row *row, row_place place)
{
    attiq_estimator *const estimator = &runner->estimator;
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_TRACKERS; i++) {
        const uint32_t bit = (uint32_t)ATTIQ_VECTORS + i;
        if (has_bit(row->present, bit)) {
            const attiq_tracker_sample sample = {row->time, row->tracker[i],
                                                 has_bit(row->invalid, bit)};
            (void)attiq_add_tracker_with_sigma(estimator, i, &sample, sigma_in(row, bit));
        }
    }
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        if (has_bit(row->present, i)) {
            add_row_vector(runner, row, place, i);
        }
    }
#if ATTIQ_WITH_PHOTODIODES
    if (row->scan.present != 0U) {
        attiq_add_placed_scan(runner, row, place);
    }
#endif
}

/* A row for which the gyro is overdue would otherwise have the attitude of an earlier time. */
static void read_without_gyro(attiq_estimator *estimator, attiq_time time, attiq_estimate *estimate)
{
    const attiq_real period = estimator->motion.gyro.period;
    (void)attiq_add_time(estimator, time);
    const attiq_real lead = real_seconds(time_between(estimator->monitor.clock.now, time));
    if ((period > REAL(0)) && (lead >= period) &&
        ((estimator->monitor.flags & ATTIQ_FLAG_CLOCK) == 0U)) {
        (void)attiq_predict_estimate(estimator, time, estimate);
    } else {
        attiq_get_estimate(estimator, estimate);
    }
}

void attiq_runner_step(attiq_runner *runner, const attiq_row *row, attiq_estimate *estimate)
{
    attiq_estimator *const estimator = &runner->estimator;
    const attiq_gyro_state *const gyro = &estimator->motion.gyro;
    if (is_usable(row, ATTIQ_WHEELS_BIT)) {
        (void)attiq_add_wheels(estimator, row->time, row->wheels);
    }
    const bool is_timed =
        is_usable(row, ATTIQ_GYRO_BIT) &&
        (attiq_add_gyro(estimator, row->time, vec3_load(&row->gyro)) != ATTIQ_BAD_VALUE);
    const row_place place = attiq_take_fix(runner, row);
    add_measurements(runner, row, place);
    attiq_place_body(runner, row, place);
    if (is_usable(row, ATTIQ_DIPOLE_BIT)) {
        (void)attiq_add_dipole(estimator, row->time, row->dipole);
    }
    if (is_timed) {
        attiq_get_estimate(estimator, estimate);
    } else {
        read_without_gyro(estimator, row->time, estimate);
    }
    if (has_bit(row->present, ATTIQ_GYRO_BIT) || (gyro->period <= REAL(0)) ||
        (gyro->silence > REAL(0))) {
        attiq_clear_flags(estimator);
    }
}

/* Appends the orbit's record, if there is one, to the `length` bytes that are needed so far. */
static attiq_status save_orbit(const attiq_runner *runner, uint8_t *checkpoint, size_t capacity,
                               size_t *length)
{
    size_t own = 0U;
#if ATTIQ_WITH_ORBIT
    const size_t used = (*length < capacity) ? *length : capacity;
    if (runner->has_orbit) {
        (void)attiq_orbit_save(&runner->orbit, &checkpoint[used], capacity - used, &own);
    }
#else
    (void)runner;
    (void)checkpoint;
#endif
    *length += own;
    return (*length <= capacity) ? ATTIQ_OK : ATTIQ_NO_ROOM;
}

attiq_status attiq_runner_save(const attiq_runner *runner, uint8_t *checkpoint, size_t capacity,
                               size_t *length)
{
    size_t leading = 0U;
    if (uses_front_end(&runner->settings)) {
        (void)attiq_ahrs_save(&runner->ahrs, checkpoint, capacity, &leading);
    }
    const size_t used = (leading < capacity) ? leading : capacity;
    (void)attiq_save(&runner->estimator, &checkpoint[used], capacity - used, length);
    *length += leading;
    return save_orbit(runner, checkpoint, capacity, length);
}

static attiq_status restore_with_orbit(attiq_runner *runner, const uint8_t *records, size_t length)
{
#if ATTIQ_WITH_ORBIT
    const size_t own = attiq_estimator_record(records, length);
    attiq_orbit orbit;
    attiq_orbit_start(&orbit);
    attiq_status status =
        (own < length) ? attiq_orbit_restore(&orbit, &records[own], length - own) : ATTIQ_OK;
    if (status == ATTIQ_OK) {
        status = attiq_restore(&runner->estimator, records, own);
    }
    if (status == ATTIQ_OK) {
        runner->orbit = orbit;
        runner->has_orbit = own < length;
    }
    return status;
#else
    return attiq_restore(&runner->estimator, records, length);
#endif
}

attiq_status attiq_runner_restore(attiq_runner *runner, const uint8_t *checkpoint, size_t length)
{
    attiq_ahrs *const ahrs = &runner->ahrs;
    const record_layout layout = attiq_ahrs_layout(ahrs);
    const size_t leading = attiq_record_leading(&layout, checkpoint, length);
    attiq_status status =
        (leading > 0U) ? attiq_record_check(&layout, checkpoint, leading) : ATTIQ_OK;
    if (status == ATTIQ_OK) {
        status = restore_with_orbit(runner, &checkpoint[leading], length - leading);
    }
    if (status != ATTIQ_OK) {
        return status;
    }
    return (leading > 0U) ? attiq_ahrs_restore(ahrs, checkpoint, leading)
                          : attiq_ahrs_start(ahrs, &ahrs->settings);
}

uint32_t attiq_runner_digest(const attiq_runner *runner)
{
    const record_layout layout = attiq_ahrs_layout(&runner->ahrs);
    uint32_t digest = attiq_digest(&runner->estimator);
    digest ^= uses_front_end(&runner->settings) ? attiq_record_digest(&layout, &runner->ahrs) : 0U;
#if ATTIQ_WITH_ORBIT
    digest ^= runner->has_orbit ? attiq_orbit_digest(&runner->orbit) : 0U;
#endif
    return digest;
}

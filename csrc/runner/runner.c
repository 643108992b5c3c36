#include "attiq/runner.h"

#include "ahrs/ahrs.h"
#include "ahrs/records.h"

static bool has_bit(uint32_t mask, uint32_t bit)
{
    return ((mask >> bit) & 1U) != 0U;
}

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

static attiq_real sigma_in(const attiq_row *row, uint32_t sensor)
{
    return has_bit(row->present, ATTIQ_SIGMA_BIT(sensor)) ? row->sigma[sensor] : REAL(0);
}

static void add_row_vector(attiq_runner *runner, const attiq_row *row, uint32_t vector)
{
    const attiq_vector_sample sample = {row->time, vec3_load(&row->measured[vector]),
                                        vec3_load(&row->reference[vector]),
                                        has_bit(row->invalid, vector)};
    if (is_terrestrial(runner->settings.vector[vector].role)) {
        (void)attiq_ahrs_add_vector(&runner->ahrs, &runner->estimator, vector, &sample);
    } else {
        (void)attiq_add_vector_with_sigma(&runner->estimator, vector, &sample,
                                          sigma_in(row, vector));
    }
}

static void add_measurements(attiq_runner *runner, const attiq_row *row)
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
            add_row_vector(runner, row, i);
        }
    }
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
    const uint32_t usable = row->present & ~row->invalid;
    if (has_bit(usable, ATTIQ_WHEELS_BIT)) {
        (void)attiq_add_wheels(estimator, row->time, row->wheels);
    }
    const bool is_timed =
        has_bit(usable, ATTIQ_GYRO_BIT) &&
        (attiq_add_gyro(estimator, row->time, vec3_load(&row->gyro)) != ATTIQ_BAD_VALUE);
    add_measurements(runner, row);
    if (has_bit(usable, ATTIQ_POSITION_BIT)) {
        (void)attiq_add_position(estimator, row->time, row->position);
    }
    if (has_bit(usable, ATTIQ_DIPOLE_BIT)) {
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

attiq_status attiq_runner_save(const attiq_runner *runner, uint8_t *checkpoint, size_t capacity,
                               size_t *length)
{
    size_t leading = 0U;
    if (uses_front_end(&runner->settings)) {
        (void)attiq_ahrs_save(&runner->ahrs, checkpoint, capacity, &leading);
    }
    const size_t used = (leading < capacity) ? leading : capacity;
    const attiq_status status =
        attiq_save(&runner->estimator, &checkpoint[used], capacity - used, length);
    *length += leading;
    return status;
}

attiq_status attiq_runner_restore(attiq_runner *runner, const uint8_t *checkpoint, size_t length)
{
    attiq_ahrs *const ahrs = &runner->ahrs;
    const record_layout layout = attiq_ahrs_layout(ahrs);
    const size_t leading = attiq_record_leading(&layout, checkpoint, length);
    attiq_status status =
        (leading > 0U) ? attiq_record_check(&layout, checkpoint, leading) : ATTIQ_OK;
    if (status == ATTIQ_OK) {
        status = attiq_restore(&runner->estimator, &checkpoint[leading], length - leading);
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
    const uint32_t front =
        uses_front_end(&runner->settings) ? attiq_record_digest(&layout, &runner->ahrs) : 0U;
    return front ^ attiq_digest(&runner->estimator);
}

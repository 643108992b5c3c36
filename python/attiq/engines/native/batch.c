#include "batch.h"

#include <math.h>

static attiq_vec3 vector_at(const double *values)
{
    return (attiq_vec3){(attiq_real)values[0], (attiq_real)values[1], (attiq_real)values[2]};
}

static bool is_blank(const double *values, size_t width)
{
    return isnan(values[0]) && isnan(values[1]) && isnan(values[2]) && isnan(values[width - 1U]);
}

/* The row's values of a sensor, or null if it has no sample there. */
static inline const double *take(const attiq_batch_input *input, uint32_t bit, size_t width,
                                 size_t index, attiq_row *row)
{
    if ((input->measured[bit] == NULL) || is_blank(&input->measured[bit][index * width], width)) {
        return NULL;
    }
    row->present |= 1U << bit;
    if ((input->valid[bit] != NULL) && (input->valid[bit][index] == 0.0)) {
        row->invalid |= 1U << bit;
    }
    if ((bit < ATTIQ_SENSORS) && (input->sigma[bit] != NULL) && !isnan(input->sigma[bit][index])) {
        row->present |= 1U << ATTIQ_SIGMA_BIT(bit);
        row->sigma[bit] = (attiq_real)input->sigma[bit][index];
    }
    return &input->measured[bit][index * width];
}

static inline void take_vector(const attiq_batch_input *input, uint32_t bit, size_t index,
                               attiq_row *row, attiq_vec3 *vector)
{
    const double *const values = take(input, bit, 3U, index, row);
    if (values != NULL) {
        *vector = vector_at(values);
    }
}

static void read_row(const attiq_batch_input *input, size_t index, attiq_row *row)
{
    row->time = input->time[index];
    row->present = 0U;
    row->invalid = 0U;
    take_vector(input, ATTIQ_GYRO_BIT, index, row, &row->gyro);
    take_vector(input, ATTIQ_WHEELS_BIT, index, row, &row->wheels);
    take_vector(input, ATTIQ_DIPOLE_BIT, index, row, &row->dipole);
    take_vector(input, ATTIQ_POSITION_BIT, index, row, &row->position);
    take_vector(input, ATTIQ_FIX_BIT, index, row, &row->position);
    take_vector(input, ATTIQ_VELOCITY_BIT, index, row, &row->velocity);
    for (uint32_t i = 0U; i < ATTIQ_VECTORS; i++) {
        const double *const values = take(input, i, 3U, index, row);
        if (values != NULL) {
            row->measured[i] = vector_at(values);
        }
        if ((values != NULL) && (input->reference[i] != NULL)) {
            row->reference[i] = vector_at(&input->reference[i][index * 3U]);
        }
    }
    for (uint32_t i = 0U; i < ATTIQ_TRACKERS; i++) {
        const double *const values = take(input, ATTIQ_VECTORS + i, 4U, index, row);
        if (values != NULL) {
            const attiq_vec3 v = vector_at(values);
            row->tracker[i] = (attiq_quat){v.x, v.y, v.z, (attiq_real)values[3]};
        }
    }
}

static bool has_light(const attiq_batch_input *input)
{
    bool found = false;
    for (uint32_t slot = ATTIQ_BATCH_LIGHT; slot < ATTIQ_BATCH_SLOTS; slot++) {
        found = found || (input->measured[slot] != NULL);
    }
    return found;
}

static void read_scan(const attiq_batch_input *input, size_t index, attiq_scan *scan)
{
    scan->present = 0U;
    scan->invalid = 0U;
    for (uint32_t i = 0U; i < ATTIQ_PHOTODIODES; i++) {
        const double *const reading = input->measured[ATTIQ_BATCH_LIGHT + i];
        const double *const valid = input->valid[ATTIQ_BATCH_LIGHT + i];
        const double *const sigma = input->sigma[ATTIQ_BATCH_LIGHT + i];
        if ((reading != NULL) && !isnan(reading[index])) {
            scan->present |= 1U << i;
            scan->invalid |= ((valid != NULL) && (valid[index] == 0.0)) ? (1U << i) : 0U;
            scan->reading[i] = (attiq_real)reading[index];
            scan->sigma[i] =
                (attiq_real)(((sigma == NULL) || isnan(sigma[index])) ? 0.0 : sigma[index]);
        }
    }
}

static void report_calibration(const attiq_estimator *estimator, uint32_t bit,
                               attiq_calibration_report *report)
{
    if (bit < ATTIQ_VECTORS) {
        (void)attiq_get_vector_calibration(estimator, bit, report);
    } else if (bit < ATTIQ_SENSORS) {
        (void)attiq_get_tracker_calibration(estimator, bit - ATTIQ_VECTORS, report);
    } else {
        attiq_get_gyro_calibration(estimator, report);
    }
}

static void report_health(const attiq_estimator *estimator, uint32_t bit, attiq_health *health)
{
    if (bit < ATTIQ_VECTORS) {
        (void)attiq_get_vector_health(estimator, bit, health);
    } else if (bit < ATTIQ_SENSORS) {
        (void)attiq_get_tracker_health(estimator, bit - ATTIQ_VECTORS, health);
    } else if (bit == ATTIQ_GYRO_BIT) {
        attiq_get_gyro_health(estimator, health);
    } else if (bit == ATTIQ_WHEELS_BIT) {
        (void)attiq_get_wheel_health(estimator, health);
    } else {
        (void)attiq_get_photodiode_health(estimator, bit - ATTIQ_BATCH_LIGHT, health);
    }
}

static void write_details(const attiq_runner *runner, const attiq_batch_output *output,
                          size_t index)
{
    const attiq_estimator *const estimator = &runner->estimator;
    output->rate[index] = attiq_get_rate(estimator);
    output->rate_sigma[index] = attiq_get_rate_sigma(estimator);
    output->bias_sigma[index] = attiq_get_bias_sigma(estimator);
    if (output->body != NULL) {
        (void)attiq_get_body(estimator, &output->body[index]);
    }
    if (output->albedo != NULL) {
        (void)attiq_get_albedo(estimator, &output->albedo[index]);
    }
    for (uint32_t sensor = 0U; sensor < ATTIQ_SENSORS; sensor++) {
        if (output->report[sensor] != NULL) {
            output->report[sensor][index] = estimator->monitor.sensor[sensor].report;
        }
    }
    for (uint32_t i = 0U; (output->albedo != NULL) && (i < ATTIQ_PHOTODIODES); i++) {
        if (output->report[ATTIQ_BATCH_LIGHT + i] != NULL) {
            (void)attiq_get_photodiode_report(estimator, i,
                                              &output->report[ATTIQ_BATCH_LIGHT + i][index]);
        }
    }
    for (uint32_t bit = 0U; bit <= ATTIQ_GYRO_BIT; bit++) {
        if (output->calibration[bit] != NULL) {
            report_calibration(estimator, bit, &output->calibration[bit][index]);
        }
    }
}

static void write_health(const attiq_estimator *estimator, const attiq_batch_output *output,
                         size_t index)
{
    for (uint32_t bit = 0U; bit < ATTIQ_BATCH_SLOTS; bit++) {
        if (output->health[bit] != NULL) {
            report_health(estimator, bit, &output->health[bit][index]);
        }
    }
}

void attiq_run_batch(attiq_runner *runner, const attiq_batch_input *input, size_t rows,
                     const attiq_batch_output *output)
{
    const bool has_scans = has_light(input);
    attiq_row row = {0};
    for (size_t index = 0U; index < rows; index++) {
        read_row(input, index, &row);
        if (has_scans) {
            read_scan(input, index, &row.scan);
        }
        attiq_runner_step(runner, &row, &output->estimate[index]);
        if (output->rate != NULL) {
            write_details(runner, output, index);
        }
        if (output->health[ATTIQ_GYRO_BIT] != NULL) {
            write_health(&runner->estimator, output, index);
        }
        if (output->covariance != NULL) {
            (void)attiq_get_covariance(&runner->estimator, &output->covariance[index]);
        }
        if (output->digest != NULL) {
            output->digest[index] = attiq_runner_digest(runner);
        }
    }
}

void attiq_locate_batch(attiq_runner *runner, const attiq_batch_input *input, size_t rows,
                        attiq_orbit_estimate *found)
{
    attiq_row row = {0};
    for (size_t index = 0U; index < rows; index++) {
        read_row(input, index, &row);
        (void)attiq_runner_locate(runner, &row, &found[index]);
    }
}

#include "tags.h"

/* How many of that kind this build has. */
static uint32_t count_of(uint8_t tag)
{
    switch (tag) {
    case TAG_VECTOR:
    case TAG_REFERENCE:
    case TAG_VECTOR_SIGMA:
    case TAG_VECTOR_REPORT:
        return ATTIQ_VECTORS;
    case TAG_TRACKER:
    case TAG_TRACKER_SIGMA:
    case TAG_TRACKER_REPORT:
        return ATTIQ_TRACKERS;
    case TAG_PHOTODIODE:
    case TAG_PHOTODIODE_SIGMA:
    case TAG_PHOTODIODE_REPORT:
        return ATTIQ_WITH_PHOTODIODES * ATTIQ_PHOTODIODES;
    default:
        return 1U;
    }
}

static void mark(attiq_row *row, uint32_t first_bit, item sample)
{
    const uint32_t bit = 1U << (first_bit + sample.index);
    row->present |= bit;
    row->invalid |= sample.invalid ? bit : 0U;
}

bool take_sample(cursor *from, item sample, attiq_row *row)
{
    if (sample.index >= count_of(sample.tag)) {
        return false;
    }
    switch (sample.tag) {
    case TAG_GYRO:
        row->gyro = take_vec3(from);
        mark(row, ATTIQ_GYRO_BIT, sample);
        return true;
    case TAG_VECTOR:
        row->measured[sample.index] = take_vec3(from);
        mark(row, 0U, sample);
        return true;
    case TAG_REFERENCE:
        row->reference[sample.index] = take_vec3(from);
        return true;
    case TAG_TRACKER:
        row->tracker[sample.index] = take_quat(from);
        mark(row, ATTIQ_VECTORS, sample);
        return true;
    case TAG_WHEELS:
        row->wheels = take_vec3(from);
        mark(row, ATTIQ_WHEELS_BIT, sample);
        return true;
    case TAG_DIPOLE:
        row->dipole = take_vec3(from);
        mark(row, ATTIQ_DIPOLE_BIT, sample);
        return true;
    case TAG_POSITION:
        row->position = take_vec3(from);
        mark(row, ATTIQ_POSITION_BIT, sample);
        return true;
    case TAG_VECTOR_SIGMA:
        row->sigma[sample.index] = take_real(from);
        mark(row, ATTIQ_SIGMA_BIT(0U), sample);
        return true;
    case TAG_TRACKER_SIGMA:
        row->sigma[ATTIQ_VECTORS + sample.index] = take_real(from);
        mark(row, ATTIQ_SIGMA_BIT(ATTIQ_VECTORS), sample);
        return true;
#if ATTIQ_WITH_ORBIT
    case TAG_FIX:
        row->position = take_vec3(from);
        mark(row, ATTIQ_FIX_BIT, sample);
        return true;
    case TAG_VELOCITY:
        row->velocity = take_vec3(from);
        mark(row, ATTIQ_VELOCITY_BIT, sample);
        return true;
#endif
#if ATTIQ_WITH_PHOTODIODES
    case TAG_PHOTODIODE:
        row->scan.reading[sample.index] = take_real(from);
        row->scan.present |= 1U << sample.index;
        row->scan.invalid |= sample.invalid ? (1U << sample.index) : 0U;
        return true;
    case TAG_PHOTODIODE_SIGMA:
        row->scan.sigma[sample.index] = take_real(from);
        return true;
#endif
    default:
        return false;
    }
}

static void put_estimate(cursor *to, const attiq_estimate *estimate)
{
    put_quat(to, estimate->quaternion);
    put_vec3(to, estimate->bias);
    put_vec3(to, estimate->sigma);
    put_u8(to, estimate->mode);
    put_u32(to, estimate->flags);
}

static void put_covariance(cursor *to, const attiq_estimator *estimator)
{
    attiq_covariance covariance = {0};
    (void)attiq_get_covariance(estimator, &covariance);
    for (size_t i = 0U; i < (size_t)ATTIQ_STATES; i++) {
        for (size_t j = 0U; j < (size_t)ATTIQ_STATES; j++) {
            put_real(to, covariance.at[i][j]);
        }
    }
}

static void put_report(cursor *to, const attiq_estimator *estimator, item output)
{
    attiq_sensor_report report = {0};
    if (output.tag == TAG_VECTOR_REPORT) {
        (void)attiq_get_vector_report(estimator, output.index, &report);
    } else if (output.tag == TAG_TRACKER_REPORT) {
        (void)attiq_get_tracker_report(estimator, output.index, &report);
    } else {
        (void)attiq_get_photodiode_report(estimator, output.index, &report);
    }
    put_vec3(to, report.innovation);
    put_real(to, report.variance);
    put_real(to, report.normalised);
    put_u32(to, report.status);
    put_u32(to, report.accepted);
    put_u32(to, report.refused);
}

bool put_output(cursor *to, item output, const outcome *result)
{
    const attiq_estimator *const estimator = &result->runner->estimator;
    if (output.index >= count_of(output.tag)) {
        return false;
    }
    switch (output.tag) {
    case TAG_ESTIMATE:
        put_estimate(to, &result->estimate);
        return true;
    case TAG_TICKS:
        put_u32(to, result->ticks);
        return true;
    case TAG_DIGEST:
        put_u32(to, result->is_trial ? 0U : attiq_runner_digest(result->runner));
        return true;
    case TAG_RATE:
        put_vec3(to, attiq_get_rate(estimator));
        return true;
    case TAG_BIAS_SIGMA:
        put_vec3(to, attiq_get_bias_sigma(estimator));
        return true;
    case TAG_COVARIANCE:
        put_covariance(to, estimator);
        return true;
    case TAG_VECTOR_REPORT:
    case TAG_TRACKER_REPORT:
    case TAG_PHOTODIODE_REPORT:
        put_report(to, estimator, output);
        return true;
    case TAG_RATE_SIGMA:
        put_vec3(to, attiq_get_rate_sigma(estimator));
        return true;
    default:
        return false;
    }
}

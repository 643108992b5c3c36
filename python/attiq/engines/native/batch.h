/* The loop over a log's rows, so that Python makes one call for them all. */
#ifndef ATTIQ_NATIVE_BATCH_H
#define ATTIQ_NATIVE_BATCH_H

#include "attiq/calibration.h"
#include "attiq/health.h"
#include "attiq/runner.h"

/* Photodiode i is at this index plus i. */
#define ATTIQ_BATCH_LIGHT ATTIQ_ROW_BITS
#define ATTIQ_BATCH_SLOTS (ATTIQ_BATCH_LIGHT + ATTIQ_PHOTODIODES)

/* One value, vector or quaternion per row. A null pointer is a series that the log lacks. Arrays of
 * sensors are indexed by their bit in a row's masks. */
typedef struct {
    const attiq_time *time;
    const double *measured[ATTIQ_BATCH_SLOTS];
    const double *valid[ATTIQ_BATCH_SLOTS];
    const double *reference[ATTIQ_VECTORS];
    const double *sigma[ATTIQ_BATCH_SLOTS];
} attiq_batch_input;

/* All but the estimates may be null. The sigmas and the reports come only with the rate. */
typedef struct {
    attiq_estimate *estimate;
    attiq_vec3 *rate;
    attiq_vec3 *rate_sigma;
    attiq_vec3 *bias_sigma;
    attiq_body_report *body;
    attiq_albedo *albedo;
    attiq_covariance *covariance;
    uint32_t *digest;
    attiq_sensor_report *report[ATTIQ_BATCH_SLOTS];
    attiq_calibration_report *calibration[ATTIQ_GYRO_BIT + 1];
    attiq_health *health[ATTIQ_BATCH_SLOTS];
} attiq_batch_output;

#define attiq_run_batch ATTIQ_NAME(run_batch)
ATTIQ_API void attiq_run_batch(attiq_runner *runner, const attiq_batch_input *input, size_t rows,
                               const attiq_batch_output *output);

/* Each row's position, by attiq_runner_locate. A row that has none is left as it was. */
#define attiq_locate_batch ATTIQ_NAME(locate_batch)
ATTIQ_API void attiq_locate_batch(attiq_runner *runner, const attiq_batch_input *input, size_t rows,
                                  attiq_orbit_estimate *found);

#endif

#include "sensors/tracker.h"

#include "sensors/calibration.h"

void attiq_observe_attitude(observation *measurement, attiq_quat estimate, attiq_quat measured,
                            attiq_quat sensor, attiq_vec3 variance)
{
    const attiq_mat3 axes = quat_axes(sensor);
    const attiq_quat innovation = quat_shortest(quat_multiply(measured, quat_conjugate(estimate)));
    set_angle_row(&measurement->row[0], axes.x, innovation, variance.x);
    set_angle_row(&measurement->row[1], axes.y, innovation, variance.y);
    set_angle_row(&measurement->row[2], axes.z, innovation, variance.z);
    set_rotation(measurement, innovation, 3U);
}

static attiq_status read_tracker(sensor_sample *sample)
{
    sample->unit = (attiq_pair){quat_vector(quat_shortest(sample->measured)), vec3_all(REAL(0))};
    return quat_is_rotation(sample->measured) ? ATTIQ_OK : ATTIQ_BAD_VALUE;
}

/* Fewer or fainter stars make all three worse alike. */
static attiq_vec3 scaled_to(attiq_vec3 sigma, attiq_real least)
{
    const attiq_vec3 scaled =
        vec3_scale(sigma, least / real_min(real_min(sigma.x, sigma.y), sigma.z));
    return (attiq_vec3){real_min(scaled.x, LARGEST_SIGMA), real_min(scaled.y, LARGEST_SIGMA),
                        real_min(scaled.z, LARGEST_SIGMA)};
}

/* The tracker's noise lies along its axes as they stood at the exposure. */
static void observe_tracker_sample(const sensor_sample *sample, const carry *since,
                                   observation *measurement)
{
    const attiq_estimator *const estimator = sample->estimator;
    const attiq_vec3 stated = vec3_load(&estimator->settings->tracker[sample->index].sigma);
    const attiq_vec3 sigma = (sample->sigma > REAL(0)) ? scaled_to(stated, sample->sigma) : stated;
    const attiq_quat mounting = quat_unit(*tracker_mounting(estimator, sample->index));
    const attiq_quat tracker = quat_unit(sample->measured);
    const attiq_quat then = quat_multiply(tracker, quat_conjugate(mounting));
    attiq_observe_attitude(measurement, estimator->filter.mean.attitude.quaternion,
                           since->is_needed ? quat_multiply(then, since->turn) : then, tracker,
                           vec3_add(vec3_squares(sigma), vec3_all(since->variance)));
    attiq_observe_mounting(estimator, (uint32_t)ATTIQ_VECTORS + sample->index, since, measurement);
}

const sensor_operations attiq_tracker_operations = {
    .read = read_tracker,
    .observe = observe_tracker_sample,
};

#include "sensors/direction.h"

#include "sensors/calibration.h"
#include "sensors/reference.h"

void attiq_observe_direction(observation *measurement, const attiq_quat *estimate,
                             const attiq_pair *unit, attiq_real variance)
{
    const attiq_vec3 body = vec3_load(&unit->body);
    const attiq_vec3 reference = vec3_load(&unit->reference);
    const attiq_quat innovation = attiq_quat_between(quat_rotate(*estimate, body), reference);
    const attiq_vec3 across = vec3_perpendicular(reference);
    vec3_store(&measurement->pair.body, body);
    vec3_store(&measurement->pair.reference, reference);
    set_angle_row(&measurement->row[0], across, innovation, variance);
    set_angle_row(&measurement->row[1], vec3_cross(reference, across), innovation, variance);
    set_rotation(measurement, innovation, 2U);
}

attiq_status attiq_read_direction(sensor_sample *sample)
{
    const attiq_vec3 reading = quat_vector(sample->measured);
    const attiq_vec3 body =
        calibrated(&sample->estimator->settings->vector[sample->index].calibration, reading);
    if (!vec3_is_direction(body) || !(vec3_square(reading) >= REAL(1e-24))) {
        return ATTIQ_BAD_VALUE;
    }
    sample->length = real_sqrt(vec3_square(body));
    vec3_store(&sample->unit.body, vec3_scale(body, REAL(1) / sample->length));
    return attiq_find_reference(sample);
}

static attiq_vec3 learnt_direction(const sensor_sample *sample)
{
    const attiq_vec3 body = calibrated(vector_calibration(sample->estimator, sample->index),
                                       quat_vector(sample->measured));
    return vec3_is_direction(body) ? vec3_unit(body) : sample->unit.body;
}

void attiq_observe_direction_sample(const sensor_sample *sample, const carry *since,
                                    observation *measurement)
{
    const attiq_estimator *const estimator = sample->estimator;
    const attiq_real sigma =
        own_or(sample->angle_sigma, estimator->settings->vector[sample->index].sigma);
    attiq_pair unit = sample->unit;
    if ((ATTIQ_WITH_LEARNING != 0) &&
        ((estimator->blocks & blocks_of_vector(sample->index)) != 0U)) {
        unit.body = learnt_direction(sample);
    }
    if (since->is_needed) {
        unit.body = quat_rotate_back(since->turn, unit.body);
    }
    attiq_observe_direction(measurement, &estimator->filter.mean.attitude.quaternion, &unit,
                            (sigma * sigma) + since->variance);
    attiq_observe_mounting(estimator, sample->index, since, measurement);
}

const sensor_operations attiq_direction_operations = {
    .read = attiq_read_direction,
    .observe = attiq_observe_direction_sample,
};

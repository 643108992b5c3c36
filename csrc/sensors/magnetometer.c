/* The rows are in radians: two angles, and the share by which the strength falls short. */
#include "sensors/magnetometer.h"

#include "sensors/calibration.h"
#include "sensors/direction.h"
#include "sensors/offset_fit.h"

/* µT. A reference that the caller gives is the Earth's field only if it is this strong. */
#define WEAKEST_FIELD REAL(10)
#define STRONGEST_FIELD REAL(100)

/* rad/s at which the field turns in low orbit, and rad of turn over which an error lasts. */
#define FIELD_TURN_RATE REAL(2e-3)
#define LASTING_TURN REAL(1)

static attiq_real noise_variance(const sensor_sample *sample, attiq_real strength)
{
    const attiq_vector_settings *const settings =
        &sample->estimator->settings->vector[sample->index];
    const attiq_real sigma = (settings->noise > REAL(0))
                                 ? (own_or(sample->sigma, settings->noise) / strength)
                                 : own_or(sample->sigma, settings->sigma);
    return real_min(real_max(sigma * sigma, REAL(1e-18)), REAL(1e8));
}

#if ATTIQ_WITH_LEARNING
/* What the linear rows leave out is about half the attitude's whole error times its part across the
 * field. */
static attiq_real second_order_variance(const attiq_mat3 *covariance, attiq_vec3 along)
{
    const attiq_real whole = real_flush(mat3_trace(covariance));
    const attiq_real across = real_abs(whole - vec3_dot(along, mat3_apply(covariance, along)));
    return REAL(0.25) * (whole * real_flush(across));
}

/* Such an error stays the same until the field has turned in the body: for so many samples. */
static attiq_real lasting_samples(const sensor_sample *sample)
{
    const attiq_estimator *const estimator = sample->estimator;
    const attiq_vec3 rate = motion_rate(&estimator->motion, &estimator->filter.mean);
    const attiq_real turn = (real_sqrt(vec3_square(rate)) + FIELD_TURN_RATE) * sample->interval;
    return REAL(1) + (LASTING_TURN / real_max(turn, REAL(1e-6)));
}

/* A turn δ and an error e of the field in the body, in units of the field, make the innovations
 * axis·δ + along·e, where `along` is axis × field for an angle, and the field for the strength. */
static void observe_blocks(const sensor_sample *sample, const carry *since, attiq_real strength,
                           observation *measurement)
{
    const attiq_estimator *const estimator = sample->estimator;
    const attiq_learnt *const learnt = &estimator->learnt;
    const attiq_mat3 axes = quat_axes(attitude_then(estimator, since));
    const attiq_vec3 reference = measurement->pair.reference;
    const attiq_vec3 along[3] = {vec3_cross(row_axis(measurement, 0U), reference),
                                 vec3_cross(row_axis(measurement, 1U), reference), reference};
    const attiq_vec3 in_body[3] = {mat3_apply(&axes, along[0]), mat3_apply(&axes, along[1]),
                                   mat3_apply(&axes, along[2])};
    if (has_block(estimator->blocks, BLOCK_FIELD)) {
        const uint32_t first = attiq_reach_block(learnt, BLOCK_FIELD, measurement);
        for (uint32_t i = 0U; i < 3U; i++) {
            vec3_into(&measurement->row[i].h.at[first], vec3_scale(along[i], REAL(-1) / strength));
        }
    }
    if (has_block(estimator->blocks, BLOCK_OFFSET + sample->index)) {
        const uint32_t first = attiq_reach_block(learnt, BLOCK_OFFSET + sample->index, measurement);
        const attiq_mat3 *const matrix = &learnt->vector[sample->index].matrix;
        const attiq_real scale = REAL(-1) / (strength * mat3_gain(matrix));
        for (uint32_t i = 0U; i < 3U; i++) {
            vec3_into(&measurement->row[i].h.at[first],
                      vec3_scale(mat3_apply_transposed(matrix, in_body[i]), scale));
        }
    }
    if (has_block(estimator->blocks, BLOCK_MATRIX + sample->index)) {
        const uint32_t first = attiq_reach_block(learnt, BLOCK_MATRIX + sample->index, measurement);
        for (uint32_t i = 0U; i < 3U; i++) {
            attiq_real *const h = &measurement->row[i].h.at[first];
            vec3_into(h, vec3_scale(in_body[2], in_body[i].x));
            vec3_into(&h[3], vec3_scale(in_body[2], in_body[i].y));
            vec3_into(&h[6], vec3_scale(in_body[2], in_body[i].z));
        }
    }
    attiq_observe_mounting(estimator, sample->index, since, measurement);
}
#endif

static void observe_vector(const sensor_sample *sample, const carry *since,
                           observation *measurement)
{
    const attiq_estimator *const estimator = sample->estimator;
    attiq_vec3 reference = vec3_scale(sample->unit.reference, sample->strength);
    attiq_vec3 body =
        calibrated(vector_calibration(estimator, sample->index), quat_vector(sample->measured));
    attiq_real second_order = REAL(0);
    attiq_real inflation = REAL(0);
#if ATTIQ_WITH_LEARNING
    if (estimator->learnt.is_open) {
        reference = vec3_add(reference, estimator->learnt.field);
        second_order =
            second_order_variance(&estimator->covariance.attitude, sample->unit.reference);
        inflation = second_order * lasting_samples(sample);
    }
#endif
    if (!vec3_is_direction(body) || !vec3_is_direction(reference)) {
        attiq_observe_direction_sample(sample, since, measurement);
        return;
    }
    if (since->is_needed) {
        body = quat_rotate_back(since->turn, body);
    }
    const attiq_real strength = real_sqrt(vec3_square(reference));
    const attiq_real measured = real_sqrt(vec3_square(body));
    const attiq_pair unit = {vec3_scale(body, REAL(1) / measured),
                             vec3_scale(reference, REAL(1) / strength)};
    const attiq_real variance = noise_variance(sample, strength) + inflation;
    attiq_observe_direction(measurement, &estimator->filter.mean.attitude.quaternion, &unit,
                            variance + since->variance);
    vec3_into(&measurement->row[2].h.at[STATE_ATTITUDE], vec3_all(REAL(0)));
    measurement->row[2].innovation = real_max(REAL(1) - (measured / strength), REAL(-1e6));
    measurement->row[2].variance = variance;
    measurement->rows = 3U;
    measurement->shortfall = measurement->row[2].innovation;
    measurement->has_strength = true;
    measurement->lasting = second_order;
    measurement->inflation = inflation;
#if ATTIQ_WITH_LEARNING
    observe_blocks(sample, since, strength, measurement);
#endif
}

/* µT, even if the reference or the reading too is given in another unit. */
static attiq_real likely_strength(const sensor_sample *sample)
{
    const bool is_in_microtesla = real_within(sample->length, WEAKEST_FIELD, STRONGEST_FIELD);
    return own_or(sample->strength, is_in_microtesla ? sample->length : TYPICAL_FIELD);
}

static attiq_status read_field(sensor_sample *sample)
{
    const attiq_vector_settings *const settings =
        &sample->estimator->settings->vector[sample->index];
    const attiq_status status = attiq_read_direction(sample);
    if (status != ATTIQ_OK) {
        return status;
    }
    if ((settings->role == (uint32_t)ATTIQ_ROLE_DIRECTION) &&
        !real_within(sample->strength, WEAKEST_FIELD, STRONGEST_FIELD)) {
        sample->strength = REAL(0);
    }
    if ((sample->sigma > REAL(0)) && (settings->noise > REAL(0))) {
        sample->angle_sigma = real_min(sample->sigma / likely_strength(sample), LARGEST_SIGMA);
    }
    return ATTIQ_OK;
}

static void observe_field(const sensor_sample *sample, const carry *since, observation *measurement)
{
    if (sample->strength > REAL(0)) {
        observe_vector(sample, since, measurement);
    } else {
        attiq_observe_direction_sample(sample, since, measurement);
    }
}

const sensor_operations attiq_magnetometer_operations = {
    .read = read_field,
    .observe = observe_field,
};

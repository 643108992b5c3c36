#include "sensors/calibration.h"

#include "motion/body.h"

static bool has_magnetometer(const attiq_settings *settings)
{
    bool found = false;
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        found = found || is_magnetometer(&settings->vector[i]);
    }
    return found;
}

#if ATTIQ_WITH_PHOTODIODES
static attiq_real largest_calibration_sigma(const attiq_photodiode_array *array)
{
    attiq_real largest = REAL(0);
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        largest = is_fitted(&array->each[i]) ? real_max(array->each[i].calibration_sigma, largest)
                                             : largest;
    }
    return largest;
}
#endif

static attiq_real prior_sigma(const attiq_settings *settings, uint32_t block)
{
#if ATTIQ_WITH_PHOTODIODES
    if (block == BLOCK_ALBEDO) {
        return has_photodiodes(settings) ? real_max(settings->photodiodes.albedo_sigma, REAL(1e-6))
                                         : REAL(0);
    }
    if (block == BLOCK_NORMALS) {
        return largest_calibration_sigma(&settings->photodiodes);
    }
#endif
    const uint32_t trackers = BLOCK_MOUNTING + (uint32_t)ATTIQ_VECTORS;
    if (block >= trackers) {
        return settings->tracker[block - trackers].mounting_sigma;
    }
    if (block >= BLOCK_MOUNTING) {
        return settings->vector[block - BLOCK_MOUNTING].mounting_sigma;
    }
    if (block >= BLOCK_MATRIX) {
        return settings->vector[block - BLOCK_MATRIX].matrix_sigma;
    }
    if (block == BLOCK_MOTION) {
        return settings->gyro.matrix_sigma;
    }
    if (block >= BLOCK_OFFSET) { /* an offset that is known at first may still walk */
        const attiq_vector_settings *const vector = &settings->vector[block - BLOCK_OFFSET];
        return real_max(vector->offset_sigma, vector->offset_walk);
    }
    return has_magnetometer(settings) ? settings->field_sigma : REAL(0);
}

uint32_t attiq_blocks_of(const attiq_settings *settings)
{
    uint32_t blocks = has_body(settings) ? (WITH_BODY | block_bit(BLOCK_MOTION)) : 0U;
    for (uint32_t block = 0U; block < BLOCKS; block++) {
        blocks |= (prior_sigma(settings, block) > REAL(0)) ? block_bit(block) : 0U;
    }
    return blocks;
}

#if ATTIQ_WITH_LEARNING
attiq_real attiq_prior_variance(const attiq_settings *settings, uint32_t block)
{
    const attiq_real sigma = real_flush(prior_sigma(settings, block));
    return sigma * sigma;
}

void attiq_start_calibrations(attiq_estimator *estimator, uint32_t kept)
{
    const attiq_settings *const settings = estimator->settings;
    attiq_learnt *const learnt = &estimator->learnt;
#if ATTIQ_WITH_PHOTODIODES
    if (!has_block(kept, BLOCK_ALBEDO)) {
        estimator->light.clouds = vec3_all(REAL(0));
    }
    if (!has_block(kept, BLOCK_NORMALS)) {
        estimator->light.mounting = quat_identity();
    }
#endif
    if (!has_block(kept, BLOCK_FIELD)) {
        learnt->field = vec3_all(REAL(0));
    }
    if (!has_block(kept, BLOCK_MOTION)) {
        learnt->gyro = settings->gyro.calibration.matrix;
    }
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        if ((kept & blocks_of_vector(i)) == 0U) {
            learnt->vector[i] = settings->vector[i].calibration;
        }
    }
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_TRACKERS; i++) {
        if (!has_block(kept, BLOCK_MOUNTING + (uint32_t)ATTIQ_VECTORS + i)) {
            learnt->tracker[i] = settings->tracker[i].mounting;
        }
    }
}

uint32_t attiq_reach_block(const attiq_learnt *learnt, uint32_t block, observation *measurement)
{
    const uint32_t first = learnt->first[block];
    const uint32_t end = first + block_size(block);
    for (uint32_t i = 0U; i < rows_of(measurement); i++) {
        for (uint32_t j = measurement->states; j < end; j++) {
            measurement->row[i].h.at[j] = REAL(0);
        }
    }
    measurement->states = end;
    return first;
}

/* To first order a turn of the mounting looks just like the same turn of the body. */
void attiq_observe_mounting(const attiq_estimator *estimator, uint32_t sensor, const carry *since,
                            observation *measurement)
{
    if (!has_block(estimator->blocks, BLOCK_MOUNTING + sensor)) {
        return;
    }
    const uint32_t first =
        attiq_reach_block(&estimator->learnt, BLOCK_MOUNTING + sensor, measurement);
    for (uint32_t i = 0U; i < measurement->rank; i++) {
        vec3_into(&measurement->row[i].h.at[first],
                  quat_rotate_back(attitude_then(estimator, since), row_axis(measurement, i)));
    }
}

/* matrix ← (I + error) matrix */
static void correct_matrix(attiq_mat3 *matrix, const attiq_mat3 *error)
{
    const attiq_mat3 change = mat3_multiply(error, matrix);
    matrix->x = vec3_flush(vec3_add(matrix->x, change.x));
    matrix->y = vec3_flush(vec3_add(matrix->y, change.y));
    matrix->z = vec3_flush(vec3_add(matrix->z, change.z));
}

static attiq_quat turned(attiq_quat mounting, attiq_vec3 angle)
{
    return quat_flush(quat_unit(quat_multiply(quat_from_angle(angle), mounting)));
}

static void correct_mounting(attiq_learnt *learnt, uint32_t sensor, attiq_vec3 angle)
{
    if (sensor >= (uint32_t)ATTIQ_VECTORS) {
        attiq_quat *const mounting = &learnt->tracker[sensor - (uint32_t)ATTIQ_VECTORS];
        *mounting = turned(*mounting, angle);
        return;
    }
    attiq_mat3 error = quat_axes(quat_conjugate(quat_from_angle(angle)));
    error.x.x -= REAL(1);
    error.y.y -= REAL(1);
    error.z.z -= REAL(1);
    correct_matrix(&learnt->vector[sensor].matrix, &error);
}

#if ATTIQ_WITH_PHOTODIODES
static void correct_light(attiq_light *light, uint32_t block, const attiq_real *correction)
{
    if (block == BLOCK_ALBEDO) {
        const attiq_vec3 clouds = vec3_flush(vec3_add(light->clouds, vec3_from(correction)));
        light->clouds = (vec3_square(clouds) < REAL(1)) ? clouds : light->clouds;
    } else {
        light->mounting = turned(light->mounting, vec3_from(correction));
    }
}
#endif

void attiq_correct_block(attiq_estimator *estimator, uint32_t block, const attiq_real *correction)
{
#if ATTIQ_WITH_PHOTODIODES
    if (block >= BLOCK_NORMALS) {
        correct_light(&estimator->light, block, correction);
        return;
    }
#endif
    attiq_learnt *const learnt = &estimator->learnt;
    const attiq_vec3 first = vec3_from(correction);
    if (block >= BLOCK_MOUNTING) {
        correct_mounting(learnt, block - BLOCK_MOUNTING, first);
    } else if (block >= BLOCK_MOTION) {
        const attiq_mat3 error = {first, vec3_from(&correction[3]), vec3_from(&correction[6])};
        correct_matrix((block == BLOCK_MOTION) ? &learnt->gyro
                                               : &learnt->vector[block - BLOCK_MATRIX].matrix,
                       &error);
    } else if (block >= BLOCK_OFFSET) {
        attiq_calibration *const calibration = &learnt->vector[block - BLOCK_OFFSET];
        const attiq_real gain = real_max(mat3_gain(&calibration->matrix), REAL(1e-12));
        calibration->offset =
            vec3_flush(vec3_add_scaled(calibration->offset, first, REAL(1) / gain));
    } else {
        learnt->field = vec3_flush(vec3_add(learnt->field, first));
    }
}
#endif

#include "estimator/blocks.h"

#include "math/factor_states.h"
#include "sensors/calibration.h"

#if ATTIQ_WITH_LEARNING
/* An upload within this many of its prior sigmas is taken to be what was learnt. */
#define SAME_WITHIN REAL(5)

void attiq_index_blocks(attiq_estimator *estimator)
{
    attiq_learnt *const learnt = &estimator->learnt;
    for (uint32_t block = 0U; block < BLOCKS; block++) {
        const bool is_used = has_block(estimator->blocks, block);
        learnt->first[block] = is_used ? (uint8_t)states_before(estimator->blocks, block) : 0U;
    }
    learnt->states = states_before(estimator->blocks, BLOCKS);
    if (estimator->blocks == 0U) {
        learnt->is_open = false;
    }
    if (estimator->kind == (uint32_t)ATTIQ_FILTER_QKF) {
        estimator->filter.qkf.states = learnt->is_open ? learnt->states : CORE_STATES;
    }
}

static void start_unlearnt(attiq_estimator *estimator)
{
    attiq_learnt *const learnt = &estimator->learnt;
    attiq_start_calibrations(estimator, estimator->blocks);
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        if (!has_block(estimator->blocks, BLOCK_OFFSET + i)) {
            learnt->fit[i] = (attiq_offset_fit){.is_over = false};
            learnt->added_walk[i] = REAL(0);
        }
    }
    if (estimator->blocks == 0U) {
        learnt->set_aside = REAL(0);
        learnt->elapsed = REAL(0);
        learnt->corrected = vec3_all(REAL(0));
        learnt->steady = (attiq_steady_rate){vec3_all(REAL(0)), 0U};
    }
}

bool attiq_renew_blocks(attiq_estimator *estimator, uint32_t kept)
{
    const uint32_t wanted = attiq_blocks_of(estimator->settings);
    const uint32_t staying = estimator->blocks & wanted & kept;
    const uint32_t leaving = estimator->blocks & ~staying;
    const uint32_t coming = wanted & ~staying;
    ud_factor factor = whole_factor(estimator);
    factor.states = states_before(estimator->blocks, BLOCKS);
    for (uint32_t block = 0U; block < BLOCKS; block++) {
        for (uint32_t i = 0U; has_block(leaving, block) && (i < block_size(block)); i++) {
            attiq_factor_remove(&factor, states_before(staying, block));
        }
    }
    estimator->blocks = staying;
    attiq_index_blocks(estimator);
    start_unlearnt(estimator);
    for (uint32_t block = 0U; block < BLOCKS; block++) {
        for (uint32_t i = 0U; has_block(coming, block) && (i < block_size(block)); i++) {
            attiq_factor_insert(&factor, states_before(wanted, block),
                                attiq_prior_variance(estimator->settings, block));
        }
    }
    estimator->blocks = wanted;
    attiq_index_blocks(estimator);
    return (leaving | coming) != 0U;
}

static attiq_real distance_between(const attiq_mat3 *a, const attiq_mat3 *b)
{
    const attiq_mat3 difference = {vec3_subtract(a->x, b->x), vec3_subtract(a->y, b->y),
                                   vec3_subtract(a->z, b->z)};
    const attiq_mat3 rounded = mat3_flush(difference);
    return mat3_gain(&rounded);
}

static attiq_real tolerance_of(const attiq_estimator *estimator, const attiq_settings *next,
                               uint32_t block)
{
    return SAME_WITHIN * real_sqrt(real_max(attiq_prior_variance(estimator->settings, block),
                                            attiq_prior_variance(next, block)));
}

/* The tolerance is a share of the matrix's gain. */
static bool matrix_holds(const attiq_mat3 *learnt, const attiq_mat3 *before, const attiq_mat3 *next,
                         attiq_real tolerance)
{
    return (distance_between(before, next) <= REAL(0)) ||
           (distance_between(learnt, next) <= (tolerance * mat3_gain(learnt)));
}

static bool vector_holds(const attiq_estimator *estimator, const attiq_settings *next, uint32_t i)
{
    const attiq_calibration *const learnt = vector_calibration(estimator, i);
    const attiq_calibration *const before = &estimator->settings->vector[i].calibration;
    const attiq_calibration *const after = &next->vector[i].calibration;
    const attiq_vec3 change = vec3_flush(vec3_subtract(after->offset, before->offset));
    const attiq_vec3 apart =
        vec3_flush(mat3_apply(&learnt->matrix, vec3_subtract(after->offset, learnt->offset)));
    return matrix_holds(&learnt->matrix, &before->matrix, &after->matrix,
                        tolerance_of(estimator, next, BLOCK_MATRIX + i) +
                            tolerance_of(estimator, next, BLOCK_MOUNTING + i)) &&
           ((vec3_square(change) <= REAL(0)) ||
            (real_sqrt(vec3_square(apart)) <= tolerance_of(estimator, next, BLOCK_OFFSET + i)));
}

static bool tracker_holds(const attiq_estimator *estimator, const attiq_settings *next, uint32_t i)
{
    const attiq_mat3 learnt = quat_axes(quat_unit(*tracker_mounting(estimator, i)));
    const attiq_mat3 before = quat_axes(quat_unit(estimator->settings->tracker[i].mounting));
    const attiq_mat3 after = quat_axes(quat_unit(next->tracker[i].mounting));
    return matrix_holds(
        &learnt, &before, &after,
        tolerance_of(estimator, next, BLOCK_MOUNTING + (uint32_t)ATTIQ_VECTORS + i));
}

static bool is_learnt_by_both(attiq_real sigma, attiq_real next)
{
    return (sigma > REAL(0)) == (next > REAL(0));
}

#if ATTIQ_WITH_BODY
static bool body_holds(const attiq_estimator *estimator, const attiq_body_settings *next)
{
    const attiq_body_settings *const before = &estimator->settings->body;
    const attiq_rigid_body *const learnt = &estimator->body.model;
    const attiq_vec3 change = vec3_flush(vec3_subtract(next->dipole, before->dipole));
    const attiq_vec3 apart = vec3_flush(vec3_subtract(next->dipole, learnt->dipole));
    const attiq_real tolerance = SAME_WITHIN * real_max(before->dipole_sigma, next->dipole_sigma);
    return is_learnt_by_both(before->inertia_sigma, next->inertia_sigma) &&
           is_learnt_by_both(before->dipole_sigma, next->dipole_sigma) &&
           matrix_holds(&learnt->inertia, &before->inertia, &next->inertia,
                        SAME_WITHIN * real_max(before->inertia_sigma, next->inertia_sigma)) &&
           ((vec3_square(change) <= REAL(0)) || (real_sqrt(vec3_square(apart)) <= tolerance));
}
#endif

#if ATTIQ_WITH_PHOTODIODES
/* The turn that has been learnt is of the normals as they were stated. */
static bool normals_hold(const attiq_photodiode_array *before, const attiq_photodiode_array *next)
{
    attiq_real change = REAL(0);
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        if (is_fitted(&before->each[i]) && is_fitted(&next->each[i])) {
            change += vec3_square(
                vec3_flush(vec3_subtract(next->each[i].normal, before->each[i].normal)));
        }
    }
    return change <= REAL(0);
}
#endif

uint32_t attiq_blocks_to_keep(const attiq_estimator *estimator, const attiq_settings *next)
{
    uint32_t kept = estimator->blocks;
#if ATTIQ_WITH_BODY
    kept &= body_holds(estimator, &next->body) ? kept : ~WITH_BODY;
#endif
#if ATTIQ_WITH_PHOTODIODES
    kept &= normals_hold(&estimator->settings->photodiodes, &next->photodiodes)
                ? kept
                : ~block_bit(BLOCK_NORMALS);
#endif
    if (!is_learnt_by_both(estimator->settings->gyro.matrix_sigma, next->gyro.matrix_sigma) ||
        !matrix_holds(gyro_matrix(estimator), &estimator->settings->gyro.calibration.matrix,
                      &next->gyro.calibration.matrix,
                      tolerance_of(estimator, next, BLOCK_MOTION))) {
        kept &= ~block_bit(BLOCK_MOTION);
    }
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_VECTORS; i++) {
        kept &= vector_holds(estimator, next, i) ? kept : ~blocks_of_vector(i);
    }
    for (uint32_t i = 0U; i < (uint32_t)ATTIQ_TRACKERS; i++) {
        const uint32_t block = BLOCK_MOUNTING + (uint32_t)ATTIQ_VECTORS + i;
        kept &= tracker_holds(estimator, next, i) ? kept : ~block_bit(block);
    }
    return kept;
}
#endif

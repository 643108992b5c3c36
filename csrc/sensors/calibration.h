/* The calibration that is in force for each sensor, and its blocks of states. */
#ifndef ATTIQ_SENSORS_CALIBRATION_H
#define ATTIQ_SENSORS_CALIBRATION_H

#include "attiq/state.h"
#include "filters/blocks.h"
#include "filters/observation.h"
#include "motion/motion.h"

/* The estimated attitude at a measurement's own time. */
static inline attiq_quat attitude_then(const attiq_estimator *estimator, const carry *since)
{
    const attiq_quat now = estimator->filter.mean.attitude.quaternion;
    return since->is_needed ? quat_multiply(now, quat_conjugate(since->turn)) : now;
}

static inline bool is_magnetometer(const attiq_vector_settings *settings)
{
    return ((settings->noise + settings->offset_sigma) +
            (settings->offset_walk + settings->matrix_sigma)) > REAL(0);
}

#define PHOTODIODES ((uint32_t)ATTIQ_PHOTODIODES)

static inline bool is_fitted(const attiq_photodiode_settings *photodiode)
{
    return vec3_square(vec3_flush(photodiode->normal)) > REAL(0);
}

#if ATTIQ_WITH_PHOTODIODES
static inline bool has_photodiodes(const attiq_settings *settings)
{
    bool found = false;
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        found = found || is_fitted(&settings->photodiodes.each[i]);
    }
    return found;
}
#endif

/* A bit for each block that a vector sensor may have. */
static inline uint32_t blocks_of_vector(uint32_t vector)
{
    return block_bit(BLOCK_OFFSET + vector) | block_bit(BLOCK_MATRIX + vector) |
           block_bit(BLOCK_MOUNTING + vector);
}

static inline bool learns_gyro_matrix(const attiq_estimator *estimator)
{
    return has_block(estimator->blocks, BLOCK_MOTION) &&
           (estimator->settings->gyro.matrix_sigma > REAL(0));
}

static inline const attiq_mat3 *gyro_matrix(const attiq_estimator *estimator)
{
#if ATTIQ_WITH_LEARNING
    if (learns_gyro_matrix(estimator)) {
        return &estimator->learnt.gyro;
    }
#endif
    return &estimator->settings->gyro.calibration.matrix;
}

static inline const attiq_calibration *vector_calibration(const attiq_estimator *estimator,
                                                          uint32_t vector)
{
#if ATTIQ_WITH_LEARNING
    if ((estimator->blocks & blocks_of_vector(vector)) != 0U) {
        return &estimator->learnt.vector[vector];
    }
#endif
    return &estimator->settings->vector[vector].calibration;
}

static inline const attiq_quat *tracker_mounting(const attiq_estimator *estimator, uint32_t tracker)
{
#if ATTIQ_WITH_LEARNING
    if (has_block(estimator->blocks, BLOCK_MOUNTING + (uint32_t)ATTIQ_VECTORS + tracker)) {
        return &estimator->learnt.tracker[tracker];
    }
#endif
    return &estimator->settings->tracker[tracker].mounting;
}

#if ATTIQ_WITH_LEARNING
/* Of a block's states before anything is measured; zero if the settings do not ask for it. */
#define attiq_prior_variance ATTIQ_NAME(prior_variance)
attiq_real attiq_prior_variance(const attiq_settings *settings, uint32_t block);

/* Sets whatever has none of the blocks `kept` to the settings' calibration. */
#define attiq_start_calibrations ATTIQ_NAME(start_calibrations)
void attiq_start_calibrations(attiq_estimator *estimator, uint32_t kept);

/* Lengthens the rows with zeros to the end of a block, and returns where it begins. */
#define attiq_reach_block ATTIQ_NAME(reach_block)
uint32_t attiq_reach_block(const attiq_learnt *learnt, uint32_t block, observation *measurement);

/* Gives the angles their part for a sensor's mounting, if that is learnt. */
#define attiq_observe_mounting ATTIQ_NAME(observe_mounting)
void attiq_observe_mounting(const attiq_estimator *estimator, uint32_t sensor, const carry *since,
                            observation *measurement);

/* Moves a block's estimate by the filter's correction of its states. */
#define attiq_correct_block ATTIQ_NAME(correct_block)
void attiq_correct_block(attiq_estimator *estimator, uint32_t block, const attiq_real *correction);
#else
#define attiq_observe_mounting(estimator, sensor, since, measurement) ((void)0)
#endif

/* A bit for each block that the settings ask for. */
#define attiq_blocks_of ATTIQ_NAME(blocks_of)
uint32_t attiq_blocks_of(const attiq_settings *settings);

#endif

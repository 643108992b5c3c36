/* When the filter learns the sensors' errors.
 *
 * They can be learnt only about an attitude that is nearly right. So the filter acquires on six
 * states, with each sensor's errors taken for noise, and opens its further blocks once the attitude
 * is fixed. It closes them again, keeping what they hold, whenever the attitude is lost. */
#ifndef ATTIQ_ESTIMATOR_LEARNING_H
#define ATTIQ_ESTIMATOR_LEARNING_H

#include "attiq/estimator.h"
#include "filters/observation.h"
#include "filters/time_step.h"
#include "filters/transition.h"

#if ATTIQ_WITH_LEARNING
/* rad². The largest innovation that the open blocks can take as linear. */
#define LARGEST_LINEAR_SQUARE REAL(0.1)

static inline bool blocks_are_open(const attiq_estimator *estimator)
{
    return estimator->learnt.is_open;
}

/* The mean variance of a block's states. */
#define attiq_block_variance ATTIQ_NAME(block_variance)
attiq_real attiq_block_variance(const attiq_estimator *estimator, uint32_t block);

/* Of each element; zero if it is not learnt. */
#define attiq_gyro_matrix_variance ATTIQ_NAME(gyro_matrix_variance)
attiq_real attiq_gyro_matrix_variance(const attiq_estimator *estimator);

/* (rad/s)² per axis: about what the gyro's bias and matrix leave in doubt at the present rate. */
#define attiq_gyro_error ATTIQ_NAME(gyro_error)
attiq_real attiq_gyro_error(const attiq_estimator *estimator);

#define attiq_close_blocks ATTIQ_NAME(close_blocks)
void attiq_close_blocks(attiq_estimator *estimator);

/* Opens or closes the blocks, as the attitude now calls for. True if that changed its covariance.
 */
#define attiq_review_blocks ATTIQ_NAME(review_blocks)
bool attiq_review_blocks(attiq_estimator *estimator);

/* Whether they were opened on an attitude that is not yet trusted, and that a sensor that comes
 * into view finds far from right. */
#define attiq_refutes_blocks ATTIQ_NAME(refutes_blocks)
bool attiq_refutes_blocks(const attiq_estimator *estimator, uint32_t sensor,
                          const observation *measurement);

/* For an estimate on probation, whose first six states fade by that factor. */
#define attiq_fade_blocks ATTIQ_NAME(fade_blocks)
void attiq_fade_blocks(attiq_estimator *estimator, attiq_real fading);

/* After a failed attempt, what they hold is in doubt. The filter must be started next. */
#define attiq_forget_blocks ATTIQ_NAME(forget_blocks)
void attiq_forget_blocks(attiq_estimator *estimator);

/* Adds the blocks' part to a step, and gives them their process noise. */
#define attiq_step_blocks ATTIQ_NAME(step_blocks)
void attiq_step_blocks(attiq_estimator *estimator, time_step *step);

#define attiq_step_blocks_gyroless ATTIQ_NAME(step_blocks_gyroless)
void attiq_step_blocks_gyroless(attiq_estimator *estimator, attiq_real duration, transition *step);

/* Unless they can be learnt now, takes the sensor's errors for noise on the angles. */
#define attiq_set_blocks_aside ATTIQ_NAME(set_blocks_aside)
void attiq_set_blocks_aside(attiq_estimator *estimator, observation *measurement);

/* After an update. */
#define attiq_correct_blocks ATTIQ_NAME(correct_blocks)
void attiq_correct_blocks(attiq_estimator *estimator);
#else
#define blocks_are_open(estimator) false
#define attiq_gyro_matrix_variance(estimator) REAL(0)
#define attiq_close_blocks(estimator) ((void)0)
#define attiq_step_blocks_gyroless(estimator, duration, step) ((void)0)
#define attiq_review_blocks(estimator) false
#define attiq_refutes_blocks(estimator, sensor, measurement) false
#define attiq_fade_blocks(estimator, fading) ((void)0)
#define attiq_forget_blocks(estimator) ((void)0)
#define attiq_step_blocks(estimator, step) ((void)0)
#define attiq_set_blocks_aside(estimator, measurement) ((void)0)
#define attiq_correct_blocks(estimator) ((void)0)
#endif

#endif

/* The estimator's hold on its filter: starting it and reading it. */
#ifndef ATTIQ_ESTIMATOR_FILTERING_H
#define ATTIQ_ESTIMATOR_FILTERING_H

#include "attiq/estimator.h"
#include "filters/filter.h"
#include "monitor/modes.h"
#include "motion/motion.h"

static inline const filter_operations *filter_of(const attiq_estimator *estimator)
{
    return attiq_filters[estimator->kind];
}

static inline attiq_quat attitude_of(const attiq_estimator *estimator)
{
    const attiq_quat *const q = &estimator->filter.mean.attitude.quaternion;
    return (attiq_quat){q->x, q->y, q->z, q->w};
}

/* rad², all axes together. */
static inline attiq_real attitude_variance(const attiq_estimator *estimator)
{
    return mat3_trace(&estimator->covariance.attitude);
}

static inline const attiq_vec3 *gyro_bias(const attiq_estimator *estimator)
{
    return (estimator->carrier == BY_GYRO) ? &estimator->filter.mean.bias
                                           : &estimator->motion.gyro_bias;
}

/* rad/s, all axes together: the sigma of the bias, or of its prior if the filter learns none. */
static inline attiq_real total_bias_sigma(const attiq_estimator *estimator)
{
    return real_sqrt((estimator->covariance.bias > REAL(0))
                         ? estimator->covariance.bias
                         : real_flush(vec3_square(estimator->settings->initial.bias_sigma)));
}

/* Of the qkf, with the states that it is using now. */
static inline ud_factor factor_in(attiq_estimator *estimator)
{
    attiq_qkf *const filter = &estimator->filter.qkf;
    return (ud_factor){filter->factor.d, filter->factor.u, state_count(filter->states)};
}

/* rad/s per axis, of a rate of which nothing is known: 10°/s is within two sigmas. */
#define UNKNOWN_RATE REAL(0.1)

/* Starts the filter afresh from a prior, leaving the modes and counts alone. */
#define attiq_start_filter ATTIQ_NAME(start_filter)
void attiq_start_filter(attiq_estimator *estimator, const attiq_prior *prior);

/* Forgets the attitude, and how well the bias is known. */
#define attiq_restart ATTIQ_NAME(restart)
void attiq_restart(attiq_estimator *estimator, bool keep_bias);

/* Takes note of what a step or an update did to the filter. */
#define attiq_refresh ATTIQ_NAME(refresh)
void attiq_refresh(attiq_estimator *estimator);

#endif

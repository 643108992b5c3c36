/* What the estimator needs of a filter. Each filter's file ends with one of these. */
#ifndef ATTIQ_FILTERS_FILTER_H
#define ATTIQ_FILTERS_FILTER_H

#include "attiq/filter.h"
#include "filters/innovation.h"
#include "filters/time_step.h"
#include "filters/transition.h"
#include "math/attitude.h"
#include "record/field.h"

typedef struct {
    /* The prior has been checked. */
    void (*start)(attiq_filter_state *state, const attiq_prior *prior);

    /* Brings everything but the mean up to date. */
    void (*predict)(attiq_filter_state *state, const time_step *step,
                    const attiq_filter_settings *settings);

    /* The same with no gyro. Null unless the filter is the qkf, whose bias can stand for a rate. */
    void (*predict_freely)(attiq_filter_state *state, const transition *step);

    void (*update)(attiq_filter_state *state, const observation *measurement,
                   const attiq_filter_settings *settings);

    /* From the covariance, or from the nearest thing that the filter has. */
    void (*marginals)(const attiq_filter_state *state, attiq_marginals *covariance);

    /* Null if the filter has no honest sigma. */
    void (*covariance)(const attiq_filter_state *state, attiq_covariance *covariance);

    /* Gives H P Hᵀ for any rows. Null if the filter takes only measurements that are rotations. */
    void (*project)(const attiq_filter_state *state, const observation *measurement,
                    projected_covariance *projected);

    /* Multiplies the covariance of the first six states, given any others, by a factor a little
     * above 1. Null if the filter cannot. */
    void (*fade)(attiq_filter_state *state, attiq_real factor);

    /* Adds these variances about each axis, and to each bias. Null if the filter cannot. */
    void (*widen)(attiq_filter_state *state, attiq_real attitude, attiq_real bias);

    /* The state after the mean, with offsets from the start of the state. */
    field_table fields;

    bool takes_attitudes;     /* observations of rank 3, as well as of ranks 1 and 2 */
    bool needs_seed;          /* it may not converge from afar, so the estimator places it first */
    bool predicts_every_step; /* it cannot take gyro samples merged */
} filter_operations;

/* By attiq_filter_kind. Null where this build lacks the filter. */
#define FILTER_KINDS ((uint32_t)ATTIQ_FILTER_MEKF + 1U)
#define attiq_filters ATTIQ_NAME(filters)
extern const filter_operations *const attiq_filters[FILTER_KINDS];

/* The same for a number that may be no kind at all. */
static inline const filter_operations *attiq_filter_of(uint32_t kind)
{
    return (kind < FILTER_KINDS) ? attiq_filters[kind] : NULL;
}

static inline void mean_start(attiq_mean *mean, const attiq_prior *prior)
{
    attiq_attitude_set(&mean->attitude, prior->quaternion);
    mean->bias = vec3_flush(prior->bias);
}

static inline attiq_real prior_variance(const attiq_prior *prior)
{
    return real_min(real_max(prior->sigma * prior->sigma, REAL(1e-18)), UNKNOWN_VARIANCE);
}

#endif

/* What is read from, and added to, the QKF's factored covariance. */
#ifndef ATTIQ_FILTERS_QKF_COVARIANCE_H
#define ATTIQ_FILTERS_QKF_COVARIANCE_H

#include "attiq/qkf.h"
#include "filters/innovation.h"

/* A covariance of the first six states alone. */
typedef struct {
    attiq_real d[CORE_STATES];
    attiq_real u[15];
} core_arrays;

static inline void set_core(state_vector *x, attiq_vec3 angle, attiq_vec3 bias)
{
    vec3_into(&x->at[STATE_ATTITUDE], angle);
    vec3_into(&x->at[STATE_BIAS], bias);
}

static inline ud_factor factor_of(attiq_qkf *filter)
{
    return (ud_factor){filter->factor.d, filter->factor.u, filter->states};
}

/* The trace of the attitude's covariance, at a third of the cost of the whole. For six states. */
#define attiq_qkf_attitude_variance ATTIQ_NAME(qkf_attitude_variance)
attiq_real attiq_qkf_attitude_variance(const attiq_qkf *filter);

#define attiq_qkf_attitude_covariance ATTIQ_NAME(qkf_attitude_covariance)
void attiq_qkf_attitude_covariance(const attiq_qkf *filter, attiq_mat3 *covariance);

/* The trace of the bias's covariance. */
#define attiq_qkf_bias_variance ATTIQ_NAME(qkf_bias_variance)
attiq_real attiq_qkf_bias_variance(const attiq_qkf *filter);

/* The largest variance about a reference axis, and the unit axis that it mostly comes from. */
#define attiq_qkf_widest ATTIQ_NAME(qkf_widest)
attiq_real attiq_qkf_widest(const attiq_qkf *filter, attiq_vec3 *axis);

/* H P Hᵀ. It leaves the curvature as it was. */
#define attiq_qkf_project ATTIQ_NAME(qkf_project)
void attiq_qkf_project(const attiq_qkf *filter, const observation *measurement,
                       projected_covariance *projected);

/* Adds independent noise to the attitude about a unit axis of the reference frame. */
#define attiq_qkf_add_turn ATTIQ_NAME(qkf_add_turn)
void attiq_qkf_add_turn(attiq_qkf *filter, attiq_vec3 axis, attiq_real variance);

/* Adds independent noise to each bias. */
#define attiq_qkf_add_bias_noise ATTIQ_NAME(qkf_add_bias_noise)
void attiq_qkf_add_bias_noise(attiq_qkf *filter, attiq_vec3 variance);

#endif

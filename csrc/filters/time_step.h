/* What a motion model says of the time since the latest covariance step: its part of Φ and Q. */
#ifndef ATTIQ_FILTERS_TIME_STEP_H
#define ATTIQ_FILTERS_TIME_STEP_H

#include "filters/states.h"

/* The bias, and the gyro's matrix. */
#define MAX_COUPLINGS ((ATTIQ_WITH_LEARNING != 0) ? 12U : 3U)

/* An error of 1 in this state takes `drift` rad/s, in reference axes, from the attitude's error. */
typedef struct {
    uint32_t state;
    attiq_vec3 drift;
} coupling;

typedef struct {
    attiq_vec3 angle; /* that the mean has already been turned through, in body axes */
    attiq_real duration;
    attiq_mat3 axes;           /* the body's, at the end */
    attiq_vec3 angle_variance; /* rad², added about each of them */
    attiq_vec3 bias_variance;  /* (rad/s)², added to each bias */
    attiq_vec3 jitter;         /* rad in reference axes: the mean's turn that was not the body's */
    uint32_t couplings;
    coupling coupled[MAX_COUPLINGS]; /* in the order of their states */
} time_step;

/* For the filters that treat the body's axes alike. */
static inline attiq_real mean_angle_variance(const time_step *step)
{
    const attiq_vec3 added = step->angle_variance;
    return ((added.x + added.y) + added.z) / REAL(3);
}

#endif

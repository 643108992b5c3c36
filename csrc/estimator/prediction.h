/* The body's motion, carried from the estimate's time to another. */
#ifndef ATTIQ_ESTIMATOR_PREDICTION_H
#define ATTIQ_ESTIMATOR_PREDICTION_H

#include "attiq/estimator.h"
#include "math/scalar.h"

#define UNKNOWN_TURN (REAL_PI * REAL_PI)

typedef struct {
    attiq_quat attitude;
    attiq_vec3 rate;
    attiq_vec3 rate_variance;
    attiq_real turn_variance; /* about each axis, beside the estimate's own */
} prediction;

/* ATTIQ_BAD_TIME if that is too far. The motion is then the estimate's, and the turn unknown. */
#define attiq_predict_motion ATTIQ_NAME(predict_motion)
attiq_status attiq_predict_motion(const attiq_estimator *estimator, attiq_time time,
                                  prediction *ahead);

#endif

/* Moves the estimate and its covariance on in time. */
#ifndef ATTIQ_ESTIMATOR_STEP_H
#define ATTIQ_ESTIMATOR_STEP_H

#include "estimator/filtering.h"

/* Brings the covariance up to the estimate's time. */
#define attiq_step_covariance ATTIQ_NAME(step_covariance)
void attiq_step_covariance(attiq_estimator *estimator, attiq_real blind_variance);

/* Turns the estimate on to the clock's time, and steps the covariance only if that cannot wait. */
#define attiq_advance ATTIQ_NAME(advance)
void attiq_advance(attiq_estimator *estimator, attiq_real duration, attiq_real blind_variance);

#endif

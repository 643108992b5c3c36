/* The estimate's way on in time without the gyro: by the body's dynamics while the wheels' momentum
 * is known, and otherwise with no model. */
#ifndef ATTIQ_ESTIMATOR_GYROLESS_H
#define ATTIQ_ESTIMATOR_GYROLESS_H

#include "attiq/estimator.h"

/* As attiq_advance and attiq_step_covariance. `blind_variance` is for a fault of the clock. */
#define attiq_advance_gyroless ATTIQ_NAME(advance_gyroless)
void attiq_advance_gyroless(attiq_estimator *estimator, attiq_real duration,
                            attiq_real blind_variance);

#define attiq_step_gyroless ATTIQ_NAME(step_gyroless)
void attiq_step_gyroless(attiq_estimator *estimator, attiq_real blind_variance);

#endif

/* The dipole and the inertia, while they are a block of the main filter's states. */
#ifndef ATTIQ_ESTIMATOR_BODY_BLOCK_H
#define ATTIQ_ESTIMATOR_BODY_BLOCK_H

#include "estimator/dynamics.h"

#if ATTIQ_WITH_BODY
/* After an update. */
#define attiq_correct_body ATTIQ_NAME(correct_body)
void attiq_correct_body(attiq_estimator *estimator, const attiq_real *correction);

/* After a dispute that the estimate has lost. The body's model may have been wrong by more than its
 * sigmas, so they grow by their priors. */
#define attiq_reopen_body ATTIQ_NAME(reopen_body)
void attiq_reopen_body(attiq_estimator *estimator);

/* Back to the settings, in a covariance whose blocks have just been made independent. */
#define attiq_forget_body ATTIQ_NAME(forget_body)
void attiq_forget_body(attiq_estimator *estimator);
#else
#define attiq_correct_body(estimator, correction) ((void)0)
#define attiq_reopen_body(estimator) ((void)0)
#define attiq_forget_body(estimator) ((void)0)
#endif

#endif

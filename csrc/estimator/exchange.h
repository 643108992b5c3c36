/* The gyro's bias and matrix change places with the body's momentum, dipole and inertia. Each set
 * is twelve states, so the filter is no larger for having both. */
#ifndef ATTIQ_ESTIMATOR_EXCHANGE_H
#define ATTIQ_ESTIMATOR_EXCHANGE_H

#include "estimator/dynamics.h"

#if ATTIQ_WITH_BODY
/* From the standby into the main filter, with the attitude that the body's model has carried. */
#define attiq_bring_in_body ATTIQ_NAME(bring_in_body)
void attiq_bring_in_body(attiq_estimator *estimator);

/* The other way, if the main filter holds it. The bias is left to the caller. */
#define attiq_send_out_body ATTIQ_NAME(send_out_body)
void attiq_send_out_body(attiq_estimator *estimator);

/* For a gyro whose last word stands, whatever the standby made of it. */
#define attiq_drop_dispute ATTIQ_NAME(drop_dispute)
void attiq_drop_dispute(attiq_estimator *estimator);

/* (rad/s)² per axis: the error that the wheels' samples give the rate now. */
#define attiq_reading_variance ATTIQ_NAME(reading_variance)
attiq_real attiq_reading_variance(const attiq_estimator *estimator);
#else
#define attiq_bring_in_body(estimator) ((void)0)
#define attiq_send_out_body(estimator) ((void)0)
#define attiq_drop_dispute(estimator) ((void)0)
#define attiq_reading_variance(estimator) REAL(0)
#endif

#endif

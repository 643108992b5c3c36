/* Going on without the gyro, and taking it back. */
#ifndef ATTIQ_ESTIMATOR_HANDOVER_H
#define ATTIQ_ESTIMATOR_HANDOVER_H

#include "attiq/estimator.h"

/* Only the qkf can, and not behind the front end on Earth, whose filters need the gyro. */
#define attiq_can_leave_gyro ATTIQ_NAME(can_leave_gyro)
bool attiq_can_leave_gyro(const attiq_estimator *estimator);

/* For a gyro that has fallen silent. Here and below, the covariance must be up to date. */
#define attiq_leave_silent_gyro ATTIQ_NAME(leave_silent_gyro)
void attiq_leave_silent_gyro(attiq_estimator *estimator);

/* Leaves a gyro that something speaks against, if the estimator would do better without it. */
#define attiq_review_gyro ATTIQ_NAME(review_gyro)
void attiq_review_gyro(attiq_estimator *estimator, bool is_overruled);

/* After each covariance step without it. */
#define attiq_watch_spare_gyro ATTIQ_NAME(watch_spare_gyro)
void attiq_watch_spare_gyro(attiq_estimator *estimator, const attiq_span *span);

/* Takes a calibrated sample of a gyro that is out. True if it is fit to be used again. */
#define attiq_hear_spare_gyro ATTIQ_NAME(hear_spare_gyro)
bool attiq_hear_spare_gyro(attiq_estimator *estimator, attiq_vec3 rate);

#define attiq_return_to_gyro ATTIQ_NAME(return_to_gyro)
void attiq_return_to_gyro(attiq_estimator *estimator);

#endif

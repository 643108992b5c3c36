/* How the estimator follows a motion that its model misses, while the gyro is out. */
#ifndef ATTIQ_ESTIMATOR_MANOEUVRES_H
#define ATTIQ_ESTIMATOR_MANOEUVRES_H

#include "attiq/estimator.h"
#include "monitor/evidence.h"

/* Takes each sample at the gate, and adapts the wander to it. If it shows a manoeuvre that the
 * model has missed, this widens the covariance too, and is true. */
#define attiq_follow_motion ATTIQ_NAME(follow_motion)
bool attiq_follow_motion(attiq_estimator *estimator, uint32_t sensor, const gated_sample *sample);

#endif

/* What the body may have done that neither its model nor its sensors show. The filter goes by the
 * motion that it has seen, so this is a floor under sigma, and counts toward the trust. */
#ifndef ATTIQ_ESTIMATOR_UNSEEN_H
#define ATTIQ_ESTIMATOR_UNSEEN_H

#include "estimator/dynamics.h"

/* Variances about each axis. */
typedef struct {
    attiq_real turn;
    attiq_real rate;
} unseen_motion;

/* rad/s² that the model in use may be missing, while the gyro is out. Zero if it has proved right.
 */
#define attiq_missed_acceleration ATTIQ_NAME(missed_acceleration)
attiq_real attiq_missed_acceleration(const attiq_estimator *estimator);

#define attiq_unseen_motion ATTIQ_NAME(unseen_motion)
unseen_motion attiq_unseen_motion(const attiq_estimator *estimator);

/* rad² about each axis. Under the gyro it is for the story that the body's model is right. */
static inline attiq_real motion_doubt(const attiq_estimator *estimator)
{
    if (estimator->carrier != BY_GYRO) {
        return attiq_unseen_motion(estimator).turn;
    }
#if ATTIQ_WITH_BODY
    return REAL(0.25) * vec3_square(estimator->body.standby.divergence);
#else
    return REAL(0);
#endif
}

/* rad², all axes together: what the trust rests on. */
static inline attiq_real doubted_variance(const attiq_estimator *estimator)
{
    return mat3_trace(&estimator->covariance.attitude) + (REAL(3) * motion_doubt(estimator));
}

/* Moves the floor into the covariance, before another model takes over. */
#define attiq_absorb_unseen ATTIQ_NAME(absorb_unseen)
void attiq_absorb_unseen(attiq_estimator *estimator);

#endif

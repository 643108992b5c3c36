/* While the gyro carries the attitude, a small filter of the body's model follows it. So the dipole
 * and the inertia are learnt before they are needed, and a gyro that goes wrong is contradicted at
 * once. Nothing flows back, so a wrong model cannot harm a sound gyro's estimate. */
#ifndef ATTIQ_ESTIMATOR_STANDBY_H
#define ATTIQ_ESTIMATOR_STANDBY_H

#include "estimator/dynamics.h"
#include "filters/observation.h"
#include "monitor/evidence.h"

#if ATTIQ_WITH_BODY
static inline ud_factor standby_factor(attiq_estimator *estimator)
{
    attiq_standby *const standby = &estimator->body.standby;
    return (ud_factor){standby->d, standby->u, (uint32_t)ATTIQ_STANDBY_STATES};
}

#define AGREEMENTS_TO_FOLLOW 8U

/* Whether the body's model could take over now, and so has a say. */
static inline bool is_followed(const attiq_estimator *estimator)
{
    return estimator->body.standby.agreements >= AGREEMENTS_TO_FOLLOW;
}

/* Whether it and the gyro have parted, and the other sensors have yet to decide. */
static inline bool is_in_dispute(const attiq_estimator *estimator)
{
    return is_followed(estimator) && (estimator->body.standby.disputed > REAL(0));
}

/* Starts the model afresh from the settings. */
#define attiq_start_standby ATTIQ_NAME(start_standby)
void attiq_start_standby(attiq_estimator *estimator);

/* Keeps what has been learnt, and takes the estimator's rate, of this variance per axis. */
#define attiq_seed_standby ATTIQ_NAME(seed_standby)
void attiq_seed_standby(attiq_estimator *estimator, attiq_real variance);

/* Follows a step of the gyro's, unless that `was_blind`. True if the gyro is overruled. */
#define attiq_step_standby ATTIQ_NAME(step_standby)
bool attiq_step_standby(attiq_estimator *estimator, const time_step *step, bool was_blind);

/* Takes each sample at the gate as a witness, if the two are in dispute. True if it can tell them
 * apart: it is then kept from the filter, which would bend toward it and blur the question. */
#define attiq_call_witness ATTIQ_NAME(call_witness)
bool attiq_call_witness(attiq_estimator *estimator, uint32_t sensor, const observation *measurement,
                        const gated_sample *sample);
#else
#define is_followed(estimator) false
#define is_in_dispute(estimator) false
#define attiq_step_standby(estimator, step, was_blind) false
#define attiq_call_witness(estimator, sensor, measurement, sample) false
#endif

#endif

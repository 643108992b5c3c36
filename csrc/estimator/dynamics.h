/* What both the main filter and the standby need of the body's model. */
#ifndef ATTIQ_ESTIMATOR_DYNAMICS_H
#define ATTIQ_ESTIMATOR_DYNAMICS_H

#include "attiq/estimator.h"
#include "filters/blocks.h"
#include "motion/body_step.h"
#include "motion/motion.h"

static inline bool knows_body(const attiq_estimator *estimator)
{
    return (ATTIQ_WITH_BODY != 0) && ((estimator->blocks & WITH_BODY) != 0U);
}

/* Whether the block of the motion model is now the body's, and not the gyro's. */
static inline bool holds_body(const attiq_estimator *estimator)
{
    return knows_body(estimator) && (estimator->carrier != BY_GYRO);
}

#if ATTIQ_WITH_BODY
/* A longer time, or a faster turn, than this many steps can cover leaves the attitude unknown. */
#define MOST_BODY_STEPS 64U

#define attiq_enter_dynamics ATTIQ_NAME(enter_dynamics)
void attiq_enter_dynamics(attiq_estimator *estimator);

/* Why the wheels' momentum is not known now, or ATTIQ_CAUSE_NONE. */
#define attiq_wheel_fault ATTIQ_NAME(wheel_fault)
attiq_cause attiq_wheel_fault(const attiq_estimator *estimator);

/* How many steps the body needs for that time, or zero if they are too many. */
#define attiq_body_steps ATTIQ_NAME(body_steps)
uint32_t attiq_body_steps(const attiq_estimator *estimator, attiq_vec3 bias, attiq_real duration);

/* The wheels' momentum after the first of `steps` equal ones that lead up to the clock's time. */
#define attiq_wheels_after ATTIQ_NAME(wheels_after)
attiq_vec3 attiq_wheels_after(const attiq_estimator *estimator, uint32_t steps);

/* (rad/s)²/s. Far enough below the stated torque's to add nothing, and not too far to rise again.
 */
#define attiq_least_wander ATTIQ_NAME(least_wander)
attiq_real attiq_least_wander(const attiq_estimator *estimator);

/* Describes a span of the body's motion, which has ended at that attitude and bias. */
#define attiq_describe_motion ATTIQ_NAME(describe_motion)
void attiq_describe_motion(attiq_estimator *estimator, const attiq_span *span, attiq_quat attitude,
                           attiq_vec3 bias, body_passage *motion);

/* Lets time pass for the surroundings, and flags wheels that are overdue. */
#define attiq_age_body ATTIQ_NAME(age_body)
void attiq_age_body(attiq_estimator *estimator, attiq_real duration);
#endif

#endif

/* The main filter's motion while the body's dynamics carry the attitude. */
#ifndef ATTIQ_ESTIMATOR_RIGID_H
#define ATTIQ_ESTIMATOR_RIGID_H

#include "estimator/dynamics.h"

#if ATTIQ_WITH_BODY
/* One step of the mean, in which the wheels' momentum goes steadily to `stored`. */
#define attiq_advance_body ATTIQ_NAME(advance_body)
void attiq_advance_body(attiq_estimator *estimator, attiq_vec3 stored, attiq_real duration);

/* Φ and Q for the span that has just ended. */
#define attiq_rigid_transition ATTIQ_NAME(rigid_transition)
void attiq_rigid_transition(attiq_estimator *estimator, const attiq_span *span, transition *step);

/* After a time with no model. The rate goes on from what it was, whatever the wheels did meanwhile.
 */
#define attiq_resume_dynamics ATTIQ_NAME(resume_dynamics)
void attiq_resume_dynamics(attiq_estimator *estimator);
#endif

#endif

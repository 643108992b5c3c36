/* What the model of a rigid body is told, and what it has learnt. It needs `body` in the settings:
 * without that, or in a build that lacks the dynamics, each function gives ATTIQ_UNSUPPORTED.
 *
 * At equal stamps give the wheels first, even before the gyro, and the other two last. */
#ifndef ATTIQ_BODY_H
#define ATTIQ_BODY_H

#include "attiq/health.h"

/* The wheels' angular momentum at `time`, in N m s and body axes. */
#define attiq_add_wheels ATTIQ_NAME(add_wheels)
ATTIQ_API attiq_status attiq_add_wheels(attiq_estimator *estimator, attiq_time time,
                                        attiq_vec3 momentum);

/* The magnetorquers' command from `time` until the next, in A m² and body axes. */
#define attiq_add_dipole ATTIQ_NAME(add_dipole)
ATTIQ_API attiq_status attiq_add_dipole(attiq_estimator *estimator, attiq_time time,
                                        attiq_vec3 dipole);

/* In metres and GCRF, for the torques of gravity and of the field. A sample of the role FIELD
 * brings its own, so this is for a spacecraft that has no such sensor. */
#define attiq_add_position ATTIQ_NAME(add_position)
ATTIQ_API attiq_status attiq_add_position(attiq_estimator *estimator, attiq_time time,
                                          attiq_vec3 position);

/* In the units of the settings. A sigma is zero for a part that is not learnt. */
typedef struct {
    attiq_mat3 inertia;
    attiq_vec3 dipole;
    attiq_mat3 inertia_sigma; /* kg m², of each element */
    attiq_vec3 dipole_sigma;
} attiq_body_report;

#define attiq_get_body ATTIQ_NAME(get_body)
ATTIQ_API attiq_status attiq_get_body(const attiq_estimator *estimator, attiq_body_report *report);

/* Their noise is measured, not stated, so `noise` is 1 and `error` is zero. */
#define attiq_get_wheel_health ATTIQ_NAME(get_wheel_health)
ATTIQ_API attiq_status attiq_get_wheel_health(const attiq_estimator *estimator,
                                              attiq_health *health);

#endif

/* A fix that has been checked, and turned into GCRF. */
#ifndef ATTIQ_ORBIT_FIX_H
#define ATTIQ_ORBIT_FIX_H

#include "attiq/orbit.h"
#include "orbit/point.h"

typedef struct {
    attiq_time utc;
    attiq_orbit_vector measured;
    orbit_variances stated; /* per axis */
    bool has_velocity;
} inertial_fix;

/* Keeps the position as it was given in `last_position`, by which the next is found frozen. */
#define attiq_read_fix ATTIQ_NAME(read_fix)
attiq_status attiq_read_fix(const attiq_fix *given, attiq_vec3 *last_position, inertial_fix *fix);

#endif

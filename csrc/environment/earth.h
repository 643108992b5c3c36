/* The Earth's pole, and where the models hold. */
#ifndef ATTIQ_ENVIRONMENT_EARTH_H
#define ATTIQ_ENVIRONMENT_EARTH_H

#include "attiq/environment.h"
#include "environment/calendar.h"
#include "math/quaternion.h"

/* rad: the size of what attiq_earth_attitude leaves out. */
#define FRAME_SIGMA REAL(5e-5)

/* In GCRF, to the first order of its small tilt. */
static inline attiq_vec3 earth_pole(attiq_time utc)
{
    const attiq_real t = julian_centuries(utc);
    return (attiq_vec3){REAL(9.716597e-3) * t, REAL(-1.08634e-4) * (t * t), REAL(1)};
}

/* Turns GCRF's z onto that pole. It is not of unit length. */
static inline attiq_quat earth_tilt(attiq_time utc)
{
    const attiq_vec3 pole = earth_pole(utc);
    return quat_flush((attiq_quat){-pole.y, pole.x, REAL(0), REAL(2)});
}

/* False also for NaN, and for a position in kilometres. */
static inline bool is_near_earth(attiq_vec3 position)
{
    return real_within(vec3_square(position), REAL(6.3e6 * 6.3e6), REAL(1e9 * 1e9));
}

#endif

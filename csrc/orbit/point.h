/* A position and a velocity with their covariance: the steps of a Kalman filter. */
#ifndef ATTIQ_ORBIT_POINT_H
#define ATTIQ_ORBIT_POINT_H

#include "orbit/gravity.h"

#define POINT_STATES 6U
#define FIRST_POSITION 0U
#define FIRST_VELOCITY 3U

typedef struct {
    attiq_real position, velocity;
} orbit_variances;

/* With independent errors, of these variances per axis. */
#define attiq_point_start ATTIQ_NAME(point_start)
void attiq_point_start(attiq_orbit_point *point, attiq_time utc, const attiq_orbit_vector *mean,
                       orbit_variances each);

/* Of all axes together, after a time `ahead` that is too short for gravity to change them. */
#define attiq_point_variances ATTIQ_NAME(point_variances)
orbit_variances attiq_point_variances(const attiq_orbit_point *point, attiq_real ahead);

/* One step, under a white acceleration of that density per axis. */
#define attiq_point_advance ATTIQ_NAME(point_advance)
void attiq_point_advance(const attiq_orbit_point *from, attiq_vec3 pole, attiq_time utc,
                         attiq_real density, attiq_orbit_point *to);

/* Takes in a measurement of the three states from `first` on. */
#define attiq_point_measure ATTIQ_NAME(point_measure)
void attiq_point_measure(attiq_orbit_point *point, uint32_t first, attiq_vec3 innovation,
                         attiq_real variance);

#endif

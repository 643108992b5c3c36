/* Mean elements for SGP4, as a TLE or an OMM gives them. */
#ifndef ATTIQ_ELEMENTS_H
#define ATTIQ_ELEMENTS_H

#include "attiq/types.h"

/* The angles are in radians, and in TEME. */
typedef struct {
    attiq_time epoch;     /* Unix time */
    uint32_t mean_motion; /* in 1e-8 revolutions a day: a TLE's digits, which float32 cannot hold */
    attiq_real eccentricity;
    attiq_real inclination;
    attiq_real node;    /* its right ascension */
    attiq_real perigee; /* its argument */
    attiq_real mean_anomaly;
    attiq_real drag; /* B*, per radius of the Earth */
} attiq_elements;

#endif

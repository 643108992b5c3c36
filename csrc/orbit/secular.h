/* SGP4's mean elements at a time: the secular effects of gravity and drag. */
#ifndef ATTIQ_ORBIT_SECULAR_H
#define ATTIQ_ORBIT_SECULAR_H

#include "attiq/orbit_state.h"
#include "math/trig.h"

/* WGS-72: the radius in metres, √GM, J₂/2 and -J₃/k₂. */
#define SGP4_RADIUS REAL(6378135)
#define SGP4_KE REAL(0.07436691613317342)
#define SGP4_K2 REAL(5.41308e-4)
#define SGP4_A30_OVER_K2 REAL(2.53881e-6 / 5.41308e-4)

typedef struct {
    attiq_real axis;
    attiq_real eccentricity;
    sin_cos inclination;
    attiq_real node;
    attiq_real perigee;
    attiq_real latitude; /* the mean anomaly and the argument of perigee together */
    attiq_real dragged;  /* the part of that which is due to drag */
} drifted_elements;

/* ATTIQ_OK, ATTIQ_DEEP_SPACE or ATTIQ_DECAYED. */
#define attiq_drift_elements ATTIQ_NAME(drift_elements)
attiq_status attiq_drift_elements(const attiq_elements *elements, attiq_time utc,
                                  drifted_elements *mean);

#endif

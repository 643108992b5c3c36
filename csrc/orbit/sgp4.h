/* Near-Earth SGP4 (Hoots and Roehrich 1980), as revised by Vallado, Crawford, Hujsak and Kelso
 * (2006). Inside it, lengths are in the Earth's radii of WGS-72, and times are in minutes. */
#ifndef ATTIQ_ORBIT_SGP4_H
#define ATTIQ_ORBIT_SGP4_H

#include "attiq/orbit.h"

/* ATTIQ_OK, ATTIQ_DEEP_SPACE, ATTIQ_DECAYED, or ATTIQ_NO_ORBIT if there are no elements or they
 * are too old. */
#define attiq_sgp4_estimate ATTIQ_NAME(sgp4_estimate)
attiq_status attiq_sgp4_estimate(const attiq_elements *elements, attiq_time utc,
                                 attiq_orbit_estimate *found);

/* m: the sigma of elements at their epoch, and so the least that they ever have. */
#define FRESH_SIGMA REAL(1500)

#endif

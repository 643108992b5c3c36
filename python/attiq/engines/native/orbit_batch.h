/* The orbit over arrays. */
#ifndef ATTIQ_ORBIT_BATCH_H
#define ATTIQ_ORBIT_BATCH_H

#include "attiq/orbit.h"

typedef struct {
    attiq_orbit_estimate estimate;
    uint32_t status;
    uint32_t fix_status;
} attiq_orbit_row;

/* Adds each fix that is present, and locates the spacecraft at its time. No call is left pending.
 */
void attiq_orbit_follow(attiq_orbit *orbit, const attiq_fix *fixes, const bool *present,
                        size_t rows, attiq_orbit_row *results);

#endif

/* The orbit, as far as it is of use to an estimator. */
#ifndef ATTIQ_ESTIMATOR_IN_ORBIT_H
#define ATTIQ_ESTIMATOR_IN_ORBIT_H

#include "attiq/in_orbit.h"
#include "math/scalar.h"

/* m. In low orbit the field turns by about 0.15° over this distance, and its model is no better. */
#define SAME_PLACE REAL(1e4)

/* Whether a sample with no position is refused for that. The Sun needs none. */
static inline bool waits_for_orbit(const attiq_vector_settings *settings,
                                   const attiq_vector_sample *sample)
{
    return (settings->role == (uint32_t)ATTIQ_ROLE_FIELD) && settings->sensor.enabled &&
           !sample->invalid;
}

/* False if the orbit has no position for that time on the estimator's clock. */
#define attiq_find_place ATTIQ_NAME(find_place)
bool attiq_find_place(const attiq_estimator *estimator, attiq_orbit *orbit, attiq_time time,
                      attiq_orbit_estimate *place);

#endif

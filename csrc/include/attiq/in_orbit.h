/* An estimator that takes its position from an attiq_orbit. It needs ATTIQ_WITH_ORBIT.
 *
 * Times are on the estimator's clock, which `utc_offset` in its settings relates to the orbit's. */
#ifndef ATTIQ_IN_ORBIT_H
#define ATTIQ_IN_ORBIT_H

#include "attiq/estimator.h"
#include "attiq/orbit.h"
#include "attiq/photodiodes.h"

/* As attiq_orbit_add_fix. A refusal also raises ATTIQ_FLAG_POSITION. */
#define attiq_add_fix ATTIQ_NAME(add_fix)
ATTIQ_API attiq_status attiq_add_fix(attiq_estimator *estimator, attiq_orbit *orbit,
                                     const attiq_fix *fix);

/* As attiq_add_vector_with_sigma, to which it hands any role but FIELD and SUN. Those two get the
 * position at which the sample was taken, and do not need its reference. The position's sigma
 * counts as a lasting error of the field. If the orbit has no position, the Sun is still used; a
 * field gives ATTIQ_NO_ORBIT and raises ATTIQ_FLAG_POSITION. */
#define attiq_add_vector_in_orbit ATTIQ_NAME(add_vector_in_orbit)
ATTIQ_API attiq_status attiq_add_vector_in_orbit(attiq_estimator *estimator, attiq_orbit *orbit,
                                                 uint32_t vector, const attiq_vector_sample *sample,
                                                 attiq_real sigma);

/* As attiq_add_photodiodes, with the orbit's position in place of the scan's. */
#define attiq_add_photodiodes_in_orbit ATTIQ_NAME(add_photodiodes_in_orbit)
ATTIQ_API attiq_status attiq_add_photodiodes_in_orbit(attiq_estimator *estimator,
                                                      attiq_orbit *orbit, const attiq_scan *scan);

/* As attiq_add_position of attiq/body.h, or ATTIQ_NO_ORBIT. */
#define attiq_add_position_in_orbit ATTIQ_NAME(add_position_in_orbit)
ATTIQ_API attiq_status attiq_add_position_in_orbit(attiq_estimator *estimator, attiq_orbit *orbit,
                                                   attiq_time time);

#endif

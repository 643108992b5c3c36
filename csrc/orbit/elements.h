/* The uploaded elements, as a second opinion on the fixes. */
#ifndef ATTIQ_ORBIT_ELEMENTS_H
#define ATTIQ_ORBIT_ELEMENTS_H

#include "orbit/fix.h"

/* Replaces `found` if the elements are surer. `status` says whether it holds an estimate, and what
 * is returned says so again. */
#define attiq_elements_improve ATTIQ_NAME(elements_improve)
attiq_status attiq_elements_improve(const attiq_orbit *orbit, attiq_time utc, attiq_status status,
                                    attiq_orbit_estimate *found);

#define attiq_elements_deny ATTIQ_NAME(elements_deny)
bool attiq_elements_deny(const attiq_orbit *orbit, const inertial_fix *fix);

/* Now and then, measures how far they are from the trusted track. */
#define attiq_elements_review ATTIQ_NAME(elements_review)
void attiq_elements_review(attiq_orbit *orbit);

#endif

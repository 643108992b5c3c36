/* Carries a track from its latest fix to another time. */
#ifndef ATTIQ_ORBIT_BRIDGE_H
#define ATTIQ_ORBIT_BRIDGE_H

#include "orbit/noise.h"

/* Whether the track has a fix within 14 days of that time. */
#define attiq_bridge_reaches ATTIQ_NAME(bridge_reaches)
bool attiq_bridge_reaches(const attiq_track *track, attiq_time utc);

/* These two move the cursor. They give ATTIQ_OK, ATTIQ_PENDING or ATTIQ_NO_ORBIT. */
#define attiq_bridge_point ATTIQ_NAME(bridge_point)
attiq_status attiq_bridge_point(attiq_track *track, attiq_time utc, attiq_orbit_point *point);

#define attiq_bridge_estimate ATTIQ_NAME(bridge_estimate)
attiq_status attiq_bridge_estimate(attiq_track *track, attiq_time utc, attiq_orbit_estimate *found);

/* Gives a track of one position the velocity that takes it to this fix. False if the two are too
 * far apart in time for that. */
#define attiq_bridge_aim ATTIQ_NAME(bridge_aim)
bool attiq_bridge_aim(attiq_track *track, const inertial_fix *fix);

#endif

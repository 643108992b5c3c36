/* A Kalman filter for the orbit that one run of fixes describes. */
#ifndef ATTIQ_ORBIT_TRACK_H
#define ATTIQ_ORBIT_TRACK_H

#include "orbit/bridge.h"

/* How much further than its sigmas a fix may be from the track. */
typedef struct {
    attiq_real distance;
    attiq_real acceleration;
} track_slack;

#define attiq_track_clear ATTIQ_NAME(track_clear)
void attiq_track_clear(attiq_track *track);

/* Starts again from this fix, with the levels of noise that `teacher` has learnt. */
#define attiq_track_seed ATTIQ_NAME(track_seed)
void attiq_track_seed(attiq_track *track, const inertial_fix *fix, attiq_track_noise teacher);

/* ATTIQ_OK if the fix fits. Otherwise ATTIQ_OUTLIER, ATTIQ_PENDING, or ATTIQ_NO_ORBIT if
 * the track knows nothing of that time. The stamp must not be that of the latest fix. */
#define attiq_track_offer ATTIQ_NAME(track_offer)
attiq_status attiq_track_offer(attiq_track *track, const inertial_fix *fix, track_slack slack);

#endif

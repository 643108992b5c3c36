/* The fixes that the trusted track refuses make a second track. This decides between the two. */
#ifndef ATTIQ_ORBIT_RIVAL_H
#define ATTIQ_ORBIT_RIVAL_H

#include "orbit/track.h"

/* s of calm, after which the rival is the likelier story. */
#define LEADING_TIME REAL(240)

static inline bool rival_leads(const attiq_orbit *orbit)
{
    return (orbit->rival.fixes >= AGREEING_FIXES) && (orbit->calm >= LEADING_TIME);
}

/* One refused fix is taken for a wild one, unless the other story rests on no more. */
static inline bool rival_is_credible(const attiq_orbit *orbit)
{
    const bool is_even = (orbit->rival.fixes == 1U) && (orbit->trusted.fixes == 1U);
    return (is_even || (orbit->rival.fixes >= 2U)) && !orbit->is_displaced;
}

#define attiq_rival_drop ATTIQ_NAME(rival_drop)
void attiq_rival_drop(attiq_orbit *orbit);

/* Adds a fix to the rival, or starts the rival again from it. */
#define attiq_rival_follow ATTIQ_NAME(rival_follow)
void attiq_rival_follow(attiq_orbit *orbit, const inertial_fix *fix);

/* After the rival has taken a fix, whose forerunner was at `previous`. True if it is believed. */
#define attiq_rival_judge ATTIQ_NAME(rival_judge)
bool attiq_rival_judge(attiq_orbit *orbit, attiq_time previous);

#endif

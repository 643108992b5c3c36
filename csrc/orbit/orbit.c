#include "orbit/elements.h"
#include "orbit/rival.h"

/* m. Until a track has learnt how its fixes scatter, they may be rounded to kilometres. */
#define YOUNG_DISTANCE REAL(3e3)

void attiq_orbit_start(attiq_orbit *orbit)
{
    static const attiq_orbit unknown = {0};
    *orbit = unknown;
    attiq_track_clear(&orbit->trusted);
    attiq_track_clear(&orbit->rival);
}

static track_slack slack_of(const attiq_track *track)
{
    return (track->fixes < SETTLED_FIXES) ? (track_slack){YOUNG_DISTANCE, CRUDE_ACCELERATION}
                                          : (track_slack){REAL(0), REAL(0)};
}

/* A track that has lost the spacecraft starts again, but not from a stamp that jumps, nor from a
 * fix that the elements deny. */
static attiq_status offer_to_trusted(attiq_orbit *orbit, const inertial_fix *fix)
{
    attiq_track *const trusted = &orbit->trusted;
    const attiq_status status = attiq_track_offer(trusted, fix, slack_of(trusted));
    if (status != ATTIQ_NO_ORBIT) {
        return status;
    }
    if ((trusted->fixes > 0U) && !attiq_bridge_reaches(trusted, fix->utc)) {
        return ATTIQ_BAD_TIME;
    }
    if (attiq_elements_deny(orbit, fix)) {
        return ATTIQ_OUTLIER;
    }
    attiq_track_seed(trusted, fix, trusted->noise);
    return ATTIQ_OK;
}

static attiq_status place_fix(attiq_orbit *orbit, const inertial_fix *fix)
{
    const attiq_time previous = orbit->rival.latest.utc;
    const track_slack none = {REAL(0), REAL(0)};
    if ((orbit->rival.fixes >= AGREEING_FIXES) &&
        (attiq_track_offer(&orbit->rival, fix, none) == ATTIQ_OK)) {
        return attiq_rival_judge(orbit, previous) ? ATTIQ_OK : ATTIQ_OUTLIER;
    }
    const attiq_status status = offer_to_trusted(orbit, fix);
    if (status == ATTIQ_OK) {
        attiq_rival_drop(orbit);
    }
    if ((status == ATTIQ_OK) || (status == ATTIQ_PENDING)) {
        return status;
    }
    attiq_rival_follow(orbit, fix);
    return attiq_rival_judge(orbit, previous) ? ATTIQ_OK : status;
}

static bool is_latest_stamp(const attiq_track *track, attiq_time utc)
{
    return (track->fixes > 0U) && (track->latest.utc == utc);
}

attiq_status attiq_orbit_add_fix(attiq_orbit *orbit, const attiq_fix *fix)
{
    if (is_latest_stamp(&orbit->trusted, fix->utc) || is_latest_stamp(&orbit->rival, fix->utc)) {
        return ATTIQ_BAD_TIME;
    }
    inertial_fix inertial;
    attiq_vec3 position = orbit->last_position;
    attiq_status status = attiq_read_fix(fix, &position, &inertial);
    if (status == ATTIQ_OK) {
        status = place_fix(orbit, &inertial);
    }
    if (status == ATTIQ_OK) {
        attiq_elements_review(orbit);
    }
    if (status != ATTIQ_PENDING) {
        orbit->last_position = position;
    }
    return status;
}

static attiq_orbit_estimate covering(attiq_orbit_estimate chosen, const attiq_orbit_estimate *other)
{
    const attiq_real apart = vec3_square(vec3_subtract(other->position, chosen.position));
    attiq_orbit_estimate wider = chosen;
    wider.sigma = real_sqrt((chosen.sigma * chosen.sigma) + apart);
    return wider;
}

/* The rival is heard if it is credible, or if nothing else places the spacecraft. */
attiq_status attiq_orbit_locate(attiq_orbit *orbit, attiq_time utc, attiq_orbit_estimate *found)
{
    attiq_orbit_estimate usual;
    attiq_orbit_estimate other;
    const attiq_status bridged = attiq_bridge_estimate(&orbit->trusted, utc, &usual);
    const attiq_status status = attiq_elements_improve(orbit, utc, bridged, &usual);
    const bool is_heard = (status != ATTIQ_OK) || rival_is_credible(orbit);
    const attiq_status rival =
        is_heard ? attiq_bridge_estimate(&orbit->rival, utc, &other) : ATTIQ_NO_ORBIT;
    if ((status == ATTIQ_PENDING) || (rival == ATTIQ_PENDING)) {
        return ATTIQ_PENDING;
    }
    if (rival != ATTIQ_OK) {
        if (status == ATTIQ_OK) {
            *found = usual;
        }
        return status;
    }
    if (status != ATTIQ_OK) {
        *found = other;
    } else {
        *found = rival_leads(orbit) ? covering(other, &usual) : covering(usual, &other);
    }
    return ATTIQ_OK;
}

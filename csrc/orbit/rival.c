/* Fixes that are displaced from the true orbit fall as the true orbit does, so their track shows an
 * unmodelled acceleration equal to the tide between the two. A true orbit shows none. */
#include "orbit/rival.h"

#include "environment/earth.h"

/* The rival follows almost anything: m, and a share of gravity. */
#define RIVAL_DISTANCE REAL(2e4)
#define RIVAL_ACCELERATION REAL(0.2)

/* The χ² that the tide must have before its absence counts. */
#define DECISIVE REAL(900)

void attiq_rival_drop(attiq_orbit *orbit)
{
    if (orbit->rival.fixes > 0U) {
        attiq_track_clear(&orbit->rival);
    }
    orbit->rivalry = REAL(0);
    orbit->calm = REAL(0);
    orbit->is_displaced = false;
}

void attiq_rival_follow(attiq_orbit *orbit, const inertial_fix *fix)
{
    const track_slack slack = {RIVAL_DISTANCE,
                               RIVAL_ACCELERATION * local_gravity(fix->measured.position)};
    if (attiq_track_offer(&orbit->rival, fix, slack) != ATTIQ_OK) {
        attiq_rival_drop(orbit);
        attiq_track_seed(&orbit->rival, fix, orbit->trusted.noise);
    }
}

static bool shows_tide(const attiq_orbit *orbit, attiq_vec3 tidal)
{
    const attiq_track_noise *const noise = &orbit->rival.noise;
    const attiq_real square = vec3_square(tidal);
    const attiq_vec3 rest = vec3_subtract(unmodelled_acceleration(noise), tidal);
    return (square > (REAL(9) * orbit->trusted.noise.stray)) &&
           (square < (REAL(16) * noise->stray)) && (vec3_square(rest) < (REAL(0.5) * square));
}

static bool lacks_tide(const attiq_track_noise *noise, attiq_vec3 tidal)
{
    const attiq_real square = vec3_square(tidal);
    return ((square * noise->information) > DECISIVE) &&
           ((REAL(64) * vec3_square(unmodelled_acceleration(noise))) < square);
}

static bool is_calm(const attiq_orbit *orbit)
{
    const attiq_real allowed =
        (CRUDE_ACCELERATION * CRUDE_ACCELERATION) + (REAL(4) * orbit->trusted.noise.stray);
    return !orbit->is_displaced && (orbit->rival.noise.stray <= allowed);
}

/* Weighs the rival against the trusted track's estimate for the same time. */
static bool prevails(attiq_orbit *orbit, const attiq_orbit_estimate *bridged, attiq_time previous)
{
    const attiq_orbit_point *const point = &orbit->rival.latest;
    const attiq_vec3 position = point->mean.position;
    const attiq_vec3 pole = earth_pole(point->utc);
    const attiq_vec3 tidal = vec3_flush(
        vec3_subtract(attiq_gravity_at(pole, bridged->position), attiq_gravity_at(pole, position)));
    const attiq_real elapsed = real_abs(real_seconds(time_between(previous, point->utc)));
    orbit->is_displaced = shows_tide(orbit, tidal);
    orbit->rivalry += elapsed;
    orbit->calm = is_calm(orbit) ? (orbit->calm + elapsed) : REAL(0);

    const attiq_real apart = real_sqrt(vec3_square(vec3_subtract(position, bridged->position)));
    if ((apart <= bridged->sigma) && (orbit->rivalry >= LEADING_TIME)) {
        orbit->rival.noise.displacement = apart;
        return true;
    }
    return (orbit->calm >= radian_time(position)) ||
           (is_calm(orbit) && lacks_tide(&orbit->rival.noise, tidal));
}

static bool outnumbers(const attiq_orbit *orbit)
{
    return (orbit->rival.fixes > orbit->trusted.fixes) && (orbit->trusted.noise.clean < CLEAN_TIME);
}

bool attiq_rival_judge(attiq_orbit *orbit, attiq_time previous)
{
    if (orbit->rival.fixes < AGREEING_FIXES) {
        return false;
    }
    attiq_orbit_estimate bridged;
    const attiq_status status =
        attiq_bridge_estimate(&orbit->trusted, orbit->rival.latest.utc, &bridged);
    if ((status == ATTIQ_NO_ORBIT) || outnumbers(orbit) ||
        ((status == ATTIQ_OK) && prevails(orbit, &bridged, previous))) {
        orbit->trusted = orbit->rival;
        attiq_rival_drop(orbit);
        return true;
    }
    return rival_leads(orbit);
}

#include "orbit/track.h"

#include "math/counts.h"

/* The largest squared miss, over its variance on all axes together. */
#define TRACK_GATE REAL(20)

/* s: a slack in position, over the slack in velocity that goes with it. */
#define SLACK_TIME REAL(100)

/* rad of the orbit. Fixes that are closer are only checked: steps so short round the same way each
 * time in float32, which would pass for a force. */
#define SHORTEST_ANGLE REAL(5e-4)

void attiq_track_clear(attiq_track *track)
{
    static const attiq_track empty = {0};
    *track = empty;
    attiq_point_start(&track->latest, 0, &empty.latest.mean, (orbit_variances){REAL(1), REAL(1)});
    track->cursor = track->latest;
}

void attiq_track_seed(attiq_track *track, const inertial_fix *fix, attiq_track_noise teacher)
{
    attiq_track_clear(track);
    track->noise.position_scatter = teacher.position_scatter;
    track->noise.velocity_scatter = teacher.velocity_scatter;
    track->noise.stray = teacher.stray;
    track->noise.clean = teacher.clean;
    attiq_orbit_vector mean = fix->measured;
    orbit_variances each = fix_variances(&track->noise, fix);
    if (!fix->has_velocity) {
        const attiq_real sigma = REAL(0.5) * escape_speed(mean.position);
        mean.velocity = vec3_all(REAL(0));
        each.velocity = sigma * sigma;
    }
    attiq_point_start(&track->latest, fix->utc, &mean, each);
    track->cursor = track->latest;
    track->fixes = 1U;
    track->has_velocity = fix->has_velocity;
}

static bool is_within(attiq_vec3 miss, attiq_real own, attiq_real each, attiq_real slack)
{
    return real_sqrt(vec3_square(miss)) <=
           (real_sqrt(TRACK_GATE * (own + (REAL(3) * each))) + slack);
}

static bool fits(const attiq_track *track, const inertial_fix *fix, track_slack slack,
                 attiq_real elapsed)
{
    const attiq_orbit_vector miss = orbit_vector_between(&track->latest.mean, &fix->measured);
    const orbit_variances own = attiq_point_variances(&track->latest, REAL(0));
    const orbit_variances each = fix_variances(&track->noise, fix);
    const attiq_real speed = slack.acceleration * real_abs(elapsed);
    return is_within(miss.position, own.position, each.position,
                     slack.distance + (speed * real_abs(elapsed))) &&
           (!fix->has_velocity || is_within(miss.velocity, own.velocity, each.velocity,
                                            (slack.distance / SLACK_TIME) + speed));
}

static void measure_fix(attiq_track *track, const inertial_fix *fix)
{
    attiq_orbit_point *const point = &track->latest;
    const orbit_variances each = fix_variances(&track->noise, fix);
    attiq_point_measure(point, FIRST_POSITION,
                        vec3_subtract(fix->measured.position, point->mean.position), each.position);
    if (fix->has_velocity) {
        attiq_point_measure(point, FIRST_VELOCITY,
                            vec3_subtract(fix->measured.velocity, point->mean.velocity),
                            each.velocity);
    }
    track->noise.residual = orbit_vector_between(&point->mean, &fix->measured);
    if (!fix->has_velocity) {
        track->noise.residual.velocity = vec3_all(REAL(0));
    }
}

/* False if what results is no orbit. */
static bool absorb_fix(attiq_track *track, const inertial_fix *fix, attiq_real elapsed)
{
    attiq_learn_scatter(track, fix, elapsed);
    const attiq_vec3 predicted = track->latest.mean.velocity;
    const attiq_real before = attiq_point_variances(&track->latest, REAL(0)).velocity;
    measure_fix(track, fix);
    const attiq_real after = attiq_point_variances(&track->latest, REAL(0)).velocity;
    const attiq_real gained = real_max(before - after, REAL(1e-5) * before);
    attiq_learn_acceleration(track, vec3_subtract(track->latest.mean.velocity, predicted),
                             gained / REAL(3), elapsed);
    track->cursor = track->latest;
    track->fixes = count_up(track->fixes, SETTLED_FIXES);
    track->has_velocity = true;
    return attiq_could_orbit(&track->latest.mean, REAL(3) * real_sqrt(after));
}

static bool is_too_soon(const attiq_track *track, attiq_real elapsed)
{
    return (track->fixes >= SETTLED_FIXES) &&
           (real_abs(elapsed) < (SHORTEST_ANGLE * radian_time(track->latest.mean.position)));
}

static attiq_status predict_fix(attiq_track *track, const inertial_fix *fix,
                                attiq_orbit_point *point)
{
    if (track->has_velocity) {
        return attiq_bridge_point(track, fix->utc, point);
    }
    attiq_track aimed = *track;
    return attiq_bridge_aim(&aimed, fix) ? attiq_bridge_point(&aimed, fix->utc, point)
                                         : ATTIQ_NO_ORBIT;
}

attiq_status attiq_track_offer(attiq_track *track, const inertial_fix *fix, track_slack slack)
{
    if (!attiq_bridge_reaches(track, fix->utc)) {
        return ATTIQ_NO_ORBIT;
    }
    const attiq_real elapsed = real_seconds(time_between(track->latest.utc, fix->utc));
    attiq_track next = *track;
    const attiq_status status = predict_fix(track, fix, &next.latest);
    if (status != ATTIQ_OK) {
        return status;
    }
    if (!fits(&next, fix, slack, elapsed)) {
        return ATTIQ_OUTLIER;
    }
    if (is_too_soon(track, elapsed)) {
        return ATTIQ_OK;
    }
    if (!absorb_fix(&next, fix, elapsed)) {
        return ATTIQ_OUTLIER;
    }
    *track = next;
    return ATTIQ_OK;
}

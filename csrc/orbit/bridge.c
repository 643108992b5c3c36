#include "orbit/bridge.h"

#include "environment/earth.h"

#define STEP_ANGLE REAL(0.0625)
#define LONGEST_STRIDE REAL(3600)
#define STEPS_PER_CALL 288U
#define LONGEST_BRIDGE REAL(14.0 * 86400.0)

/* s for which a position with no velocity is of use. */
#define LONE_POSITION_TIME REAL(10)

/* A sigma beyond this share of the radius places the spacecraft nowhere. */
#define LARGEST_SHARE REAL(0.25)

#define AIMING_ANGLE REAL(1.25)
#define AIMING_ROUNDS 8U
#define AIMING_STEPS 8U

static attiq_real seconds_to(const attiq_orbit_point *point, attiq_time utc)
{
    return real_seconds(time_between(point->utc, utc));
}

/* Wraps as time_between does. */
static attiq_time time_after(attiq_time utc, attiq_time duration)
{
    return time_between(-duration, utc);
}

bool attiq_bridge_reaches(const attiq_track *track, attiq_time utc)
{
    return (track->fixes > 0U) && (real_abs(seconds_to(&track->latest, utc)) <= LONGEST_BRIDGE);
}

static uint32_t step_seconds(const attiq_orbit_point *point)
{
    const attiq_real step = STEP_ANGLE * radian_time(point->mean.position);
    return (uint32_t)real_min(real_max(step, REAL(1)), LONGEST_STRIDE);
}

static bool is_placed(attiq_vec3 position, attiq_real variance)
{
    return is_aloft(position) &&
           real_within(variance, REAL(0), (LARGEST_SHARE * LARGEST_SHARE) * vec3_square(position));
}

/* In the middle of the step from the cursor to that time. */
static attiq_real density_toward(const attiq_track *track, attiq_time utc)
{
    const attiq_real age =
        seconds_to(&track->latest, utc) - (REAL(0.5) * seconds_to(&track->cursor, utc));
    return attiq_acceleration_density(&track->noise, track->cursor.mean.position, age);
}

/* The sigma of a lone position is no limit, since the next position will fix the velocity. */
static attiq_status advance_cursor(const attiq_track *track, attiq_time utc, attiq_orbit_point *to)
{
    attiq_point_advance(&track->cursor, earth_pole(utc), utc, density_toward(track, utc), to);
    const attiq_real variance =
        track->has_velocity ? attiq_point_variances(to, REAL(0)).position : REAL(0);
    return is_placed(to->mean.position, variance) ? ATTIQ_OK : ATTIQ_NO_ORBIT;
}

/* The cursor only moves away from the fix, so that the order of the calls adds no error. */
static bool has_overshot(const attiq_track *track, attiq_time utc)
{
    const attiq_real left = seconds_to(&track->cursor, utc);
    const attiq_real age = seconds_to(&track->latest, track->cursor.utc);
    return ((left * age) < REAL(0)) && (real_abs(left) > REAL(step_seconds(&track->cursor)));
}

/* Brings the cursor within a step of that time. */
static attiq_status approach(attiq_track *track, attiq_time utc)
{
    if (!attiq_bridge_reaches(track, utc)) {
        return ATTIQ_NO_ORBIT;
    }
    if (has_overshot(track, utc)) {
        track->cursor = track->latest;
    }
    for (uint32_t count = 0U; count < STEPS_PER_CALL; count++) {
        const attiq_real left = seconds_to(&track->cursor, utc);
        const uint32_t seconds = step_seconds(&track->cursor);
        if (real_abs(left) <= REAL(seconds)) {
            return ATTIQ_OK;
        }
        const attiq_time step = (attiq_time)seconds * 1000000000;
        const attiq_time end = time_after(track->cursor.utc, (left < REAL(0)) ? -step : step);
        attiq_orbit_point next;
        if (advance_cursor(track, end, &next) != ATTIQ_OK) {
            return ATTIQ_NO_ORBIT;
        }
        track->cursor = next;
    }
    return ATTIQ_PENDING;
}

attiq_status attiq_bridge_point(attiq_track *track, attiq_time utc, attiq_orbit_point *point)
{
    const attiq_status status = approach(track, utc);
    return (status == ATTIQ_OK) ? advance_cursor(track, utc, point) : status;
}

/* Of the errors that no number of fixes averages away. Those that scatter may be biased too. */
static attiq_real shared_variance(const attiq_track *track)
{
    const attiq_track_noise *const noise = &track->noise;
    const attiq_real frame = (FRAME_SIGMA * FRAME_SIGMA) * vec3_square(track->cursor.mean.position);
    const attiq_real bias =
        real_max(REAL(3) * noise->position_scatter, vec3_square(noise->residual.position));
    return (frame + bias) + (noise->displacement * noise->displacement);
}

static attiq_real variance_at(const attiq_track *track, attiq_time utc)
{
    const attiq_real left = seconds_to(&track->cursor, utc);
    const attiq_real walk = (density_toward(track, utc) * real_abs(left)) * (left * left);
    return (attiq_point_variances(&track->cursor, left).position + walk) + shared_variance(track);
}

attiq_status attiq_bridge_estimate(attiq_track *track, attiq_time utc, attiq_orbit_estimate *found)
{
    const bool is_known =
        track->has_velocity || (real_abs(seconds_to(&track->latest, utc)) <= LONE_POSITION_TIME);
    const attiq_status status = is_known ? approach(track, utc) : ATTIQ_NO_ORBIT;
    if (status != ATTIQ_OK) {
        return status;
    }
    flight_step step;
    attiq_fly(earth_pole(utc), &track->cursor.mean, seconds_to(&track->cursor, utc), &step);
    const attiq_real variance = variance_at(track, utc);
    if (!is_placed(step.end.position, variance)) {
        return ATTIQ_NO_ORBIT;
    }
    *found = (attiq_orbit_estimate){step.end.position,
                                    track->has_velocity ? step.end.velocity : vec3_all(REAL(0)),
                                    real_sqrt(variance), (uint32_t)ATTIQ_FROM_FIXES};
    return ATTIQ_OK;
}

static attiq_vec3 position_after(attiq_vec3 pole, attiq_orbit_vector start, attiq_real duration)
{
    attiq_orbit_vector state = start;
    for (uint32_t count = 0U; count < AIMING_STEPS; count++) {
        flight_step step;
        attiq_fly(pole, &state, duration / REAL(AIMING_STEPS), &step);
        state = step.end;
    }
    return state.position;
}

static attiq_vec3 no_faster_than(attiq_vec3 velocity, attiq_real limit)
{
    const attiq_real speed = real_sqrt(vec3_square(velocity));
    return vec3_flush(vec3_scale(velocity, limit / real_max(speed, limit)));
}

/* Lambert's problem, by shooting. */
bool attiq_bridge_aim(attiq_track *track, const inertial_fix *fix)
{
    attiq_orbit_vector start = track->latest.mean;
    const attiq_real duration = seconds_to(&track->latest, fix->utc);
    if (real_abs(duration) > (AIMING_ANGLE * radian_time(start.position))) {
        return false;
    }
    const attiq_vec3 pole = earth_pole(fix->utc);
    const attiq_real limit = escape_speed(start.position);
    attiq_vec3 reached = vec3_add_scaled(start.position, attiq_gravity_at(pole, start.position),
                                         REAL(0.5) * (duration * duration));
    start.velocity = vec3_all(REAL(0));
    for (uint32_t round = 0U; round < AIMING_ROUNDS; round++) {
        const attiq_vec3 miss = vec3_subtract(fix->measured.position, reached);
        start.velocity =
            no_faster_than(vec3_add_scaled(start.velocity, miss, REAL(1) / duration), limit);
        reached = position_after(pole, start, duration);
    }
    if (!is_aloft(reached)) {
        return false;
    }
    track->latest.mean = start;
    track->cursor = track->latest;
    return true;
}

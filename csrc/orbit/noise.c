#include "orbit/noise.h"

/* m²/s³: the Sun and the Moon; the rest of the Earth's field, at its surface; drag at 200 km. */
#define THIRD_BODY_DENSITY REAL(1e-6)
#define HARMONICS_DENSITY REAL(2e-5)
#define DRAG_DENSITY REAL(1e-3)
#define DRAG_HEIGHT REAL(2e5)

/* s. Between close fixes a stray acceleration counts as noise that stays the same for so long. */
#define STRAY_TIME REAL(20)

/* The acceleration is averaged over this part of a radian of the orbit. */
#define AVERAGING_ANGLE REAL(0.125)

/* The χ² from which it is believed, and the largest share of gravity that it can be. */
#define SIGNIFICANT REAL(25)
#define LARGEST_STRAY REAL(0.3)

/* s. Fixes that are further apart than this say little of each other's scatter. */
#define SCATTER_TIME REAL(300)

/* m²/s⁴. A true orbit strays by less. */
#define CLEAN_STRAY REAL(1e-6)

/* m/s. A faster creep is refused, and so displaces nothing. */
#define FASTEST_CREEP REAL(100)

#define LARGEST_SCATTER REAL(1e12)

static attiq_real eighth_power(attiq_real x)
{
    const attiq_real square = x * x;
    const attiq_real fourth = real_flush(square * square);
    return fourth * fourth;
}

attiq_real attiq_acceleration_density(const attiq_track_noise *noise, attiq_vec3 position,
                                      attiq_real age)
{
    const attiq_real radius = real_sqrt(vec3_square(position));
    const attiq_real height = real_max(radius, LOWEST_RADIUS) - EARTH_RADIUS;
    const attiq_real natural =
        (THIRD_BODY_DENSITY + (HARMONICS_DENSITY * eighth_power(EARTH_RADIUS / radius))) +
        (DRAG_DENSITY * eighth_power(real_max(DRAG_HEIGHT / height, REAL(0.01))));
    return natural + (noise->stray * real_min(real_abs(age) + STRAY_TIME, radian_time(position)));
}

/* Only the change since the last residual counts, so that a drift is not taken for scatter. */
static attiq_real scatter_after(attiq_real scatter, attiq_vec3 change, attiq_real explained,
                                attiq_real weight)
{
    const attiq_real seen = real_max(vec3_square(change) - explained, REAL(0)) / REAL(6);
    return real_flush(real_min(scatter + (weight * (seen - scatter)), LARGEST_SCATTER));
}

/* All that a young track knows came from fixes that were as noisy as this one. */
static void discount(attiq_track *track, attiq_real ratio)
{
    for (uint32_t j = 0U; j < POINT_STATES; j++) {
        track->latest.d[j] = real_min(track->latest.d[j] * ratio, LARGEST_SCATTER);
    }
    track->noise.pull = vec3_flush(vec3_scale(track->noise.pull, REAL(1) / ratio));
    track->noise.information = real_flush(track->noise.information / ratio);
}

void attiq_learn_scatter(attiq_track *track, const inertial_fix *fix, attiq_real elapsed)
{
    attiq_track_noise *const noise = &track->noise;
    const attiq_orbit_vector innovation = orbit_vector_between(&track->latest.mean, &fix->measured);
    const attiq_orbit_vector change = orbit_vector_between(&noise->residual, &innovation);
    const orbit_variances own = attiq_point_variances(&track->latest, REAL(0));
    const orbit_variances before = fix_variances(noise, fix);
    const attiq_real weight =
        real_max(REAL(1) / REAL(track->fixes),
                 (REAL(0.5) * real_abs(elapsed)) / (real_abs(elapsed) + SCATTER_TIME));
    const attiq_real speed = CRUDE_ACCELERATION * elapsed;
    const attiq_real distance = speed * elapsed;
    noise->position_scatter =
        scatter_after(noise->position_scatter, change.position,
                      (REAL(2) * own.position) + real_flush(distance * distance), weight);
    if (fix->has_velocity) {
        noise->velocity_scatter = scatter_after(noise->velocity_scatter, change.velocity,
                                                (REAL(2) * own.velocity) + (speed * speed), weight);
    }
    const orbit_variances after = fix_variances(noise, fix);
    const attiq_real ratio =
        real_max(after.position / before.position, after.velocity / before.velocity);
    if ((track->fixes < SETTLED_FIXES) && (ratio > REAL(1))) {
        discount(track, ratio);
    }
}

/* It rises at once to what is significant, and sinks to what is seen. */
static attiq_real stray_after(const attiq_track_noise *noise, attiq_real keep)
{
    const attiq_real seen = vec3_square(unmodelled_acceleration(noise));
    if (seen < noise->stray) {
        return seen + (real_max(real_min((keep * keep) * (keep * keep), REAL(0.98)), REAL(0.5)) *
                       (noise->stray - seen));
    }
    return ((seen * noise->information) > SIGNIFICANT) ? seen : noise->stray;
}

/* Displaced fixes show the tide across that distance. When fixes that were clean begin to stray,
 * a thruster may be the cause, but so may a creep. */
static void learn_displacement(attiq_track *track, attiq_real radian, attiq_real duration)
{
    attiq_track_noise *const noise = &track->noise;
    const bool was_clean = noise->clean >= CLEAN_TIME;
    if (!was_clean && (track->fixes >= AGREEING_FIXES)) {
        noise->clean = (noise->stray < CLEAN_STRAY) ? (noise->clean + duration) : REAL(0);
    }
    const attiq_real shown = real_sqrt(noise->stray) * (radian * radian);
    const attiq_real crept = was_clean ? (FASTEST_CREEP * duration) : REAL(0);
    noise->displacement = real_flush(real_min(shown, noise->displacement + crept));
}

void attiq_learn_acceleration(attiq_track *track, attiq_vec3 correction, attiq_real variance,
                              attiq_real elapsed)
{
    attiq_track_noise *const noise = &track->noise;
    const attiq_vec3 position = track->latest.mean.position;
    const attiq_real radian = radian_time(position);
    const attiq_real memory = AVERAGING_ANGLE * radian;
    const attiq_real keep = memory / (memory + real_abs(elapsed));
    const attiq_real weight = elapsed / variance;
    noise->pull = vec3_flush(vec3_add_scaled(vec3_scale(noise->pull, keep), correction, weight));
    noise->information = real_flush((keep * noise->information) + (weight * elapsed));

    const attiq_real largest = LARGEST_STRAY * local_gravity(position);
    noise->stray = real_flush(real_min(stray_after(noise, keep), largest * largest));
    learn_displacement(track, radian, real_abs(elapsed));
}

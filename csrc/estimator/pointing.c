/* What a controller asks for. */
#include "attiq/pointing.h"

#include "attiq/quaternion.h"
#include "environment/earth.h"
#include "environment/sun.h"
#include "estimator/filtering.h"
#include "estimator/prediction.h"
#include "estimator/report.h"
#include "math/screen.h"
#include "sensors/reference.h"

/* m²/s². A spacecraft that moves across the vertical more slowly has no plane of orbit. */
#define SLOWEST_LEVEL REAL(1)

/* rad: the error of the Sun's model, and its parallax in low orbit. */
#define SUN_MODEL_SIGMA REAL(1e-4)

/* rad: the most by which a dipole's field turns, for each radius that the position is off. */
#define FIELD_TURN REAL(3)

typedef struct {
    attiq_quat attitude;
    attiq_vec3 rate;     /* in reference axes */
    attiq_real variance; /* about each axis */
} moving_frame;

attiq_time attiq_get_time(const attiq_estimator *estimator)
{
    return estimator->monitor.clock.now;
}

static void describe_pointing(const attiq_estimator *estimator, const prediction *ahead,
                              attiq_pointing *pointing)
{
    const bool has_sigma = filter_of(estimator)->covariance != NULL;
    const attiq_mat3 axes = quat_axes(ahead->attitude);
    const attiq_vec3 sigma = attiq_sigma_about_axes(estimator, &axes, ahead->turn_variance);
    const attiq_vec3 variance = has_sigma ? ahead->rate_variance : vec3_all(REAL(0));
    const attiq_real total = has_sigma ? vec3_square(sigma) : (REAL(3) * ahead->turn_variance);
    *pointing = (attiq_pointing){
        .quaternion = ahead->attitude,
        .rate = ahead->rate,
        .sigma = sigma,
        .rate_sigma = {real_sqrt(variance.x), real_sqrt(variance.y), real_sqrt(variance.z)},
        .mode = estimator->monitor.modes.mode,
        .flags = reported_flags(estimator),
        .is_trusted = is_trusted(&estimator->monitor) && (ahead->turn_variance < UNKNOWN_TURN) &&
                      sigma_is_below(total, REAL(2) * estimator->settings->max_sigma)};
}

attiq_status attiq_predict_pointing(const attiq_estimator *estimator, attiq_time time,
                                    attiq_pointing *pointing)
{
    prediction ahead;
    const attiq_status status = attiq_predict_motion(estimator, time, &ahead);
    describe_pointing(estimator, &ahead, pointing);
    return status;
}

static attiq_status read_place(const attiq_orbit_estimate *given, attiq_orbit_estimate *place)
{
    *place = (attiq_orbit_estimate){vec3_flush(vec3_screened(given->position)),
                                    vec3_flush(vec3_screened(given->velocity)),
                                    real_flush(real_screened(given->sigma)), given->source};
    if (vec3_square(place->position) <= REAL(0)) {
        return ATTIQ_NO_ORBIT;
    }
    const bool is_sound = is_near_earth(place->position) &&
                          real_within(vec3_square(place->velocity), REAL(0), REAL(1e12)) &&
                          real_within(place->sigma, REAL(0), REAL(1e12));
    return is_sound ? ATTIQ_OK : ATTIQ_BAD_VALUE;
}

/* rad², by which the vertical is unsure. */
static attiq_real vertical_variance(const attiq_orbit_estimate *place)
{
    return real_flush((place->sigma * place->sigma) / vec3_square(place->position));
}

/* Its rate leaves out the turning of the orbit's plane, which J₂ keeps below 2e-6 rad/s. */
static attiq_status find_orbit_frame(const attiq_orbit_estimate *given, moving_frame *frame)
{
    attiq_orbit_estimate place;
    const attiq_status status = read_place(given, &place);
    if (status != ATTIQ_OK) {
        return status;
    }
    const attiq_real inverse = REAL(1) / real_sqrt(vec3_square(place.position));
    const attiq_vec3 down = vec3_flush(vec3_scale(place.position, -inverse));
    const attiq_vec3 level = vec3_flush(vec3_cross(down, place.velocity));
    const attiq_vec3 right = vec3_unit(level);
    const attiq_mat3 axes = {vec3_cross(right, down), right, down};
    attiq_quat from_reference;
    if ((vec3_square(level) < SLOWEST_LEVEL) ||
        (attiq_quat_from_matrix(&axes, &from_reference) != ATTIQ_OK)) {
        return ATTIQ_NO_ORBIT;
    }
    *frame = (moving_frame){quat_conjugate(from_reference), vec3_scale(level, -inverse),
                            vertical_variance(&place)};
    return ATTIQ_OK;
}

/* An error of the attitude turns the frame's rate, and so counts in the relative one. */
attiq_status attiq_predict_in_orbit_frame(const attiq_estimator *estimator, attiq_time time,
                                          const attiq_orbit_estimate *place,
                                          attiq_pointing *pointing)
{
    moving_frame frame = {quat_identity(), vec3_all(REAL(0)), UNKNOWN_TURN};
    prediction ahead;
    const attiq_status placed = find_orbit_frame(place, &frame);
    const attiq_status status = attiq_predict_motion(estimator, time, &ahead);
    ahead.turn_variance += frame.variance;
    const attiq_real turn = real_min(attitude_variance(estimator) + ahead.turn_variance, REAL(2));
    ahead.rate =
        vec3_flush(vec3_subtract(ahead.rate, quat_rotate_back(ahead.attitude, frame.rate)));
    ahead.rate_variance =
        vec3_add(ahead.rate_variance, vec3_all(real_flush(turn * vec3_square(frame.rate))));
    describe_pointing(estimator, &ahead, pointing);
    pointing->quaternion = attiq_quat_product(quat_conjugate(frame.attitude), ahead.attitude);
    return (status != ATTIQ_OK) ? status : placed;
}

#if ATTIQ_WITH_ENVIRONMENT
/* Only the turns across a direction move it. `variance` is that of the direction itself. */
static attiq_real sigma_across(const attiq_estimator *estimator, const prediction *ahead,
                               attiq_vec3 direction, attiq_real variance)
{
    const attiq_vec3 across = vec3_perpendicular(direction);
    const attiq_mat3 axes = {across, vec3_cross(direction, across), direction};
    const attiq_vec3 sigma = attiq_sigma_about_axes(estimator, &axes, ahead->turn_variance);
    return real_min(real_sqrt(((sigma.x * sigma.x) + (sigma.y * sigma.y)) + variance), REAL_PI);
}

attiq_status attiq_predict_sun(const attiq_estimator *estimator, attiq_time time,
                               const attiq_orbit_estimate *place, attiq_sun_in_body *sun)
{
    const attiq_time utc = utc_at(estimator->settings, time);
    attiq_orbit_estimate own;
    attiq_sunlight light;
    prediction ahead;
    const attiq_status placed = read_place(place, &own);
    const attiq_status status = attiq_predict_motion(estimator, time, &ahead);
    const bool has_place =
        (placed == ATTIQ_OK) && (attiq_find_sunlight(utc, own.position, &light) == ATTIQ_OK);
    if (!has_place) {
        light = (attiq_sunlight){attiq_geocentric_sun(utc), REAL(1)};
    }
    const bool is_refused = placed == ATTIQ_BAD_VALUE;
    const attiq_real variance = is_refused ? UNKNOWN_TURN : (SUN_MODEL_SIGMA * SUN_MODEL_SIGMA);
    *sun = (attiq_sun_in_body){vec3_flush(quat_rotate_back(ahead.attitude, light.direction)),
                               sigma_across(estimator, &ahead, light.direction, variance),
                               light.fraction, light.fraction < REAL(0.5), has_place};
    return ((status == ATTIQ_OK) && is_refused) ? placed : status;
}

attiq_status attiq_predict_field(const attiq_estimator *estimator, attiq_time time,
                                 const attiq_orbit_estimate *place, attiq_field_in_body *found)
{
    attiq_orbit_estimate own;
    attiq_magnetic_field model;
    prediction ahead;
    const attiq_status placed = read_place(place, &own);
    const attiq_status status = attiq_predict_motion(estimator, time, &ahead);
    *found = (attiq_field_in_body){vec3_all(REAL(0)), REAL_PI};
    if ((placed == ATTIQ_OK) && (attiq_find_magnetic_field(utc_at(estimator->settings, time),
                                                           own.position, &model) == ATTIQ_OK)) {
        const attiq_real variance = (FIELD_TURN * FIELD_TURN) * vertical_variance(&own);
        found->vector = vec3_flush(quat_rotate_back(ahead.attitude, model.vector));
        found->sigma = sigma_across(estimator, &ahead, vec3_unit(model.vector), variance);
    }
    return (status != ATTIQ_OK) ? status : placed;
}
#endif

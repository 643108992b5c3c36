/* The periodic effects of J₂ and J₃, and the turn into GCRF. */
#include "orbit/sgp4.h"

#include "environment/earth.h"
#include "orbit/secular.h"

#define KEPLER_ROUNDS 8U
#define OLDEST_ELEMENTS REAL(100.0 * 86400.0)

/* How elements age: m/s, and the share of drag that is not foreseen. */
#define AGEING REAL(1500.0 / 86400.0)
#define DRAG_ERROR REAL(0.25)

/* An ellipse, by the parts of its eccentricity along the line of nodes and across it. */
typedef struct {
    attiq_real axis;
    attiq_real along;
    attiq_real across;
} ellipse;

/* The motion in the orbit's plane. Speeds are over kₑ. */
typedef struct {
    attiq_real radius;
    attiq_real climb;
    attiq_real speed;
    sin_cos latitude;
    attiq_real parameter;
    attiq_real beta;
} polar_motion;

/* The eccentric anomaly and the argument of perigee together, by Newton's method. */
static sin_cos solve_kepler(const ellipse *shape, attiq_real latitude)
{
    const sin_cos mean = attiq_sin_cos(latitude);
    sin_cos angle = mean;
    attiq_real lead = REAL(0);
    for (uint32_t round = 0U; round < KEPLER_ROUNDS; round++) {
        const attiq_real miss = ((shape->along * angle.sin) - (shape->across * angle.cos)) - lead;
        if (real_abs(miss) <= REAL_EPSILON) {
            break;
        }
        const attiq_real slope =
            REAL(1) - ((shape->along * angle.cos) + (shape->across * angle.sin));
        lead += miss / slope;
        angle = sin_cos_sum(mean, attiq_sin_cos(lead));
    }
    return angle;
}

/* In a form that keeps its digits near a half turn. */
static attiq_real one_plus_cosine(sin_cos angle)
{
    const attiq_real rough = REAL(1) + angle.cos;
    return REAL(0.5) * ((rough * rough) + (angle.sin * angle.sin));
}

static polar_motion long_period_motion(const drifted_elements *mean)
{
    const attiq_real e = mean->eccentricity;
    const attiq_real theta = mean->inclination.cos;
    const sin_cos perigee = attiq_sin_cos(mean->perigee);
    const attiq_real pear = ((REAL(0.25) * SGP4_A30_OVER_K2) * mean->inclination.sin) /
                            (mean->axis * (REAL(1) - (e * e)));
    const ellipse shape = {mean->axis, e * perigee.cos, (e * perigee.sin) + pear};
    const attiq_real tilt = (REAL(1.5) + (REAL(2.5) * theta)) /
                            real_max(one_plus_cosine(mean->inclination), REAL_EPSILON);
    const sin_cos angle = solve_kepler(&shape, mean->latitude + ((pear * shape.along) * tilt));

    const attiq_real e_cos = (shape.along * angle.cos) + (shape.across * angle.sin);
    const attiq_real e_sin = (shape.along * angle.sin) - (shape.across * angle.cos);
    const attiq_real beta_square =
        REAL(1) - ((shape.along * shape.along) + (shape.across * shape.across));
    const attiq_real nearness = REAL(1) / (REAL(1) - e_cos);
    polar_motion motion;
    motion.beta = real_sqrt(real_max(beta_square, REAL(0)));
    motion.parameter = shape.axis * beta_square;
    motion.radius = shape.axis * (REAL(1) - e_cos);
    motion.climb = (real_sqrt(shape.axis) * e_sin) / motion.radius;
    motion.speed = (real_sqrt(shape.axis) * motion.beta) / motion.radius;
    const attiq_real bend = e_sin / (REAL(1) + motion.beta);
    motion.latitude.sin = nearness * ((angle.sin - shape.across) - (shape.along * bend));
    motion.latitude.cos = nearness * ((angle.cos - shape.along) + (shape.across * bend));
    return motion;
}

/* In metres, and in axes of the true equator whose x is at `equinox` before TEME's. */
static attiq_orbit_vector short_period_state(const drifted_elements *mean,
                                             const polar_motion *motion, attiq_real equinox)
{
    const attiq_real theta = mean->inclination.cos;
    const attiq_real c = theta * theta;
    const attiq_real flat = (REAL(3) * c) - REAL(1);
    const sin_cos twice = sin_cos_sum(motion->latitude, motion->latitude);
    const attiq_real first = SGP4_K2 / motion->parameter;
    const attiq_real second = first / motion->parameter;
    const attiq_real rate = first / (mean->axis * real_sqrt(mean->axis));
    const attiq_real radius =
        (motion->radius * (REAL(1) - ((REAL(1.5) * second) * (motion->beta * flat)))) +
        ((REAL(0.5) * first) * ((REAL(1) - c) * twice.cos));
    const attiq_real climb = motion->climb - (rate * ((REAL(1) - c) * twice.sin));
    const attiq_real speed =
        motion->speed + (rate * (((REAL(1) - c) * twice.cos) + (REAL(1.5) * flat)));
    const attiq_real sway = (REAL(1.5) * second) * theta;
    const attiq_real lag = (second * (REAL(0.25) - (REAL(1.75) * c))) * twice.sin;
    const attiq_real nod = (sway * mean->inclination.sin) * twice.cos;
    const sin_cos u = sin_cos_sum(motion->latitude, attiq_sin_cos(real_flush(lag)));
    const sin_cos i = sin_cos_sum(mean->inclination, attiq_sin_cos(real_flush(nod)));
    const sin_cos node = attiq_sin_cos(real_flush(mean->node + ((sway * twice.sin) + equinox)));

    const attiq_vec3 ascending = {node.cos, node.sin, REAL(0)};
    const attiq_vec3 highest = {-node.sin * i.cos, node.cos * i.cos, i.sin};
    const attiq_vec3 up = vec3_add_scaled(vec3_scale(ascending, u.cos), highest, u.sin);
    const attiq_vec3 ahead = vec3_add_scaled(vec3_scale(highest, u.cos), ascending, -u.sin);
    const attiq_vec3 velocity = vec3_add_scaled(vec3_scale(up, climb), ahead, speed);
    return (attiq_orbit_vector){vec3_scale(up, radius * SGP4_RADIUS),
                                vec3_scale(velocity, (SGP4_KE * SGP4_RADIUS) / REAL(60))};
}

/* The Earth's rotation angle less the mean sidereal time of 1982, by which TEME is defined. */
static attiq_real equation_of_origins(attiq_time utc)
{
    const attiq_real t = julian_centuries(utc);
    return t * (REAL(-2.2361705e-2) - (REAL(6.7707e-6) * t));
}

static attiq_real sigma_of_elements(const drifted_elements *mean, attiq_real age)
{
    const attiq_real axis = mean->axis * SGP4_RADIUS;
    const attiq_real grown = (AGEING * age) + (DRAG_ERROR * (real_abs(mean->dragged) * axis));
    return real_min(FRESH_SIGMA + grown, REAL(1.5) * axis);
}

attiq_status attiq_sgp4_estimate(const attiq_elements *elements, attiq_time utc,
                                 attiq_orbit_estimate *found)
{
    const attiq_real age = real_abs(real_seconds(time_between(elements->epoch, utc)));
    if ((elements->mean_motion == 0U) || (age > OLDEST_ELEMENTS)) {
        return ATTIQ_NO_ORBIT;
    }
    drifted_elements mean;
    const attiq_status status = attiq_drift_elements(elements, utc, &mean);
    if (status != ATTIQ_OK) {
        return status;
    }
    const polar_motion motion = long_period_motion(&mean);
    const attiq_orbit_vector state = short_period_state(&mean, &motion, equation_of_origins(utc));
    if (!real_within(vec3_square(state.position), SGP4_RADIUS * SGP4_RADIUS, REAL(1e16)) ||
        !real_within(vec3_square(state.velocity), REAL(0), REAL(1e9))) {
        return ATTIQ_DECAYED;
    }
    const attiq_quat tilt = quat_unit(earth_tilt(utc));
    *found = (attiq_orbit_estimate){vec3_flush(quat_rotate(tilt, state.position)),
                                    vec3_flush(quat_rotate(tilt, state.velocity)),
                                    sigma_of_elements(&mean, age), (uint32_t)ATTIQ_FROM_ELEMENTS};
    return ATTIQ_OK;
}

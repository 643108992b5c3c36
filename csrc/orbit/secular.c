/* The symbols are those of Hoots and Roehrich (1980). */
#include "orbit/secular.h"

#include "environment/calendar.h"

#define SGP4_K4 REAL(0.375 * 1.65597e-6)
#define KILOMETRE REAL(1000.0 / 6378135.0)

/* In the unit of attiq_elements: the mean motion at the Earth's surface, and one that is deep space
 * beyond doubt. Then that unit in rad/min, and in 2⁻¹⁶ of a cycle's units per tick. */
#define SURFACE_MOTION 1704364172U
#define DEEP_MOTION 600000000U
#define MOTION_UNIT REAL((6.283185307179586 / 1440.0) * 1e-8)
#define MOTION_PER_TICK ((uint64_t)((360e-8 * DAYS_PER_TICK) * (UNITS_PER_DEGREE * 65536.0)))

#define DEEP_PERIOD REAL(225)
#define ROOT_ROUNDS 4U

/* Below these, SGP4 leaves out the terms that divide by e, and the higher terms of drag. */
#define SMALL_ECCENTRICITY REAL(1e-4)
#define LOW_PERIGEE (REAL(220) * KILOMETRE)

/* Brouwer's mean elements at the epoch. Heights are kept apart from the Earth's radius, because the
 * air's density needs more of their digits than a radius holds in float32. */
typedef struct {
    attiq_real motion;
    attiq_real slowing; /* the share by which that is less than the given mean motion */
    attiq_real height;  /* the semi-major axis, less one */
    attiq_real perigee_height;
    attiq_real e;
    attiq_real beta_square;
    attiq_real drag;
    sin_cos inclination;
} brouwer_elements;

typedef struct {
    attiq_real s;
    attiq_real xi;
    attiq_real eta;
    attiq_real density; /* B* (q₀ - s)⁴ ξ⁴ */
    attiq_real psi_square;
    attiq_real weighted; /* that density over ψ⁷ */
} atmosphere;

/* Solves (1 + h)³ = (kₑ/n)² by Newton's method. */
static attiq_real keplerian_height(uint32_t motion)
{
    const uint32_t shortfall = SURFACE_MOTION - motion;
    const attiq_real x = REAL(shortfall) / REAL(motion);
    const attiq_real wanted = x * (REAL(2) + x);
    attiq_real h = (REAL(2) * x) / REAL(3);
    for (uint32_t round = 0U; round < ROOT_ROUNDS; round++) {
        const attiq_real axis = REAL(1) + h;
        h -= ((h * (REAL(3) + (h * (REAL(3) + h)))) - wanted) / (REAL(3) * (axis * axis));
    }
    return h;
}

static attiq_real quadratic(attiq_real x, attiq_real constant, attiq_real linear, attiq_real square)
{
    return constant + (x * (linear + (x * square)));
}

/* The elements give Kozai's mean motion. */
static void recover_brouwer(const attiq_elements *given, brouwer_elements *orbit)
{
    const attiq_real e = real_flush(given->eccentricity);
    orbit->e = e;
    orbit->beta_square = REAL(1) - (e * e);
    orbit->drag = real_flush(given->drag);
    orbit->inclination = attiq_sin_cos(real_flush(given->inclination));
    const attiq_real theta = orbit->inclination.cos;
    const attiq_real oblateness =
        ((REAL(1.5) * SGP4_K2) * ((REAL(3) * (theta * theta)) - REAL(1))) /
        (orbit->beta_square * real_sqrt(orbit->beta_square));
    const attiq_real h1 = keplerian_height(given->mean_motion);
    const attiq_real a1 = REAL(1) + h1;
    const attiq_real delta1 = oblateness / (a1 * a1);
    const attiq_real a0 =
        a1 * (REAL(1) - (delta1 * quadratic(delta1, REAL(1.0 / 3.0), REAL(1), REAL(134.0 / 81.0))));
    const attiq_real delta0 = oblateness / (a0 * a0);
    const attiq_real growth =
        delta0 * quadratic(delta0, REAL(2.0 / 3.0), REAL(-1.0 / 9.0), REAL(4.0 / 81.0));
    orbit->slowing = delta0 / (REAL(1) + delta0);
    orbit->motion = (REAL(given->mean_motion) * MOTION_UNIT) / (REAL(1) + delta0);
    orbit->height = h1 + (a1 * growth);
    orbit->perigee_height = orbit->height - ((REAL(1) + orbit->height) * e);
}

/* The given mean motion turns in integers, and only what J₂ and J₄ add to it in reals. */
static attiq_real keplerian_turn(const attiq_elements *given, attiq_time utc)
{
    const cycle revolution = {0U, (given->mean_motion * MOTION_PER_TICK) >> 16U};
    const attiq_time from_j2000 = time_between(time_between(J2000, given->epoch), utc);
    const attiq_real rate = (REAL(given->mean_motion) * MOTION_UNIT) / REAL(60);
    return cycle_angle(&revolution, from_j2000) + (rate * seconds_into_tick(from_j2000));
}

static void precess(const attiq_elements *given, const brouwer_elements *orbit, attiq_time utc,
                    attiq_real minutes, drifted_elements *mean)
{
    const attiq_real theta = orbit->inclination.cos;
    const attiq_real c = theta * theta;
    const attiq_real p = (REAL(1) + orbit->height) * orbit->beta_square;
    const attiq_real j2 = SGP4_K2 / (p * p);
    const attiq_real j22 = j2 * j2;
    const attiq_real j4 = SGP4_K4 / ((p * p) * (p * p));
    const attiq_real anomaly =
        real_sqrt(orbit->beta_square) *
        ((j2 * ((REAL(4.5) * c) - REAL(1.5))) +
         ((REAL(0.1875) * j22) * quadratic(c, REAL(13), REAL(-78), REAL(137))));
    const attiq_real perigee =
        ((j2 * ((REAL(7.5) * c) - REAL(1.5))) +
         ((REAL(0.1875) * j22) * quadratic(c, REAL(7), REAL(-114), REAL(395)))) +
        ((REAL(1.25) * j4) * quadratic(c, REAL(3), REAL(-36), REAL(49)));
    const attiq_real node = theta * (((REAL(-3) * j2) + (j22 * (REAL(6) - (REAL(28.5) * c)))) +
                                     (j4 * (REAL(7.5) - (REAL(17.5) * c))));
    const attiq_real turn = orbit->motion * minutes;
    const attiq_real lead = anomaly - (orbit->slowing / (REAL(1) - orbit->slowing));
    mean->axis = REAL(1) + orbit->height;
    mean->eccentricity = orbit->e;
    mean->inclination = orbit->inclination;
    mean->node = real_flush(given->node + (node * turn));
    mean->perigee = real_flush(given->perigee + (perigee * turn));
    mean->latitude =
        ((given->mean_anomaly + (lead * turn)) + mean->perigee) + keplerian_turn(given, utc);
}

static atmosphere atmosphere_of(const brouwer_elements *orbit)
{
    const attiq_real usual = REAL(78) * KILOMETRE;
    const attiq_real base =
        real_max(real_min(orbit->perigee_height - usual, usual), REAL(20) * KILOMETRE);
    atmosphere air;
    air.s = REAL(1) + base;
    air.xi = REAL(1) / (orbit->height - base);
    air.eta = ((REAL(1) + orbit->height) * orbit->e) * air.xi;
    const attiq_real ratio = ((REAL(120) * KILOMETRE) - base) * air.xi;
    air.density = orbit->drag * ((ratio * ratio) * (ratio * ratio));
    const attiq_real psi =
        real_abs(((orbit->perigee_height - base) * air.xi) * (REAL(1) + air.eta));
    air.psi_square = psi;
    air.weighted = air.density / (((psi * psi) * psi) * real_sqrt(psi));
    return air;
}

/* C₁ */
static attiq_real decay_rate(const brouwer_elements *orbit, const atmosphere *air)
{
    const attiq_real c = orbit->inclination.cos * orbit->inclination.cos;
    const attiq_real square = real_flush(air->eta * air->eta);
    const attiq_real spherical =
        (REAL(1) + (REAL(1.5) * square)) + ((orbit->e * air->eta) * (REAL(4) + square));
    const attiq_real oblate =
        (((REAL(0.75) * SGP4_K2) * air->xi) / air->psi_square) *
        (((REAL(3) * c) - REAL(1)) * quadratic(square, REAL(8), REAL(24), REAL(3)));
    return (air->weighted * orbit->motion) * (((REAL(1) + orbit->height) * spherical) + oblate);
}

/* B* C₄ */
static attiq_real rounding_rate(const brouwer_elements *orbit, const atmosphere *air,
                                sin_cos perigee)
{
    const attiq_real c = orbit->inclination.cos * orbit->inclination.cos;
    const attiq_real axis = REAL(1) + orbit->height;
    const attiq_real square = air->eta * air->eta;
    const attiq_real mixed = orbit->e * air->eta;
    const attiq_real spherical = (air->eta * (REAL(2) + (REAL(0.5) * square))) +
                                 (orbit->e * (REAL(0.5) + (REAL(2) * square)));
    const attiq_real steady =
        (REAL(3) - (REAL(9) * c)) *
        ((REAL(1) + (REAL(1.5) * square)) - (mixed * (REAL(2) + (REAL(0.5) * square))));
    const attiq_real twice = (REAL(2) * (perigee.cos * perigee.cos)) - REAL(1);
    const attiq_real turning = ((REAL(0.75) * (REAL(1) - c)) * twice) *
                               real_flush((REAL(2) * square) - (mixed * (REAL(1) + square)));
    const attiq_real oblate =
        (((REAL(2) * SGP4_K2) * air->xi) / (axis * air->psi_square)) * (steady + turning);
    return (((REAL(2) * orbit->motion) * air->weighted) * (axis * orbit->beta_square)) *
           (spherical - oblate);
}

/* What drag does within a revolution, and to the perigee: δω, δM and the term of C₅. */
static void add_uneven_drag(const attiq_elements *given, const brouwer_elements *orbit,
                            const atmosphere *air, attiq_real shift_time, drifted_elements *mean)
{
    const attiq_real e = orbit->e;
    const attiq_real eta = air->eta;
    const sin_cos first = attiq_sin_cos(real_flush(given->mean_anomaly));
    const attiq_real anomaly = mean->latitude - mean->perigee;
    attiq_real shift = REAL(0);
    if (e > SMALL_ECCENTRICITY) {
        const attiq_real cosine = attiq_sin_cos(anomaly).cos;
        const attiq_real now = REAL(1) + (eta * cosine);
        const attiq_real then = REAL(1) + (eta * first.cos);
        const attiq_real cubes = (cosine - first.cos) * ((now * (now + then)) + (then * then));
        const attiq_real pear =
            ((air->xi * SGP4_A30_OVER_K2) * (orbit->motion * orbit->inclination.sin)) * shift_time;
        shift = (air->density / e) * real_flush(pear - (REAL(2.0 / 3.0) * cubes));
    }
    const attiq_real c5 =
        ((REAL(2) * air->weighted) * ((REAL(1) + orbit->height) * orbit->beta_square)) *
        ((REAL(1) + (REAL(2.75) * (eta * (eta + e)))) + (real_flush(e * eta) * (eta * eta)));
    mean->perigee -= shift;
    mean->eccentricity -= c5 * (attiq_sin_cos(anomaly + shift).sin - first.sin);
}

/* The terms of D₂ to D₄, with x = C₁t: of the axis's root, and of the longitude over n t. */
static void add_late_drag(const brouwer_elements *orbit, const atmosphere *air, attiq_real x,
                          attiq_real *shrinking, attiq_real *gain)
{
    const attiq_real axis = REAL(1) + orbit->height;
    const attiq_real d2 = REAL(4) * (axis * air->xi);
    const attiq_real d3 = ((d2 * air->xi) * ((REAL(17) * axis) + air->s)) / REAL(3);
    const attiq_real d4 =
        (((d2 * d2) * air->xi) * ((REAL(221) * axis) + (REAL(31) * air->s))) / REAL(24);
    const attiq_real l4 = ((REAL(0.75) * d3) + (REAL(3) * d2)) + REAL(2.5);
    const attiq_real l5 =
        ((REAL(0.6) * d4) + (REAL(2.4) * d3)) + quadratic(d2, REAL(3), REAL(6), REAL(1.2));
    *shrinking += (x * x) * quadratic(x, d2, d3, d4);
    *gain += (x * x) * quadratic(x, d2 + REAL(2), l4, l5);
}

/* False if the orbit has shrunk through nothing, after which the series would grow again. */
static bool add_drag(const attiq_elements *given, const brouwer_elements *orbit, attiq_real minutes,
                     drifted_elements *mean)
{
    const atmosphere air = atmosphere_of(orbit);
    const sin_cos perigee = attiq_sin_cos(real_flush(given->perigee));
    const attiq_real x = real_flush(decay_rate(orbit, &air) * minutes);
    const attiq_real turn = orbit->motion * minutes;
    attiq_real shrinking = x;
    attiq_real gain = REAL(1.5) * x;
    mean->eccentricity -= rounding_rate(orbit, &air, perigee) * minutes;
    if (orbit->perigee_height >= LOW_PERIGEE) {
        add_uneven_drag(given, orbit, &air, perigee.cos * minutes, mean);
        add_late_drag(orbit, &air, x, &shrinking, &gain);
    }
    const attiq_real regression = ((REAL(10.5) * SGP4_K2) * orbit->inclination.cos) /
                                  ((mean->axis * mean->axis) * orbit->beta_square);
    mean->node -= regression * (x * turn);
    mean->dragged = real_flush(gain * turn);
    mean->latitude += mean->dragged;
    mean->axis *= (REAL(1) - shrinking) * (REAL(1) - shrinking);
    return shrinking < REAL(1);
}

attiq_status attiq_drift_elements(const attiq_elements *elements, attiq_time utc,
                                  drifted_elements *mean)
{
    if (elements->mean_motion < DEEP_MOTION) {
        return ATTIQ_DEEP_SPACE;
    }
    if (elements->mean_motion >= SURFACE_MOTION) {
        return ATTIQ_DECAYED;
    }
    brouwer_elements orbit;
    recover_brouwer(elements, &orbit);
    const attiq_real period = (REAL(2) * REAL_PI) / orbit.motion;
    if (period >= DEEP_PERIOD) {
        return ATTIQ_DEEP_SPACE;
    }
    const attiq_real minutes = real_seconds(time_between(elements->epoch, utc)) / REAL(60);
    precess(elements, &orbit, utc, minutes, mean);
    if (!add_drag(elements, &orbit, minutes, mean) ||
        !real_within(mean->eccentricity, REAL(-0.001), REAL(0.999))) {
        return ATTIQ_DECAYED;
    }
    mean->eccentricity = real_max(mean->eccentricity, REAL(1e-6));
    const bool is_buried = (mean->axis * (REAL(1) - mean->eccentricity)) < REAL(1);
    return (is_buried && (real_abs(minutes) > period)) ? ATTIQ_DECAYED : ATTIQ_OK;
}

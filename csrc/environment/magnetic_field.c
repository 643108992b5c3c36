/* The IGRF in the direction cosines of Pines (1973), which have no singularity at the poles.
 *
 * For a unit vector (x, y, z) and ρ = a/r, the potential is a Σ ρⁿ⁺¹ Qₙₘ(z) (g cₘ + h sₘ). Here
 * cₘ + i sₘ = (x + iy)ᵐ, and the polynomial Qₙₘ is the Legendre function over sinᵐ θ. The sum over
 * the orders is a polynomial in x + iy, taken by Horner's rule from the highest order down, and in
 * Gauss's normalisation dQₙₘ/dz = (n - m) Qₙ,ₘ₊₁ is left over from the order before. */
#include "environment/earth.h"
#include "environment/igrf_table.h"
#include "math/screen.h"

#define IGRF_RADIUS REAL(6371200)

/* 1 January of 2000 and of 2030 in Unix nanoseconds, and the mean seconds from model to model. */
#define IGRF_START 946684800000000000
#define IGRF_END 1893456000000000000
#define IGRF_SPACING REAL(157795200)

typedef struct {
    uint32_t model;      /* the earlier of the two to interpolate */
    attiq_real progress; /* from 0 to 1, except where they are extrapolated */
} igrf_date;

/* Sums over the degrees of one order, of ρⁿ⁺² (g, h) times: */
typedef struct {
    igrf_term value;  /* Q */
    igrf_term radial; /* (n + 1) Q */
    igrf_term slope;  /* dQ/dz */
} order_sums;

/* What the orders share. */
typedef struct {
    igrf_date date;
    attiq_real height;                  /* ρ z */
    attiq_real square;                  /* ρ² */
    attiq_real slope[IGRF_DEGREE + 1U]; /* by degree: ρⁿ⁺² dQ/dz of the next order down */
} expansion;

static igrf_date igrf_date_of(attiq_time utc)
{
    const attiq_real models = real_seconds(time_between(IGRF_START, utc)) / IGRF_SPACING;
    const attiq_real within = real_min(real_max(models, REAL(0)), REAL(IGRF_MODELS - 2U));
    const uint32_t model = (uint32_t)within;
    return (igrf_date){model, models - REAL(model)};
}

static igrf_term add_term(igrf_term sum, igrf_term term, attiq_real weight)
{
    return (igrf_term){sum.g + (term.g * weight), sum.h + (term.h * weight)};
}

/* `first` is ρᵐ⁺². There is no term of degree zero, so order zero begins at degree one. */
static order_sums sum_order(expansion *series, uint32_t m, attiq_real first)
{
    const uint32_t skipped = (m * (((2U * IGRF_DEGREE) + 1U) - m)) / 2U;
    const attiq_real progress = series->date.progress;
    const attiq_real height = series->height;
    const attiq_real square = series->square;
    igrf_term value = {REAL(0), REAL(0)};
    igrf_term running = value;
    igrf_term slope = value;
    attiq_real q = (m > 0U) ? first : (height * first);
    attiq_real before = (m > 0U) ? REAL(0) : first;
    attiq_real weight = REAL(0);
    for (uint32_t n = (m > 0U) ? m : 1U; n <= IGRF_DEGREE; n++) {
        const uint32_t i = (skipped + n) - 1U;
        const igrf_term *const models = &attiq_igrf_table[i][series->date.model];
        const igrf_term change = {models[1].g - models[0].g, models[1].h - models[0].h};
        const igrf_term term = add_term(models[0], change, progress);
        value = add_term(value, term, q);
        running = (igrf_term){running.g + value.g, running.h + value.h};
        slope = add_term(slope, term, series->slope[n]);
        weight += REAL(1);
        series->slope[n] = weight * q;
        /* Gauss's recursion, with the powers of ρ carried along. */
        const attiq_real next = (height * q) - ((attiq_igrf_recursion[i] * square) * before);
        before = q;
        q = next;
    }
    /* The running sum holds each term once for each degree from its own up. */
    const igrf_term radial =
        add_term((igrf_term){-running.g, -running.h}, value, REAL(IGRF_DEGREE + 2U));
    return (order_sums){value, radial, slope};
}

/* (g - ih)(x + iy) + term */
static igrf_term horner(igrf_term sum, attiq_vec3 up, igrf_term term)
{
    return (igrf_term){((sum.g * up.x) + (sum.h * up.y)) + term.g,
                       ((sum.h * up.x) - (sum.g * up.y)) + term.h};
}

static attiq_vec3 earth_fixed_field(igrf_date date, attiq_vec3 position)
{
    const attiq_real inverse_radius = REAL(1) / real_sqrt(vec3_square(position));
    const attiq_vec3 up = vec3_flush(vec3_scale(position, inverse_radius));
    const attiq_real ratio = IGRF_RADIUS * inverse_radius;
    expansion series; /* an initialiser would call memset */
    series.date = date;
    series.height = ratio * up.z;
    series.square = ratio * ratio;
    attiq_real falloff[IGRF_DEGREE + 1U];
    falloff[0] = series.square;
    UNROLLED
    for (uint32_t m = 1U; m <= IGRF_DEGREE; m++) {
        falloff[m] = real_flush(falloff[m - 1U] * ratio);
        series.slope[m] = REAL(0);
    }
    const igrf_term none = {REAL(0), REAL(0)};
    order_sums total = {none, none, none};
    igrf_term derivative = none; /* by x + iy */
    for (uint32_t count = IGRF_DEGREE + 1U; count > 0U; count--) {
        const order_sums sums = sum_order(&series, count - 1U, falloff[count - 1U]);
        derivative = horner(derivative, up, total.value);
        total.value = horner(total.value, up, sums.value);
        total.radial = horner(total.radial, up, sums.radial);
        total.slope = horner(total.slope, up, sums.slope);
    }
    const attiq_vec3 gradient = {derivative.g, derivative.h, total.slope.g};
    return vec3_flush(
        vec3_subtract(vec3_scale(up, total.radial.g + vec3_dot(up, gradient)), gradient));
}

attiq_status attiq_find_magnetic_field(attiq_time utc, attiq_vec3 position,
                                       attiq_magnetic_field *result)
{
    const attiq_vec3 place = vec3_flush(vec3_screened(position));
    if (!is_near_earth(place)) {
        return ATTIQ_BAD_VALUE;
    }
    const attiq_quat earth = attiq_earth_attitude(utc);
    const attiq_vec3 fixed = quat_rotate_back(earth, place);
    result->vector = quat_rotate(earth, earth_fixed_field(igrf_date_of(utc), fixed));
    result->extrapolated = (utc < IGRF_START) || (utc > IGRF_END);
    return ATTIQ_OK;
}

/* A reading y is the field b, turned and scaled by g, plus an offset o. Whatever the attitude,
 *
 *   |y|² = 2 o·y - k + m |b|²,   with k = |o|² and m = g²,
 *
 * which is linear in o, k and m. A small Kalman filter finds those five from any start, and
 * k = |o|² is imposed on a copy. Where other sensors have found an axis, the field's part along it
 * is known too. Fields are in units of TYPICAL_FIELD. */
#include "sensors/offset_fit.h"

#include "math/counts.h"
#include "math/factor_states.h"
#include "math/vector.h"

#if ATTIQ_WITH_LEARNING
#define FIT_STATES 5U
#define FIT_SQUARE 3U
#define FIT_SCALE 4U

/* A first reading further than this from the field's strength, either way, is not in µT. */
#define LARGEST_RATIO REAL(8)

/* The variance of o and of m when the unit is not known. */
#define WIDE_VARIANCE REAL(9)

/* A share of the field. The matrix's error is the same for readings closer than this, so only one
 * of those is taken in. It changes little over PERSISTENCE such moves. */
#define LEAST_MOVE REAL(0.1)
#define PERSISTENCE REAL(8)

/* A share of the field, for the errors that the settings do not speak of. */
#define LEAST_ERROR REAL(0.005)

#define FIT_GATE REAL(5)
#define OUTLIERS_TO_REFUTE 8U
#define CONSTRAINT_PASSES 3U

/* Close enough for the filter: about 5° per axis. After so many rows the field has gone round
 * once, and waiting would not mend it. */
#define CLOSE_VARIANCE REAL(0.008)
#define MOST_ROWS 64U

/* rad². An axis that is known no better than this says too little. */
#define LOOSE_AXIS REAL(0.01)

#define LONG_READINGS 8U

/* A sample in the fit's units. */
typedef struct {
    attiq_vec3 y;
    attiq_vec3 b;
    attiq_real variance; /* of each part of b, as the sensor gives it */
} scaled_sample;

static ud_factor factor_of_estimate(attiq_fit_estimate *estimate)
{
    return (ud_factor){estimate->d, estimate->u, FIT_STATES};
}

static attiq_real square_scale(const attiq_fit_estimate *estimate)
{
    return real_min(real_max(estimate->x[FIT_SCALE], REAL(0.01)), REAL(100));
}

bool attiq_is_unit_length(attiq_offset_fit *fit, attiq_vec3 reading)
{
    if (fit->long_readings >= LONG_READINGS) {
        return false;
    }
    const bool is_unit = real_within(vec3_square(reading), REAL(0.7), REAL(1.4));
    fit->long_readings = is_unit ? count_down(fit->long_readings) : (fit->long_readings + 1U);
    return is_unit;
}

bool attiq_fit_is_coarse(const attiq_offset_fit *fit)
{
    return (fit->unit <= REAL(0)) || ((fit->variance > CLOSE_VARIANCE) && (fit->rows < MOST_ROWS));
}

void attiq_resume_fit(attiq_offset_fit *fit)
{
    fit->is_over = false;
    fit->latest = vec3_all(REAL(1e3));
}

/* `ratio` is that of the first reading to the field. */
static void begin_fit(attiq_offset_fit *fit, const attiq_vector_settings *settings,
                      attiq_real ratio)
{
    attiq_fit_estimate *const estimate = &fit->estimate;
    const bool is_free =
        fit->has_free_scale || !real_within(ratio, REAL(1) / LARGEST_RATIO, LARGEST_RATIO);
    const attiq_real offset = real_max(settings->offset_sigma / TYPICAL_FIELD, REAL(1e-4));
    const attiq_real scale = real_max(settings->matrix_sigma, REAL(1e-4));
    const attiq_real variance = is_free ? WIDE_VARIANCE : (offset * offset);
    *estimate = (attiq_fit_estimate){.x[FIT_SCALE] = REAL(1)};
    vec3_into(estimate->d, vec3_all(variance));
    estimate->d[FIT_SQUARE] = REAL(16) * (variance * variance);
    estimate->d[FIT_SCALE] = is_free ? WIDE_VARIANCE : (REAL(2) * (scale * scale));
    fit->unit = REAL(1) / (TYPICAL_FIELD * (is_free ? ratio : REAL(1)));
    fit->variance = WIDE_VARIANCE;
    fit->rows = 0U;
    fit->outliers = 0U;
    fit->has_free_scale = is_free;
    attiq_resume_fit(fit);
}

/* The next sample begins a fit that assumes nothing. */
static void refute(attiq_offset_fit *fit)
{
    fit->unit = REAL(0);
    fit->has_free_scale = true;
}

/* A row for a measured value of h·x. */
static void set_fit_row(linear_row *row, const attiq_fit_estimate *estimate, attiq_vec3 offset,
                        attiq_real square, attiq_real scale)
{
    vec3_into(row->h.at, offset);
    row->h.at[FIT_SQUARE] = square;
    row->h.at[FIT_SCALE] = scale;
    for (uint32_t i = 0U; i < FIT_STATES; i++) {
        row->innovation -= row->h.at[i] * estimate->x[i];
    }
}

static bool is_within_gate(attiq_fit_estimate *estimate, const linear_row *row)
{
    const ud_factor factor = factor_of_estimate(estimate);
    const attiq_real expected =
        attiq_factor_variance(factor.d, factor.u, factor.states, row, FIT_STATES) + row->variance;
    return real_within(expected, REAL(0), REAL(1e18)) &&
           ((row->innovation * row->innovation) <= ((FIT_GATE * FIT_GATE) * expected));
}

static void take_row(attiq_fit_estimate *estimate, const linear_row *row)
{
    const ud_factor factor = factor_of_estimate(estimate);
    state_vector change;
    factor_measure(&factor, row, 1U, FIT_STATES, &change);
    for (uint32_t i = 0U; i < FIT_STATES; i++) {
        estimate->x[i] = real_flush(estimate->x[i] + change.at[i]);
    }
}

/* axis·(y - o) = g axis·b, whatever the turn about that axis, with g linear in m. */
static void take_axis(attiq_fit_estimate *estimate, const scaled_sample *scaled,
                      const known_axis *axis)
{
    const attiq_real m = square_scale(estimate);
    const attiq_real half = (REAL(0.5) * real_sqrt(m)) * vec3_dot(axis->unit.reference, scaled->b);
    const attiq_real curved = real_flush(real_min(estimate->d[FIT_SCALE] / (m * m), REAL(100)));
    const attiq_real errors = (PERSISTENCE * axis->variance) + (curved * curved);
    linear_row row;
    row.innovation = vec3_dot(axis->unit.body, scaled->y) - half;
    row.variance = m * (scaled->variance + (errors * vec3_square(scaled->b)));
    set_fit_row(&row, estimate, axis->unit.body, REAL(0), half / m);
    if ((axis->variance < LOOSE_AXIS) && is_within_gate(estimate, &row)) {
        take_row(estimate, &row);
    }
}

static attiq_real offset_variance(const attiq_fit_estimate *estimate)
{
    attiq_mat3 covariance;
    attiq_factor_triple(estimate->d, estimate->u, FIT_STATES, 0U, &covariance);
    return mat3_trace(&covariance);
}

/* Imposes k = |o|², linearised about the pass before. False if that cannot hold. */
static bool constrain(const attiq_fit_estimate *linear, attiq_fit_estimate *result)
{
    bool holds = true;
    *result = *linear;
    for (uint32_t pass = 0U; holds && (pass < CONSTRAINT_PASSES); pass++) {
        const attiq_vec3 o = vec3_from(result->x);
        const attiq_real open = real_flush(offset_variance(result));
        linear_row row;
        row.innovation = open - vec3_square(o);
        row.variance = (REAL(2) * (open * open)) + REAL(1e-8);
        *result = *linear;
        set_fit_row(&row, result, vec3_scale(o, REAL(-2)), REAL(1), REAL(0));
        holds = is_within_gate(result, &row);
        take_row(result, &row);
    }
    return holds;
}

static bool conclude_fit(attiq_offset_fit *fit, const attiq_vector_settings *settings,
                         fit_result *result)
{
    const attiq_calibration *const given = &settings->calibration;
    attiq_fit_estimate best;
    const bool holds = constrain(&fit->estimate, &best);
    const attiq_vec3 offset =
        mat3_solve(&given->matrix, vec3_scale(vec3_from(best.x), REAL(1) / fit->unit));
    if (!holds || !real_within(vec3_square(offset), REAL(0), REAL(1e24))) {
        refute(fit);
        return false;
    }
    const attiq_real m = fit->has_free_scale ? square_scale(&best) : REAL(1);
    const attiq_real open = offset_variance(&best) / m;
    const attiq_real gain = (fit->unit * TYPICAL_FIELD) / real_sqrt(m);
    const attiq_real unfitted = real_flush(settings->matrix_sigma);
    const attiq_real stated = real_max(settings->offset_sigma, REAL(1e-6));
    fit->variance =
        real_min((open + (best.d[FIT_SCALE] / (REAL(4) * (m * m)))) / REAL(3), WIDE_VARIANCE);
    result->calibration.matrix = mat3_flush(mat3_scale(&given->matrix, gain));
    result->calibration.offset = vec3_flush(vec3_add(given->offset, offset));
    result->variance =
        real_min((open + (REAL(3) * (unfitted * unfitted))) * (TYPICAL_FIELD * TYPICAL_FIELD),
                 fit->has_free_scale ? REAL(1e4) : (stated * stated));
    return true;
}

static scaled_sample in_fit_units(const attiq_offset_fit *fit,
                                  const attiq_vector_settings *settings, const fit_sample *sample)
{
    const attiq_vec3 b = vec3_flush(vec3_scale(sample->field, REAL(1) / TYPICAL_FIELD));
    const attiq_real noise = real_flush(sample->sigma / TYPICAL_FIELD);
    const attiq_real share = real_max(settings->matrix_sigma, LEAST_ERROR);
    const attiq_real white = (settings->noise > REAL(0))
                                 ? (noise * noise)
                                 : ((sample->sigma * sample->sigma) * vec3_square(b));
    return (scaled_sample){
        vec3_flush(vec3_scale(sample->reading, fit->unit)), b,
        white + ((PERSISTENCE * ((share * share) + sample->field_variance)) * vec3_square(b))};
}

bool attiq_fit_offset(attiq_offset_fit *fit, const attiq_vector_settings *settings,
                      const fit_sample *sample, fit_result *result)
{
    attiq_fit_estimate *const estimate = &fit->estimate;
    if (fit->unit <= REAL(0)) {
        const attiq_real ratio =
            real_sqrt(vec3_square(sample->reading) / vec3_square(sample->field));
        begin_fit(fit, settings, real_min(real_max(ratio, REAL(1e-9)), REAL(1e9)));
    }
    const scaled_sample scaled = in_fit_units(fit, settings, sample);
    const attiq_real m = square_scale(estimate);
    const attiq_real square = vec3_square(scaled.b);
    linear_row row;
    row.innovation = vec3_square(scaled.y);
    row.variance = (((REAL(4) * (m * m)) * square) * scaled.variance) + REAL(1e-12);
    set_fit_row(&row, estimate, vec3_add(scaled.y, scaled.y), REAL(-1), square);
    if (!is_within_gate(estimate, &row)) {
        fit->outliers++;
        if (fit->outliers >= OUTLIERS_TO_REFUTE) {
            refute(fit);
        }
        return false;
    }
    fit->outliers = count_down(fit->outliers);
    if (vec3_square(vec3_subtract(scaled.y, fit->latest)) <
        ((LEAST_MOVE * LEAST_MOVE) * (m * square))) {
        return false;
    }
    take_row(estimate, &row);
    for (uint32_t i = 0U; attiq_fit_is_coarse(fit) && (i < sample->axes); i++) {
        take_axis(estimate, &scaled, &sample->axis[i]);
    }
    fit->latest = scaled.y;
    fit->rows += (fit->rows < MOST_ROWS) ? 1U : 0U;
    return conclude_fit(fit, settings, result);
}
#endif

/* Choukroun, Bar-Itzhack and Oshman (2006): a Kalman filter on the pseudo-measurement H q = 0.
 *
 * It departs from the paper to be consistent, and to work in float32. An update takes in only as
 * many numbers as H has rank. The covariance is factored, and kept in coordinates that move with
 * the estimate, where the unit norm removes one of the seven states. */
#include "filters/qkf.h"

#include "filters/qkf_covariance.h"
#include "filters/qkf_global.h"
#include "filters/qkf_predict.h"

void attiq_qkf_begin(attiq_qkf *filter, const attiq_prior *prior)
{
    const attiq_real sigma[3] = {prior->bias_sigma.x, prior->bias_sigma.y, prior->bias_sigma.z};
    filter->states = CORE_STATES;
    const ud_factor factor = factor_of(filter);
    mean_start(&filter->mean, prior);
    attiq_factor_clear(&factor);
    for (uint32_t i = 0U; i < 3U; i++) {
        filter->factor.d[STATE_ATTITUDE + i] = prior_variance(prior);
        filter->factor.d[STATE_BIAS + i] = real_max(sigma[i] * sigma[i], FACTOR_FLOOR);
    }
}

/* Eqs. 62h to 62l. Returns the correction of the bias. */
static attiq_vec3 update_linear(attiq_qkf *filter, const observation *measurement,
                                const row_projection *projection)
{
    const ud_factor factor = factor_of(filter);
    state_vector error;
    if (projection != NULL) {
        attiq_factor_update(&factor, measurement->row, measurement->rows, projection, &error);
    } else {
        factor_measure(&factor, measurement->row, measurement->rows, measurement->states, &error);
    }
#if ATTIQ_WITH_LEARNING
    for (uint32_t j = 0U; j < filter->states; j++) {
        filter->correction[j] = real_flush(error.at[j]);
    }
#endif
    attiq_attitude_correct(&filter->mean.attitude, vec3_from(&error.at[STATE_ATTITUDE]));
    return vec3_from(&error.at[STATE_BIAS]);
}

void attiq_qkf_measure(attiq_qkf *filter, const observation *measurement,
                       const row_projection *projection)
{
    const attiq_vec3 change = attiq_qkf_needs_global(filter, measurement)
                                  ? attiq_qkf_update_global(filter, measurement)
                                  : update_linear(filter, measurement, projection);
    filter->mean.bias = vec3_flush(vec3_add(filter->mean.bias, change));
}

/* Chance gives an innovation of five times its expected square once in 150 directions. */
#define GROSS_EXCESS REAL(4)

/* (rad/s)². No gyro's bias is in more doubt than this. */
#define WIDEST_BIAS_VARIANCE REAL(1e-4)

/* Eq. 73 cannot adapt the bias's noise, so the error from a drifting bias would grow without end.
 * Doubling its variance after each gross innovation lets the filter catch up. */
static void widen_bias(attiq_qkf *filter)
{
    for (uint32_t j = STATE_BIAS; j < CORE_STATES; j++) {
        if (filter->factor.d[j] < WIDEST_BIAS_VARIANCE) {
            filter->factor.d[j] += filter->factor.d[j];
        }
    }
}

/* Eqs. 73 and 76: the process noise that would make this innovation the expected one. */
static void adapt(attiq_qkf *filter, const observation *measurement)
{
    attiq_mat3 covariance;
    attiq_qkf_attitude_covariance(filter, &covariance);
    attiq_real excess = REAL(0);
    attiq_real total = REAL(0);
    for (uint32_t i = 0U; i < measurement->rank; i++) {
        const linear_row *const row = &measurement->row[i];
        const attiq_vec3 axis = row_axis(measurement, i);
        const attiq_real expected = vec3_dot(axis, mat3_apply(&covariance, axis)) + row->variance;
        excess += (row->innovation * row->innovation) - expected;
        total += expected;
    }
    if (excess > (GROSS_EXCESS * total)) {
        widen_bias(filter);
    }
    if (excess > REAL(0)) {
        const attiq_mat3 axes = mat3_diagonal(REAL(1));
        const attiq_real variance = excess / REAL(measurement->rank);
        attiq_qkf_add_turn(filter, axes.x, variance);
        attiq_qkf_add_turn(filter, axes.y, variance);
        attiq_qkf_add_turn(filter, axes.z, variance);
    }
}

static void start_qkf(attiq_filter_state *state, const attiq_prior *prior)
{
    attiq_qkf_begin(&state->qkf, prior);
}

static void predict_qkf(attiq_filter_state *state, const time_step *step,
                        const attiq_filter_settings *settings)
{
    (void)settings;
    attiq_qkf_predict(&state->qkf, step);
}

static void predict_qkf_freely(attiq_filter_state *state, const transition *step)
{
    attiq_qkf_predict_freely(&state->qkf, step);
}

static void update_qkf(attiq_filter_state *state, const observation *measurement,
                       const attiq_filter_settings *settings)
{
    if (settings->adaptive) {
        adapt(&state->qkf, measurement);
    }
    attiq_qkf_measure(&state->qkf, measurement,
                      settings->adaptive ? NULL : measurement->projection);
}

static void marginals_of_qkf(const attiq_filter_state *state, attiq_marginals *covariance)
{
    attiq_qkf_attitude_covariance(&state->qkf, &covariance->attitude);
    covariance->bias = attiq_qkf_bias_variance(&state->qkf);
}

static void covariance_of_qkf(const attiq_filter_state *state, attiq_covariance *covariance)
{
    attiq_qkf_covariance(&state->qkf, covariance);
}

static void project_qkf(const attiq_filter_state *state, const observation *measurement,
                        projected_covariance *projected)
{
    attiq_qkf_project(&state->qkf, measurement, projected);
}

static void fade_qkf(attiq_filter_state *state, attiq_real factor)
{
    for (uint32_t j = 0U; j < CORE_STATES; j++) {
        state->qkf.factor.d[j] *= factor;
    }
}

static void widen_qkf(attiq_filter_state *state, attiq_real attitude, attiq_real bias)
{
    const ud_factor factor = factor_of(&state->qkf);
    for (uint32_t i = 0U; i < 3U; i++) {
        attiq_factor_add_noise(&factor, STATE_ATTITUDE + i, attitude);
        attiq_factor_add_noise(&factor, STATE_BIAS + i, bias);
    }
}

static const field qkf_fields[] = {
    FIRST_REALS(attiq_qkf, factor.d, 6U, FIELD_VARIANCE),
    FIRST_REALS(attiq_qkf, factor.u, 15U, FIELD_REAL),
};

const filter_operations attiq_qkf_operations = {
    .start = start_qkf,
    .predict = predict_qkf,
    .predict_freely = predict_qkf_freely,
    .update = update_qkf,
    .marginals = marginals_of_qkf,
    .covariance = covariance_of_qkf,
    .project = project_qkf,
    .fade = fade_qkf,
    .widen = widen_qkf,
    .fields = TABLE_OF(qkf_fields),
    .takes_attitudes = true,
    .needs_seed = false,
    .predicts_every_step = false,
};

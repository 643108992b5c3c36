/* The multiplicative extended Kalman filter of Lefferts, Markley and Shuster (1982), whose error is
 * a turn in body axes. Choukroun et al. (2006) leave the comparison with it open. */
#include "study/kalman.h"
#include "study/study.h"

#define MEKF_STATES 6U

static void start_mekf(attiq_filter_state *state, const attiq_prior *prior)
{
    mean_start(&state->mekf.mean, prior);
    attiq_kalman_start(state->mekf.covariance, MEKF_STATES, prior->sigma * prior->sigma,
                       prior->bias_sigma);
}

/* The bias acts through the integral of the turn, here by Simpson's rule. */
static void put_transition_row(dense *transition, uint32_t row, attiq_vec3 halfway,
                               attiq_vec3 whole, attiq_real duration)
{
    const attiq_real weight = duration / REAL(-6);
    dense_put_vec3(transition, row, 0U, whole);
    dense_put_vec3(transition, row, 3U,
                   vec3_scale(vec3_add_scaled(whole, halfway, REAL(4)), weight));
    transition->at[row][3U + row] += weight;
}

static void predict_mekf(attiq_filter_state *state, const time_step *step,
                         const attiq_filter_settings *settings)
{
    (void)settings;
    const attiq_mat3 halfway = quat_axes(quat_from_angle(vec3_scale(step->angle, REAL(0.5))));
    const attiq_mat3 whole = quat_axes(quat_from_angle(step->angle));
    dense transition;
    attiq_dense_diagonal(&transition, 3U, MEKF_STATES, REAL(0));
    put_transition_row(&transition, 0U, halfway.x, whole.x, step->duration);
    put_transition_row(&transition, 1U, halfway.y, whole.y, step->duration);
    put_transition_row(&transition, 2U, halfway.z, whole.z, step->duration);

    const attiq_vec3 variance = step->angle_variance;
    dense noise;
    attiq_dense_diagonal(&noise, 3U, 3U, variance.x);
    noise.at[1][1] = variance.y;
    noise.at[2][2] = variance.z;
    attiq_kalman_predict(state->mekf.covariance, &transition, &noise, step);
}

/* An observation's angles are twice the sine of half the innovation. A direction's residual b - A r
 * is the sine of all of it, and an attitude's is twice the Gibbs vector, like the error state. */
static attiq_real residual_per_angle(const observation *measurement)
{
    if (measurement->is_local) {
        return REAL(1);
    }
    return (measurement->rank == 3U) ? (REAL(1) / real_max(measurement->innovation.w, REAL(0.01)))
                                     : measurement->innovation.w;
}

static void update_mekf(attiq_filter_state *state, const observation *measurement,
                        const attiq_filter_settings *settings)
{
    (void)settings;
    attiq_mean *const mean = &state->mekf.mean;
    linear_model linear;
    attiq_kalman_blank(&linear, measurement->rank, MEKF_STATES);
    for (uint32_t i = 0U; i < measurement->rank; i++) {
        dense_put_vec3(&linear.sensitivity, i, 0U,
                       quat_rotate_back(mean->attitude.quaternion, row_axis(measurement, i)));
        linear.noise.at[i][i] = measurement->row[i].variance;
        linear.innovation.at[0][i] =
            measurement->row[i].innovation * residual_per_angle(measurement);
    }
    dense correction;
    if (attiq_kalman_update(state->mekf.covariance, &mean->bias, &linear, &correction)) {
        const attiq_quat turn = quat_unit(quat_of(dense_vec3(&correction, 0U, 0U), REAL(2)));
        attitude_turn(&mean->attitude, attiq_quat_angle(turn));
    }
}

static void covariance_of_mekf(const attiq_filter_state *state, attiq_covariance *covariance)
{
    const attiq_mat3 rotation = quat_axes(quat_conjugate(state->mean.attitude.quaternion));
    dense to_turn;
    attiq_dense_diagonal(&to_turn, 3U, 3U, REAL(0));
    dense_put_vec3(&to_turn, 0U, 0U, rotation.x);
    dense_put_vec3(&to_turn, 1U, 0U, rotation.y);
    dense_put_vec3(&to_turn, 2U, 0U, rotation.z);
    attiq_kalman_covariance(state->mekf.covariance, &to_turn, covariance);
}

static void marginals_of_mekf(const attiq_filter_state *state, attiq_marginals *marginals)
{
    attiq_covariance covariance;
    covariance_of_mekf(state, &covariance);
    attiq_kalman_marginals(&covariance, marginals);
}

static const field mekf_fields[] = {FIELD(attiq_mekf, covariance, FIELD_REAL)};

const filter_operations attiq_mekf_operations = {
    .start = start_mekf,
    .predict = predict_mekf,
    .update = update_mekf,
    .marginals = marginals_of_mekf,
    .covariance = covariance_of_mekf,
    .project = NULL,
    .fade = NULL,
    .widen = NULL,
    .fields = TABLE_OF(mekf_fields),
    .takes_attitudes = true,
    .needs_seed = true,
    .predicts_every_step = true,
};

/* Choukroun, "Stochastic modeling and filtering of the attitude quaternion": the best linear
 * unbiased filter for the Itô form of the kinematics, with the bias of eqs. 30 and 31.
 *
 * The paper is in continuous time, and Euler steps are unstable at its gains. Each step here is the
 * solution of eqs. 16 to 19 over the interval: a turn, then the diffusion about each of the gyro's
 * axes in turn, since those three commute. It is exact for equal axes or a body at rest. */
#include "study/additive.h"
#include "study/study.h"

#define MOST_HALVINGS 16U
#define SHORTEST_LENGTH REAL(1e-6)

/* 1 - exp(-x), with all its digits however small x is. */
static attiq_real decayed(attiq_real x)
{
    attiq_real y = real_min(x, REAL(64));
    uint32_t halvings = 0U;
    while ((y > REAL(1.0 / 1024.0)) && (halvings < MOST_HALVINGS)) {
        y *= REAL(0.5);
        halvings++;
    }
    const attiq_real tail = REAL(1.0 / 6.0) - (y * (REAL(1.0 / 24.0) - (y * REAL(1.0 / 120.0))));
    attiq_real lost = y * (REAL(1) - (y * (REAL(0.5) - (y * tail))));
    for (uint32_t i = 0U; i < halvings; i++) {
        lost *= REAL(2) - lost;
    }
    return lost;
}

/* Eq. 19 for one axis. The change is also summed apart, where it keeps its digits. */
static void diffuse(dense *moment, uint32_t axis, attiq_real variance, dense *total_change)
{
    const attiq_real share = REAL(0.5) * decayed(REAL(0.5) * variance);
    dense change;
    attiq_dense_diagonal(&change, 4U, 4U, REAL(0));
    attiq_add_about_axis(&change, moment, axis, share);
    attiq_dense_add(&change, moment, -share);
    attiq_dense_add(moment, &change, REAL(1));
    attiq_dense_add(total_change, &change, REAL(1));
}

/* Proposition 3: the trace is one, and rounding must not be left to move it. */
static void store_moment(attiq_sqkf *filter, const dense *moment)
{
    dense scaled;
    attiq_dense_diagonal(&scaled, 4U, 4U, REAL(0));
    attiq_dense_add(&scaled, moment, REAL(1) / attiq_dense_trace(moment));
    (void)attiq_dense_pack(&scaled, filter->moment);
}

static void start_sqkf(attiq_filter_state *state, const attiq_prior *prior)
{
    dense moment;
    attiq_additive_start(state, prior);
    attiq_additive_moment(&state->additive, state->mean.attitude.quaternion, &moment);
    store_moment(&state->sqkf, &moment);
    state->sqkf.length = REAL(1);
}

/* With a the decay of the mean and Y = Φ X Φᵀ, the process noise is the new X less a² Y. */
static void predict_sqkf(attiq_filter_state *state, const time_step *step,
                         const attiq_filter_settings *settings)
{
    (void)settings;
    attiq_sqkf *const filter = &state->sqkf;
    const attiq_vec3 variance = step->angle_variance;
    const attiq_real lost = decayed(REAL(0.125) * ((variance.x + variance.y) + variance.z));
    const attiq_quat turn = quat_from_angle(step->angle);
    dense transition;
    dense moment;
    dense noise;
    attiq_right_product(turn, &transition);
    attiq_dense_unpack(filter->moment, 4U, &noise);
    attiq_dense_sandwich(&transition, &noise, &moment);
    attiq_dense_diagonal(&noise, 4U, 4U, REAL(0));
    attiq_dense_add(&noise, &moment, lost * (REAL(2) - lost));
    diffuse(&moment, 0U, variance.x, &noise);
    diffuse(&moment, 1U, variance.y, &noise);
    diffuse(&moment, 2U, variance.z, &noise);
    store_moment(filter, &moment);

    filter->length = real_max(filter->length * (REAL(1) - lost), SHORTEST_LENGTH);
    attiq_additive_transition(quat_scale(turn, REAL(1) - lost),
                              quat_scale(state->mean.attitude.quaternion, filter->length),
                              step->duration, &transition);
    attiq_kalman_predict(filter->additive.covariance, &transition, &noise, step);
}

void attiq_sqkf_update(attiq_sqkf *filter, const linear_model *linear)
{
    const attiq_real length = attiq_additive_update(&filter->additive, filter->length, linear);
    filter->length = real_min(real_max(length, SHORTEST_LENGTH), REAL(1e3));
}

/* Eqs. 17, 18 and 20 for an attitude, and eqs. 24 to 27 for a direction. */
static void update_sqkf(attiq_filter_state *state, const observation *measurement,
                        const attiq_filter_settings *settings)
{
    (void)settings;
    linear_model linear;
    attiq_measure(&state->additive, state->sqkf.length, measurement, &linear);
    attiq_sqkf_update(&state->sqkf, &linear);
}

static const field sqkf_fields[] = {
    FIELD(attiq_sqkf, additive.covariance, FIELD_REAL),
    FIELD(attiq_sqkf, moment, FIELD_REAL),
    FIELD(attiq_sqkf, length, FIELD_POSITIVE),
};

const filter_operations attiq_sqkf_operations = {
    .start = start_sqkf,
    .predict = predict_sqkf,
    .update = update_sqkf,
    .marginals = attiq_additive_marginals,
    .covariance = attiq_additive_covariance,
    .project = NULL,
    .fade = NULL,
    .widen = NULL,
    .fields = TABLE_OF(sqkf_fields),
    .takes_attitudes = true,
    .needs_seed = true,
    .predicts_every_step = true,
};

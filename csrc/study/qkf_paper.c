/* Choukroun, Bar-Itzhack and Oshman (2006), as printed: a linear Kalman filter on H q = 0.
 *
 * It is kept with its faults. All four rows of H are taken in, though H has rank 2, so it trusts
 * each direction too much; and its covariance does not stay positive in float32. */
#include "study/additive.h"
#include "study/study.h"

#define NUDGE_SIGMAS REAL(0.1)

/* sum += k Ω(x) M Ω(y)ᵀ */
static void add_between(dense *sum, attiq_vec3 x, const dense *moment, attiq_vec3 y, attiq_real k)
{
    dense omega;
    dense half;
    dense term;
    attiq_right_product(quat_of(x, REAL(0)), &omega);
    attiq_dense_multiply(&omega, moment, &half);
    attiq_right_product(quat_of(y, REAL(0)), &omega);
    attiq_dense_multiply_transposed(&half, &omega, &term);
    attiq_dense_add(sum, &term, k);
}

/* Eq. 46. */
static void isotropic_noise(const dense *moment, attiq_real variance, dense *noise)
{
    attiq_dense_diagonal(noise, 4U, 4U, (REAL(0.25) * variance) * attiq_dense_trace(moment));
    attiq_dense_add(noise, moment, REAL(-0.25) * variance);
}

static void pseudo_noise(const attiq_direction_noise *model, const dense *moment, attiq_vec3 body,
                         dense *noise)
{
    if (model->form <= (uint32_t)ATTIQ_NOISE_ISOTROPIC) {
        isotropic_noise(moment, model->variance, noise);
        if (model->form == (uint32_t)ATTIQ_NOISE_ACROSS) { /* eq. 51 */
            add_between(noise, body, moment, body, REAL(-0.25) * model->variance);
        }
        return;
    }
    /* Eq. 52; or eq. 41, whose two terms come to ¼ Σ Rᵢⱼ Eⱼ M Eᵢᵀ. */
    const attiq_mat3 identity = mat3_diagonal(REAL(1));
    const attiq_mat3 *const left = &model->matrix;
    const attiq_mat3 *const right =
        (model->form == (uint32_t)ATTIQ_NOISE_PRINCIPAL) ? left : &identity;
    attiq_dense_diagonal(noise, 4U, 4U, REAL(0));
    add_between(noise, left->x, moment, right->x, REAL(0.25));
    add_between(noise, left->y, moment, right->y, REAL(0.25));
    add_between(noise, left->z, moment, right->z, REAL(0.25));
}

/* Eqs. 62a to 62d, and 63. */
static void measure_kernel(attiq_quat q, const attiq_pair *unit, linear_model *linear)
{
    const attiq_vec3 s = vec3_scale(vec3_add(unit->body, unit->reference), REAL(0.5));
    const attiq_vec3 d = vec3_scale(vec3_subtract(unit->body, unit->reference), REAL(0.5));
    const attiq_quat rows[4] = {{REAL(0), s.z, -s.y, d.x},
                                {-s.z, REAL(0), s.x, d.y},
                                {s.y, -s.x, REAL(0), d.z},
                                {-d.x, -d.y, -d.z, REAL(0)}};
    attiq_kalman_blank(linear, 4U, ADDITIVE_STATES);
    for (uint32_t i = 0U; i < 4U; i++) {
        dense_put_quat(&linear->sensitivity, i, rows[i]);
        linear->innovation.at[0][i] = -quat_dot(rows[i], q);
    }
}

/* Eqs. 73 and 76. They assume one gyro step per measurement, so all the steps since the last one
 * count as one here. The gyro's stated noise is already in P, and η is what comes on top of it. */
static void adapt_process_noise(attiq_additive *filter, const linear_model *linear,
                                const dense *moment)
{
    dense covariance;
    dense excess;
    attiq_dense_unpack(filter->covariance, ADDITIVE_STATES, &covariance);
    attiq_dense_sandwich(&linear->sensitivity, &covariance, &excess);
    attiq_dense_add(&excess, &linear->noise, REAL(1));
    const attiq_quat innovation = dense_quat(&linear->innovation, 0U);
    for (uint32_t i = 0U; i < 4U; i++) {
        const attiq_quat sample = quat_scale(innovation, linear->innovation.at[0][i]);
        dense_put_quat(&excess, i, quat_subtract(sample, dense_quat(&excess, i)));
    }

    dense h = linear->sensitivity;
    dense shape;
    dense effect;
    dense product;
    h.columns = 4U;
    isotropic_noise(moment, REAL(1), &shape);
    attiq_dense_sandwich(&h, &shape, &effect);
    attiq_dense_multiply_transposed(&excess, &effect, &product);
    const attiq_real eta = REAL(8) * attiq_dense_trace(&product);
    if (eta > REAL(0)) {
        attiq_dense_add(&covariance, &shape, eta);
        (void)attiq_dense_pack(&covariance, filter->covariance);
    }
}

/* From exactly opposite a direction, the update would only shorten the estimate. A small turn the
 * way that it is least sure of lets it out. */
static void leave_half_turn(attiq_filter_state *state, const observation *measurement)
{
    attiq_marginals covariance;
    attiq_additive_marginals(state, &covariance);
    attiq_vec3 nudge = vec3_all(REAL(0));
    attiq_real most = REAL(1e-12);
    for (uint32_t i = 0U; i < 2U; i++) {
        const attiq_vec3 column = mat3_apply(&covariance.attitude, row_axis(measurement, i));
        const attiq_real variance = vec3_dot(column, row_axis(measurement, i));
        if (variance > most) {
            most = variance;
            nudge = vec3_scale(column, NUDGE_SIGMAS / real_sqrt(variance));
        }
    }
    if (angle_is_usable(nudge)) {
        attiq_attitude_correct(&state->mean.attitude, nudge);
    }
}

void attiq_qkf_paper_update(attiq_filter_state *state, const observation *measurement,
                            const attiq_direction_noise *noise, bool adaptive)
{
    if (measurement->innovation.w <= REAL(0)) {
        leave_half_turn(state, measurement);
    }
    attiq_additive *const filter = &state->additive;
    const attiq_quat q = filter->mean.attitude.quaternion;
    linear_model linear;
    dense moment;
    measure_kernel(q, &measurement->pair, &linear);
    attiq_additive_moment(filter, q, &moment);
    pseudo_noise(noise, &moment, measurement->pair.body, &linear.noise);
    if (adaptive) {
        adapt_process_noise(filter, &linear, &moment);
        attiq_additive_moment(filter, q, &moment);
        pseudo_noise(noise, &moment, measurement->pair.body, &linear.noise);
    }
    (void)attiq_additive_update(filter, REAL(1), &linear);
}

static void update_qkf_paper(attiq_filter_state *state, const observation *measurement,
                             const attiq_filter_settings *settings)
{
    if (is_whole_direction(measurement)) {
        const attiq_direction_noise noise = {(uint32_t)ATTIQ_NOISE_ACROSS,
                                             measurement->row[0].variance, mat3_diagonal(REAL(0))};
        attiq_qkf_paper_update(state, measurement, &noise, settings->adaptive);
    } else {
        linear_model linear;
        attiq_measure(&state->additive, REAL(1), measurement, &linear);
        (void)attiq_additive_update(&state->additive, REAL(1), &linear);
    }
}

const filter_operations attiq_qkf_paper_operations = {
    .start = attiq_additive_start,
    .predict = attiq_additive_predict,
    .update = update_qkf_paper,
    .marginals = attiq_additive_marginals,
    .covariance = NULL,
    .project = NULL,
    .fade = NULL,
    .widen = NULL,
    .fields = TABLE_OF(attiq_additive_fields),
    .takes_attitudes = false,
    .needs_seed = true,
    .predicts_every_step = true,
};

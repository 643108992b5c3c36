/* The additive extended Kalman filter that Choukroun, Bar-Itzhack and Oshman (2006) compare with:
 * their filter with eq. 79 as its update. With a star tracker it is the SQKF's yardstick.
 *
 * The paper's R has no variance along the measured direction, which to a filter whose quaternion
 * has a length is a perfect measurement. It then trusts directions far too much, and diverges on
 * one that does not turn. So the table's entry takes R = σ² I, and the paper's is an option. */
#include "study/additive.h"
#include "study/study.h"

static void direction_covariance(const attiq_direction_noise *model, attiq_vec3 body, dense *noise)
{
    const attiq_mat3 *const m = &model->matrix;
    attiq_mat3 r = mat3_diagonal(model->variance);
    if (model->form == (uint32_t)ATTIQ_NOISE_ACROSS) {
        const attiq_vec3 along = vec3_scale(body, model->variance);
        r = (attiq_mat3){vec3_add_scaled(r.x, along, -body.x), vec3_add_scaled(r.y, along, -body.y),
                         vec3_add_scaled(r.z, along, -body.z)};
    }
    if (model->form == (uint32_t)ATTIQ_NOISE_PRINCIPAL) {
        r = (attiq_mat3){mat3_apply_transposed(m, (attiq_vec3){m->x.x, m->y.x, m->z.x}),
                         mat3_apply_transposed(m, (attiq_vec3){m->x.y, m->y.y, m->z.y}),
                         mat3_apply_transposed(m, (attiq_vec3){m->x.z, m->y.z, m->z.z})};
    }
    if (model->form == (uint32_t)ATTIQ_NOISE_GENERAL) {
        r = *m;
    }
    dense_put_vec3(noise, 0U, 0U, r.x);
    dense_put_vec3(noise, 1U, 0U, r.y);
    dense_put_vec3(noise, 2U, 0U, r.z);
}

void attiq_aekf_update(attiq_additive *filter, const observation *measurement,
                       const attiq_direction_noise *noise)
{
    linear_model linear;
    attiq_measure_direction(filter, REAL(1), &measurement->pair, &linear);
    direction_covariance(noise, measurement->pair.body, &linear.noise);
    (void)attiq_additive_update(filter, REAL(1), &linear);
}

static void update_aekf(attiq_filter_state *state, const observation *measurement,
                        const attiq_filter_settings *settings)
{
    (void)settings;
    linear_model linear;
    attiq_measure(&state->additive, REAL(1), measurement, &linear);
    (void)attiq_additive_update(&state->additive, REAL(1), &linear);
}

const filter_operations attiq_aekf_operations = {
    .start = attiq_additive_start,
    .predict = attiq_additive_predict,
    .update = update_aekf,
    .marginals = attiq_additive_marginals,
    .covariance = attiq_additive_covariance,
    .project = NULL,
    .fade = NULL,
    .widen = NULL,
    .fields = TABLE_OF(attiq_additive_fields),
    .takes_attitudes = true,
    .needs_seed = true,
    .predicts_every_step = true,
};

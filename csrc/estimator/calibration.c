/* What the estimator tells its caller of the sensors' calibrations. */
#include "attiq/calibration.h"

#include "estimator/dynamics.h"
#include "estimator/filtering.h"
#include "estimator/learning.h"
#include "math/factor_states.h"
#include "sensors/calibration.h"

static attiq_real sigma_along(const attiq_mat3 *covariance, attiq_vec3 direction)
{
    return real_sqrt(real_max(vec3_dot(direction, mat3_apply(covariance, direction)), REAL(0)));
}

/* Of three of a block's states, from the one at `skip` on; zero if the filter lacks the block. */
static attiq_mat3 covariance_in(const attiq_estimator *estimator, uint32_t block, uint32_t skip)
{
    attiq_mat3 covariance = mat3_diagonal(REAL(0));
#if ATTIQ_WITH_LEARNING
    if (has_block(estimator->blocks, block)) {
        const attiq_factor *const factor = &estimator->filter.qkf.factor;
        attiq_factor_triple(factor->d, factor->u, estimator->learnt.states,
                            estimator->learnt.first[block] + skip, &covariance);
    }
#else
    (void)estimator;
    (void)block;
    (void)skip;
#endif
    return covariance;
}

/* Of the product of a vector that has this covariance with each column of a matrix. */
static attiq_vec3 sigmas_through(const attiq_mat3 *covariance, const attiq_mat3 *m)
{
    return (attiq_vec3){sigma_along(covariance, (attiq_vec3){m->x.x, m->y.x, m->z.x}),
                        sigma_along(covariance, (attiq_vec3){m->x.y, m->y.y, m->z.y}),
                        sigma_along(covariance, (attiq_vec3){m->x.z, m->y.z, m->z.z})};
}

static attiq_vec3 sigmas_of(const attiq_estimator *estimator, uint32_t block, uint32_t skip,
                            const attiq_mat3 *through)
{
    const attiq_mat3 covariance = covariance_in(estimator, block, skip);
    return sigmas_through(&covariance, through);
}

static void report_matrix(const attiq_estimator *estimator, uint32_t block,
                          attiq_calibration_report *report)
{
    const attiq_mat3 *const matrix = &report->calibration.matrix;
    report->sigma.matrix = (attiq_mat3){sigmas_of(estimator, block, 0U, matrix),
                                        sigmas_of(estimator, block, 3U, matrix),
                                        sigmas_of(estimator, block, 6U, matrix)};
}

static void begin_report(attiq_calibration_report *report)
{
    *report = (attiq_calibration_report){.calibration.matrix = mat3_diagonal(REAL(1)),
                                         .mounting = quat_identity()};
}

/* The inverse of the gain, or zero for a matrix that is next to nothing. */
static attiq_real per_gain(const attiq_mat3 *matrix)
{
    const attiq_real gain = mat3_gain(matrix);
    return (gain > REAL(1e-12)) ? (REAL(1) / gain) : REAL(0);
}

void attiq_get_gyro_calibration(const attiq_estimator *estimator, attiq_calibration_report *report)
{
    const attiq_mat3 *const matrix = gyro_matrix(estimator);
    const attiq_real scale = per_gain(matrix);
    const attiq_mat3 to_sensor = mat3_scale(matrix, scale * scale);
    const attiq_vec3 bias = mat3_solve(matrix, *gyro_bias(estimator));
    begin_report(report);
    report->calibration =
        (attiq_calibration){*matrix, estimator->settings->gyro.calibration.offset};
    if (vec3_square(bias) < REAL(1e24)) {
        report->calibration.offset = vec3_add(report->calibration.offset, bias);
    }
    if (!learns_gyro_matrix(estimator)) {
        /* Its sigmas stay zero. */
    } else if (holds_body(estimator)) {
        const attiq_mat3 covariance = mat3_diagonal(attiq_gyro_matrix_variance(estimator));
        const attiq_vec3 sigmas = sigmas_through(&covariance, matrix);
        report->sigma.matrix = (attiq_mat3){sigmas, sigmas, sigmas};
    } else {
        report_matrix(estimator, BLOCK_MOTION, report);
    }
    attiq_covariance core;
    if (attiq_get_covariance(estimator, &core) == ATTIQ_OK) {
        const attiq_mat3 covariance = {vec3_from(&core.at[3][3]), vec3_from(&core.at[4][3]),
                                       vec3_from(&core.at[5][3])};
        report->sigma.offset = sigmas_through(&covariance, &to_sensor);
    }
}

attiq_status attiq_get_vector_calibration(const attiq_estimator *estimator, uint32_t vector,
                                          attiq_calibration_report *report)
{
    if (vector >= (uint32_t)ATTIQ_VECTORS) {
        return ATTIQ_UNSUPPORTED;
    }
    const attiq_mat3 axes = mat3_diagonal(REAL(1));
    begin_report(report);
    report->calibration = *vector_calibration(estimator, vector);
    report->sigma.offset = vec3_scale(sigmas_of(estimator, BLOCK_OFFSET + vector, 0U, &axes),
                                      per_gain(&report->calibration.matrix));
    report_matrix(estimator, BLOCK_MATRIX + vector, report);
    report->mounting_sigma = sigmas_of(estimator, BLOCK_MOUNTING + vector, 0U, &axes);
    return ATTIQ_OK;
}

attiq_status attiq_get_tracker_calibration(const attiq_estimator *estimator, uint32_t tracker,
                                           attiq_calibration_report *report)
{
    if (tracker >= (uint32_t)ATTIQ_TRACKERS) {
        return ATTIQ_UNSUPPORTED;
    }
    const attiq_mat3 axes = mat3_diagonal(REAL(1));
    begin_report(report);
    report->mounting = *tracker_mounting(estimator, tracker);
    report->mounting_sigma =
        sigmas_of(estimator, BLOCK_MOUNTING + (uint32_t)ATTIQ_VECTORS + tracker, 0U, &axes);
    return ATTIQ_OK;
}

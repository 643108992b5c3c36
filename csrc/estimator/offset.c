#include "estimator/offset.h"

#include "estimator/learning.h"
#include "filters/qkf_covariance.h"
#include "monitor/evidence.h"
#include "sensors/calibration.h"
#include "sensors/offset_fit.h"

#if ATTIQ_WITH_LEARNING
/* s in which an offset is taken to have moved, and the factor on its walk with each further move.
 */
#define MOVING_TIME REAL(100)
#define WALK_GROWTH REAL(4)

static bool learns_offset(const attiq_estimator *estimator, uint32_t sensor)
{
    return (sensor < (uint32_t)ATTIQ_VECTORS) &&
           has_block(estimator->blocks, BLOCK_OFFSET + sensor);
}

static void add_known_axis(fit_sample *sample, const attiq_mat3 *covariance, attiq_quat attitude,
                           attiq_vec3 axis)
{
    const attiq_real along = vec3_dot(axis, mat3_apply(covariance, axis));
    sample->axis[sample->axes] = (known_axis){{quat_rotate_back(attitude, axis), axis},
                                              real_abs(mat3_trace(covariance) - along)};
    sample->axes++;
}

/* A coarse magnetometer has no part in the coverage, so these come from other sensors. */
static void find_known_axes(const attiq_estimator *estimator, const carry *since,
                            fit_sample *sample)
{
    const attiq_modes *const modes = &estimator->monitor.modes;
    const attiq_mat3 *const covariance = &estimator->covariance.attitude;
    const attiq_quat attitude = attitude_then(estimator, since);
    const bool has_direction = (modes->idle < estimator->settings->coast_after) &&
                               (vec3_square(modes->last_reference) > REAL(0));
    sample->axes = 0U;
    if (modes->is_fixed) {
        const attiq_mat3 axes = mat3_diagonal(REAL(1));
        add_known_axis(sample, covariance, attitude, axes.x);
        add_known_axis(sample, covariance, attitude, axes.y);
        add_known_axis(sample, covariance, attitude, axes.z);
    }
    if (!modes->is_fixed && has_direction) {
        add_known_axis(sample, covariance, attitude, modes->last_reference);
    }
}

bool attiq_acquire_offset(attiq_estimator *estimator, uint32_t sensor, sensor_sample *sample,
                          const carry *since)
{
    attiq_learnt *const learnt = &estimator->learnt;
    if (!learns_offset(estimator, sensor) || learnt->fit[sensor].is_over ||
        (sample->strength <= REAL(0))) {
        return false;
    }
    const attiq_vector_settings *const settings = &estimator->settings->vector[sensor];
    attiq_offset_fit *const fit = &learnt->fit[sensor];
    fit_sample given;
    fit_result result;
    given.reading = calibrated(&settings->calibration, quat_vector(sample->measured));
    given.field = vec3_scale(sample->unit.reference, sample->strength);
    given.sigma = own_or(sample->sigma, own_or(settings->noise, settings->sigma));
    given.field_variance = sample->reference_variance;
    if (attiq_is_unit_length(fit, given.reading)) {
        sample->strength = REAL(0);
        return false;
    }
    find_known_axes(estimator, since, &given);
    if (attiq_fit_offset(fit, settings, &given, &result)) {
        /* Until the filter takes over, the block is independent of every other. */
        learnt->vector[sensor] = result.calibration;
        vec3_into(&estimator->filter.qkf.factor.d[learnt->first[BLOCK_OFFSET + sensor]],
                  vec3_all(real_max(result.variance, FACTOR_FLOOR)));
    }
    const bool is_coarse = attiq_fit_is_coarse(fit);
    fit->is_over = learnt->is_open && !is_coarse;
    return is_coarse;
}

/* An offset that has moved once may still be moving, and more so if it has moved again. */
void attiq_reopen_offset(attiq_estimator *estimator, uint32_t sensor, attiq_real error)
{
    attiq_learnt *const learnt = &estimator->learnt;
    if ((error <= REAL(0)) || !learns_offset(estimator, sensor) || !learnt->fit[sensor].is_over ||
        !learnt->is_open) {
        return;
    }
    const ud_factor factor = factor_of(&estimator->filter.qkf);
    const attiq_real variance = real_flush(error * (TYPICAL_FIELD * TYPICAL_FIELD));
    for (uint32_t i = 0U; i < 3U; i++) {
        attiq_factor_add_noise(&factor, learnt->first[BLOCK_OFFSET + sensor] + i, variance);
    }
    learnt->added_walk[sensor] =
        real_min((WALK_GROWTH * learnt->added_walk[sensor]) + (variance / MOVING_TIME), REAL(1));
    attiq_clear_evidence(&estimator->monitor.sensor[sensor].evidence);
}
#endif

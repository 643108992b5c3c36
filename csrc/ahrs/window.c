#include "ahrs/window.h"

#include "estimator/fuse.h"
#include "estimator/step.h"

/* s. After a pause a window stands for no more than the first; a lone sample for the second. */
#define LONGEST_WINDOW REAL(1)
#define FIRST_WINDOW REAL(0.1)

static attiq_vec3 mean_of(attiq_vec3 sum, attiq_real share)
{
    return vec3_flush(vec3_scale(sum, share));
}

static window_mean close_window(attiq_window *window, const attiq_estimator *estimator,
                                uint32_t vector, attiq_time stamp)
{
    const attiq_real share = REAL(1) / REAL(window->samples);
    const attiq_real sigma = estimator->settings->vector[vector].sigma;
    const attiq_time elapsed = time_between(window->opened, stamp);
    window_mean mean;
    mean.body = mean_of(window->body, share);
    mean.turned = mean_of(window->turned, share);
    mean.rate = mean_of(window->rate, share);
    mean.spin = vec3_flush(
        quat_rotate(attitude_of(estimator), vec3_subtract(mean.rate, estimator->filter.mean.bias)));
    mean.duration = (window->has_opened && (elapsed > 0))
                        ? real_min(real_max(real_seconds(elapsed), REAL(1e-4)), LONGEST_WINDOW)
                        : FIRST_WINDOW;
    mean.variance = (sigma * sigma) * share;
    mean.vector = vector;
    const attiq_vec3 zero = vec3_all(REAL(0));
    *window = (attiq_window){stamp, zero, zero, zero, 0U, window->verdict, true};
    return mean;
}

static attiq_mat3 take_mean_axes(attiq_compass *compass)
{
    const attiq_real share = REAL(1) / REAL(compass->window.samples);
    const attiq_mat3 sum = compass->axes;
    compass->axes = mat3_diagonal(REAL(0));
    return (attiq_mat3){mean_of(sum.x, share), mean_of(sum.y, share), mean_of(sum.z, share)};
}

attiq_status attiq_use_window(attiq_ahrs *ahrs, attiq_estimator *estimator, uint32_t vector,
                              const attiq_vector_sample *sample)
{
    const attiq_vector_settings *const settings = &estimator->settings->vector[vector];
    const bool is_gravity = settings->role == (uint32_t)ATTIQ_ROLE_GRAVITY;
    attiq_window *const window = is_gravity ? &ahrs->gravity.window : &ahrs->compass.window;
    attiq_step_covariance(estimator, REAL(0));
    const attiq_mat3 axes = is_gravity ? mat3_diagonal(REAL(1)) : take_mean_axes(&ahrs->compass);
    const window_mean mean = close_window(window, estimator, vector, sample->time);

    /* The reference stands still, so any will do for it. */
    const attiq_pair reading = {vec3_unit(calibrated(&settings->calibration, sample->measured)),
                                up_in(&ahrs->settings)};
    attiq_status status;
    if (attiq_repeats_itself(estimator, vector, &reading, mean.duration, REAL(0)) &&
        estimator->monitor.repetition[vector].frozen) {
        ahrs->compass.fit.has_previous = false;
        status = attiq_refuse(&estimator->monitor, vector, ATTIQ_FROZEN);
    } else if (is_gravity) {
        status = attiq_use_gravity(ahrs, estimator, &mean);
    } else {
        status = attiq_use_compass(ahrs, estimator, &mean, &axes);
    }
    window->verdict = (uint32_t)status;
    return status;
}

/* Motion by a gyro: the attitude turns at the measured rate, less a bias that walks at random. */
#ifndef ATTIQ_MOTION_GYRO_H
#define ATTIQ_MOTION_GYRO_H

#include "attiq/state.h"
#include "filters/time_step.h"
#include "math/quaternion.h"

/* An interval of more than this many gyro periods is a gap. */
#define GAP_PERIODS REAL(4)

/* With each sample. */
#define PERIOD_DECAY REAL(0.9375)

/* s. The rate is taken to change at max_acceleration for at most this long. */
#define LONGEST_RAMP REAL(10)

/* Shares of the range: from the first a reading has clipped, beyond the second it is nonsense. */
#define CLIPPED REAL(0.995)
#define IMPOSSIBLE REAL(2)

static inline attiq_vec3 calibrated(const attiq_calibration *calibration, attiq_vec3 reading)
{
    return mat3_apply(&calibration->matrix, vec3_subtract(reading, calibration->offset));
}

static inline attiq_vec3 gyro_angle(const attiq_mean *mean, attiq_vec3 rate, attiq_real duration)
{
    return vec3_scale(vec3_subtract(rate, mean->bias), duration);
}

static inline attiq_vec3 rate_over(const attiq_span *span)
{
    return vec3_flush(vec3_scale(span->angle, REAL(1) / real_max(span->duration, REAL(1e-9))));
}

/* rad² about each body axis. `blind_variance` is for motion that the gyro missed. */
static inline attiq_vec3 gyro_angle_variance(const attiq_pending *pending,
                                             const attiq_gyro_noise *noise,
                                             attiq_real blind_variance)
{
    const attiq_span *const span = &pending->span;
    const attiq_real scaled = vec3_square(vec3_scale(span->angle, noise->scale_sigma));
    const attiq_real shared =
        ((REAL(pending->samples) * (noise->angle_noise * noise->angle_noise)) +
         (scaled / real_max(span->duration, REAL(1e-9)))) +
        blind_variance;
    return vec3_add_scaled(vec3_all(real_min(shared, UNKNOWN_VARIANCE)),
                           vec3_squares(noise->angle_random_walk), span->duration);
}

/* (rad/s)² per axis: the white noise of one sample. */
static inline attiq_real gyro_rate_variance(const attiq_gyro_state *gyro,
                                            const attiq_gyro_noise *noise)
{
    const attiq_real period = (gyro->period > REAL(1e-9)) ? gyro->period : REAL(1);
    const attiq_real each = real_flush(noise->angle_noise / period);
    return (vec3_square(vec3_flush(noise->angle_random_walk)) / (REAL(3) * period)) + (each * each);
}

/* The mean of the body's axes over a steady turn that ends at `axes`. At a radian per sample the
 * axes at the end alone would send the bias's effect the wrong way. */
#define attiq_mean_axes ATTIQ_NAME(mean_axes)
void attiq_mean_axes(const attiq_mat3 *axes, const attiq_vec3 *turn, attiq_mat3 *mean);

/* Φ and Q, for motion that the mean has been turned through. */
#define attiq_gyro_step ATTIQ_NAME(gyro_step)
void attiq_gyro_step(const attiq_mean *mean, const attiq_pending *pending,
                     const attiq_gyro_noise *noise, attiq_real blind_variance, time_step *step);

#if ATTIQ_WITH_LEARNING
/* Were Φ always built from the measured rate, the gyro's own noise would pass for motion, and a
 * body at rest would seem to reveal every matrix. `variance` is that noise's in the span, per axis.
 */
#define attiq_rate_without_noise ATTIQ_NAME(rate_without_noise)
attiq_vec3 attiq_rate_without_noise(const attiq_span *span, attiq_real variance,
                                    attiq_steady_rate *steady);

/* Adds the gyro's matrix, whose states begin at `first`, to a step. */
#define attiq_gyro_couple_matrix ATTIQ_NAME(gyro_couple_matrix)
void attiq_gyro_couple_matrix(time_step *step, attiq_vec3 body_rate, uint32_t first);
#endif

/* Each counts `duration` more seconds of a fault, and returns the variance that they add. */
#define attiq_gyro_silent ATTIQ_NAME(gyro_silent)
attiq_real attiq_gyro_silent(attiq_gyro_state *gyro, const attiq_gyro_settings *settings,
                             attiq_real duration);

#define attiq_gyro_clipped ATTIQ_NAME(gyro_clipped)
attiq_real attiq_gyro_clipped(attiq_gyro_state *gyro, const attiq_gyro_settings *settings,
                              attiq_real duration);

#endif

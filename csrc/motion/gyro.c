#include "motion/gyro.h"

#include "math/trig.h"

INLINED attiq_vec3 mean_axis(const attiq_vec3 *axis, attiq_vec3 pole, attiq_real back,
                             attiq_real inward)
{
    const attiq_vec3 last = vec3_load(axis);
    const attiq_vec3 swept = vec3_cross(pole, last);
    return vec3_add_scaled(vec3_add_scaled(last, swept, -back), vec3_cross(pole, swept), inward);
}

void attiq_mean_axes(const attiq_mat3 *axes, const attiq_vec3 *turn, attiq_mat3 *mean)
{
    const attiq_real x = vec3_square(vec3_load(turn));
    attiq_real back = REAL(0.5) - (x * (REAL(1.0 / 24.0) - (x * REAL(1.0 / 720.0))));
    attiq_real inward = REAL(1.0 / 6.0) - (x * (REAL(1.0 / 120.0) - (x * REAL(1.0 / 5040.0))));
    if (x > REAL(0.25)) {
        const attiq_real size = real_sqrt(x);
        const sin_cos whole = attiq_sin_cos(size);
        back = (REAL(1) - whole.cos) / x;
        inward = (size - whole.sin) / (x * size);
    }
    const attiq_vec3 pole = mat3_apply_transposed(axes, vec3_load(turn));
    vec3_store(&mean->x, mean_axis(&axes->x, pole, back, inward));
    vec3_store(&mean->y, mean_axis(&axes->y, pole, back, inward));
    vec3_store(&mean->z, mean_axis(&axes->z, pole, back, inward));
}

void attiq_gyro_step(const attiq_mean *mean, const attiq_pending *pending,
                     const attiq_gyro_noise *noise, attiq_real blind_variance, time_step *step)
{
    step->angle = pending->span.angle;
    step->duration = pending->span.duration;
    step->axes = quat_axes(mean->attitude.quaternion);
    step->angle_variance = gyro_angle_variance(pending, noise, blind_variance);
    step->bias_variance = vec3_scale(vec3_squares(noise->rate_random_walk), step->duration);
    attiq_mat3 swept;
    attiq_mean_axes(&step->axes, &step->angle, &swept);
    step->coupled[0] = (coupling){STATE_BIAS, swept.x};
    step->coupled[1] = (coupling){STATE_BIAS + 1U, swept.y};
    step->coupled[2] = (coupling){STATE_BIAS + 2U, swept.z};
    step->couplings = 3U;
    step->jitter = vec3_all(REAL(0));
}

#if ATTIQ_WITH_LEARNING
/* The rate is changing if it has moved by this many sigmas of its noise in this many steps. */
#define LEAST_CHANGE REAL(8)
#define CHANGING_STEPS 32U

attiq_vec3 attiq_rate_without_noise(const attiq_span *span, attiq_real variance,
                                    attiq_steady_rate *steady)
{
    const attiq_vec3 measured = rate_over(span);
    const attiq_vec3 moved =
        vec3_flush(vec3_scale(vec3_subtract(measured, steady->rate), span->duration));
    if (vec3_square(moved) > ((LEAST_CHANGE * LEAST_CHANGE) * variance)) {
        *steady = (attiq_steady_rate){measured, CHANGING_STEPS};
    }
    if (steady->changing == 0U) {
        return steady->rate;
    }
    steady->changing--;
    return measured;
}

void attiq_gyro_couple_matrix(time_step *step, attiq_vec3 body_rate, uint32_t first)
{
    attiq_real rate[3];
    vec3_into(rate, body_rate);
    for (uint32_t k = 0U; k < 9U; k++) {
        step->coupled[3U + k] =
            (coupling){first + k, vec3_scale(step->coupled[k / 3U].drift, -rate[k % 3U])};
    }
    step->couplings = 12U;
}
#endif

/* The growth of the square of ½ a t² over the last `duration` of t. */
attiq_real attiq_gyro_silent(attiq_gyro_state *gyro, const attiq_gyro_settings *settings,
                             attiq_real duration)
{
    gyro->silence = real_min(gyro->silence + duration, LONGEST_RAMP);
    const attiq_real rate = settings->max_acceleration * gyro->silence;
    return real_flush((rate * rate) * (gyro->silence * duration));
}

/* The true rate may exceed the range by as much again, and always the same way. */
attiq_real attiq_gyro_clipped(attiq_gyro_state *gyro, const attiq_gyro_settings *settings,
                              attiq_real duration)
{
    const attiq_real before = gyro->clipped;
    gyro->clipped = real_min(before + duration, LONGEST_RAMP);
    return (settings->range * settings->range) * (((before + before) + duration) * duration);
}

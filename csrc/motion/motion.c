#include "motion/motion.h"

static void shift_span(attiq_span *span, attiq_vec3 change)
{
    span->angle = vec3_flush(vec3_add_scaled(span->angle, change, -span->duration));
}

void attiq_motion_shift(attiq_motion *motion, attiq_vec3 change)
{
    motion->gyro.rate = vec3_flush(vec3_subtract(motion->gyro.rate, change));
    shift_span(&motion->history.open, change);
    for (uint32_t i = 0U; i < HISTORY_SLOTS; i++) {
        shift_span(&motion->history.closed[i], change);
    }
}

void attiq_motion_step(attiq_motion *motion, const attiq_mean *mean, const attiq_settings *settings,
                       attiq_real blind_variance, time_step *step)
{
    attiq_gyro_step(mean, &motion->pending, &settings->gyro.noise, blind_variance, step);
    motion->pending = (attiq_pending){{vec3_all(REAL(0)), REAL(0)}, 0U};
}

bool attiq_motion_carry(const attiq_motion *motion, const attiq_mean *mean,
                        const attiq_settings *settings, attiq_real bias_variance,
                        attiq_time lateness, carry *since)
{
    const attiq_real age = real_seconds(lateness);
    const attiq_real walk = vec3_square(settings->gyro.noise.angle_random_walk);
    since->is_needed = true;
    since->variance = ((walk * real_abs(age)) / REAL(3)) + (bias_variance * (age * age));
    if (lateness > 0) {
        return (lateness <= settings->max_delay) &&
               attiq_history_turn(&motion->history, age, mean->bias, &since->turn);
    }
    /* The turn that is still to come is taken to be like the last, which is less noisy than the
     * latest rate. */
    if (attiq_history_turn(&motion->history, -age, mean->bias, &since->turn)) {
        since->turn = quat_conjugate(since->turn);
    } else {
        since->turn = quat_from_angle(vec3_scale(motion_rate(motion, mean), age));
    }
    return true;
}

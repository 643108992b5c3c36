#include "motion/motion.h"

void attiq_motion_shift(attiq_motion *motion, attiq_vec3 change)
{
    motion->gyro.rate = vec3_flush(vec3_subtract(motion->gyro.rate, change));
    attiq_history_shift(&motion->history, change);
}

void attiq_motion_rebase(attiq_motion *motion, attiq_mean *mean, attiq_vec3 bias)
{
    attiq_motion_shift(motion, vec3_subtract(mean->bias, bias));
    mean->bias = bias;
}

void attiq_motion_step(attiq_motion *motion, const attiq_mean *mean, const attiq_settings *settings,
                       attiq_real blind_variance, time_step *step)
{
    attiq_gyro_step(mean, &motion->pending, &settings->gyro.noise, blind_variance, step);
    motion_clear_pending(motion);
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
     * latest rate. Beyond the gyro's next sample it may be anything. */
    const attiq_real beyond = real_max(-age - motion->gyro.period, REAL(0));
    const attiq_real guessed = manoeuvre_variance(settings->gyro.max_acceleration, beyond);
    since->variance += guessed;
    since->is_guessed = guessed > REAL(1e-8);
    if (attiq_history_turn(&motion->history, -age, mean->bias, &since->turn)) {
        since->turn = quat_conjugate(since->turn);
    } else {
        since->turn = quat_from_angle(vec3_scale(motion_rate(motion, mean), age));
    }
    return true;
}

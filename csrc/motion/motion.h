/* What the motion models share. Each advances the mean, and gives its part of Φ and Q.
 *
 * In all of them the rate is a reading less the filter's bias. Without the gyro, that bias stands
 * for the rate: the reading is then a constant or, for a rigid body, comes from the wheels. So
 * acquisition and late measurements are the same for all. */
#ifndef ATTIQ_MOTION_MOTION_H
#define ATTIQ_MOTION_MOTION_H

#include "math/attitude.h"
#include "motion/gyro.h"
#include "motion/history.h"

/* rad². A covariance step takes the turn as steady, so it must not wait for a larger one. */
#define LARGEST_PENDING_TURN REAL(0.25)

/* What carries the attitude. The values are stored and never change. */
#define BY_GYRO 0U
#define BY_NO_MODEL 1U
#define BY_DYNAMICS 2U

/* The body's motion from a measurement's own time to the estimate's. */
typedef struct {
    attiq_quat turn;
    attiq_real variance; /* rad² per axis, of that turn */
    bool is_needed;      /* false if the two times are the same */
    bool is_guessed;     /* it reaches beyond the gyro's next sample */
} carry;

static inline void motion_configure(attiq_motion *motion, const attiq_settings *settings)
{
    history_configure(&motion->history, settings->max_delay);
}

/* In body axes. */
static inline attiq_vec3 motion_rate(const attiq_motion *motion, const attiq_mean *mean)
{
    return vec3_subtract(motion->gyro.rate, mean->bias);
}

/* Turns the mean by `angle`, which with the bias in it was `read`. The covariance follows at the
 * next step. */
static inline void motion_turn(attiq_motion *motion, attiq_mean *mean, attiq_vec3 read,
                               attiq_vec3 angle, attiq_real duration)
{
    history_add(&motion->history, read, duration);
    span_add(&motion->pending.span, angle, duration);
    motion->pending.samples++;
    attitude_turn(&mean->attitude, angle);
}

/* At the latest rate. */
static inline void motion_advance(attiq_motion *motion, attiq_mean *mean, attiq_real duration)
{
    const attiq_vec3 rate = vec3_load(&motion->gyro.rate);
    motion_turn(motion, mean, vec3_scale(rate, duration), gyro_angle(mean, rate, duration),
                duration);
}

static inline void motion_clear_pending(attiq_motion *motion)
{
    motion->pending = (attiq_pending){{vec3_all(REAL(0)), REAL(0)}, 0U};
}

/* rad² about each axis. A turn at that acceleration for `duration` is five of these sigmas. */
static inline attiq_real manoeuvre_variance(attiq_real acceleration, attiq_real duration)
{
    const attiq_real sigma = real_min((REAL(0.1) * acceleration) * (duration * duration), REAL_PI);
    return real_flush(sigma) * sigma;
}

static inline bool motion_step_is_due(const attiq_motion *motion, attiq_real interval)
{
    return (motion->pending.span.duration >= interval) ||
           (vec3_square(vec3_load(&motion->pending.span.angle)) > LARGEST_PENDING_TURN);
}

/* rad² about each body axis, that the next step will add. */
static inline attiq_vec3 motion_pending_variance(const attiq_motion *motion,
                                                 const attiq_settings *settings)
{
    return gyro_angle_variance(&motion->pending, &settings->gyro.noise, REAL(0));
}

/* Takes `change` from every rate that the gyro has given, as a larger offset would have. */
#define attiq_motion_shift ATTIQ_NAME(motion_shift)
void attiq_motion_shift(attiq_motion *motion, attiq_vec3 change);

/* Replaces the bias, and moves the readings so far with it, so that no rate changes. */
#define attiq_motion_rebase ATTIQ_NAME(motion_rebase)
void attiq_motion_rebase(attiq_motion *motion, attiq_mean *mean, attiq_vec3 bias);

/* Hands over the motion since the latest step. */
#define attiq_motion_step ATTIQ_NAME(motion_step)
void attiq_motion_step(attiq_motion *motion, const attiq_mean *mean, const attiq_settings *settings,
                       attiq_real blind_variance, time_step *step);

/* For a measurement taken `lateness` ago, which is not zero and may be negative. False if the
 * history does not reach that far. */
#define attiq_motion_carry ATTIQ_NAME(motion_carry)
bool attiq_motion_carry(const attiq_motion *motion, const attiq_mean *mean,
                        const attiq_settings *settings, attiq_real bias_variance,
                        attiq_time lateness, carry *since);

#endif

/* Gyro samples. */
#include "estimator/handover.h"
#include "estimator/timeline.h"
#include "math/screen.h"
#include "sensors/calibration.h"

/* A sum that ends with this is never subnormal. */
#define ABOVE_SUBNORMAL REAL(1e-20)

static attiq_status refuse_gyro(attiq_estimator *estimator, attiq_status reason)
{
    estimator->monitor.flags |=
        (reason == ATTIQ_BAD_TIME) ? ATTIQ_FLAG_CLOCK : ATTIQ_FLAG_GYRO_REFUSED;
    estimator->motion.gyro.refused++;
    return reason;
}

static bool is_below(attiq_vec3 reading, attiq_real limit)
{
    return (real_abs(reading.x) < limit) && (real_abs(reading.y) < limit) &&
           (real_abs(reading.z) < limit);
}

/* For the first sample after a gap, and for the first two of all. */
static attiq_real resume(attiq_estimator *estimator, attiq_vec3 rate, attiq_real duration,
                         attiq_real since_stamp)
{
    attiq_gyro_state *const gyro = &estimator->motion.gyro;
    const bool is_first_interval = gyro->period <= REAL(0);
    attiq_real variance = REAL(0);
    if (!is_first_interval || (gyro->silence >= LONGEST_RAMP)) {
        const attiq_vec3 change = vec3_subtract(rate, gyro->rate);
        variance = attiq_note_silence(estimator, duration) +
                   real_flush(vec3_square(vec3_scale(change, REAL(0.5) * duration)));
    }
    const attiq_real doubled = is_first_interval ? since_stamp : (gyro->period + gyro->period);
    gyro->period = real_max(real_min(since_stamp, doubled), gyro->period);
    gyro->silence = REAL(0);
    return variance;
}

/* For a stamp that does not follow the clock. True if the sample can be used after all. */
static bool admit_stamp(attiq_estimator *estimator, attiq_time time)
{
    attiq_clock *const clock = &estimator->monitor.clock;
    if (!clock->started) {
        clock->started = true;
        clock->now = time;
    }
    const bool was_awaited = (estimator->motion.gyro.silence > REAL(0)) && (time == clock->now);
    return was_awaited || attiq_follow_reboot(estimator, time) ||
           attiq_follow_stray(estimator, time);
}

static attiq_real seconds_since(attiq_time stamp, attiq_time time, attiq_real otherwise)
{
    const attiq_time step = time_between(stamp, time);
    return is_in_sequence(step) ? real_seconds(step) : otherwise;
}

static attiq_vec3 rate_of_increment(attiq_vec3 angle, attiq_real duration)
{
    return vec3_scale(angle, (duration > REAL(0)) ? (REAL(1) / duration) : REAL(0));
}

/* A gyro that is out still keeps the time. If it is fit again, it carries on from this sample. */
static void take_spare_sample(attiq_estimator *estimator, attiq_time time, attiq_vec3 rate,
                              attiq_real duration)
{
    const bool is_fit = attiq_hear_spare_gyro(estimator, rate);
    clock_set(&estimator->monitor.clock, time);
    if (duration > REAL(0)) {
        attiq_advance(estimator, duration, REAL(0));
    }
    if (is_fit && (estimator->motion.gyro.clipped <= REAL(0))) {
        attiq_step_covariance(estimator, REAL(0));
        attiq_return_to_gyro(estimator);
        estimator->motion.gyro.rate = rate;
    }
}

attiq_status attiq_add_gyro(attiq_estimator *estimator, attiq_time time, attiq_vec3 measured)
{
    const attiq_gyro_settings *const settings = &estimator->settings->gyro;
    attiq_gyro_state *const gyro = &estimator->motion.gyro;
    attiq_clock *const clock = &estimator->monitor.clock;
    const attiq_time previous = clock->started ? gyro->stamp : time;
    gyro->stamp = time;
    if ((!clock->started || !is_in_sequence(time_between(clock->now, time))) &&
        !admit_stamp(estimator, time)) {
        return refuse_gyro(estimator, ATTIQ_BAD_TIME);
    }
    const attiq_real duration = real_seconds(time_between(clock->now, time));
    attiq_vec3 reading = vec3_screened(measured);
    if (settings->increments) {
        reading = rate_of_increment(reading, seconds_since(previous, time, duration));
    }

    attiq_real blind_variance = REAL(0);
    if (is_below(reading, CLIPPED * settings->range)) {
        gyro->clipped = REAL(0);
    } else if (is_below(reading, IMPOSSIBLE * settings->range)) {
        estimator->monitor.flags |= ATTIQ_FLAG_GYRO_CLIPPED;
        blind_variance = attiq_gyro_clipped(gyro, settings, duration);
    } else {
        return refuse_gyro(estimator, ATTIQ_BAD_VALUE);
    }

    const attiq_vec3 rate = vec3_flush(
        mat3_apply(gyro_matrix(estimator), vec3_subtract(reading, settings->calibration.offset)));
    if ((duration > (GAP_PERIODS * gyro->period)) || (gyro->silence > REAL(0))) {
        blind_variance +=
            resume(estimator, rate, duration, seconds_since(previous, time, duration));
    } else {
        gyro->period = real_max(duration, PERIOD_DECAY * gyro->period);
    }
    gyro->reading = ((reading.x + reading.y) + reading.z) + ABOVE_SUBNORMAL;
    if (estimator->carrier != BY_GYRO) {
        take_spare_sample(estimator, time, rate, duration);
        return ATTIQ_OK;
    }
    vec3_store(&gyro->rate, rate);
    clock_set(clock, time);
    attiq_advance(estimator, duration, blind_variance);
    return ATTIQ_OK;
}

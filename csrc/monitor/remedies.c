#include "monitor/remedies.h"

#include "monitor/agility.h"
#include "monitor/doubt.h"
#include "monitor/gyro_watch.h"
#include "monitor/modes.h"
#include "monitor/sensors.h"
#include "monitor/standing.h"

/* rad². An estimate that is too uncertain to be trusted has a use for any sensor. */
#define LARGEST_USELESS REAL(0.36)

/* rad². Beyond about 13° a restart finds the attitude better than a linear update would. */
#define LINEAR_ERROR REAL(0.05)

/* s in which a sensor's error may have passed for a bias. */
#define DRIFT_TIME REAL(200)

/* (rad/s)² that one dispute may add to the bias. */
#define MOST_BIAS_WIDENING REAL(1e-3)

/* One dispute adds at most this many times the gyro's noise so far. */
#define NOISE_GROWTH REAL(4)

/* s. A sensor that has been heard within an orbit may well come back. */
#define ORBIT_TIME REAL(6000)

bool attiq_is_useless(const hearing *court, attiq_real error)
{
    return real_min(error, LARGEST_USELESS) >
           (USELESS * (court->heard->variance + court->monitor->doubt.lasting));
}

/* A sensor that is outranked may widen sigma, but not end the trust. */
static attiq_real doubt_from(const hearing *court, attiq_cause cause, attiq_real size)
{
    const attiq_real most = REAL(0.5) * (court->settings->max_sigma * court->settings->max_sigma);
    return (cause == ATTIQ_CAUSE_OUTRANKED) ? real_min(size, most) : size;
}

void attiq_tolerate(const hearing *court, uint32_t sensor, attiq_cause cause, attiq_real size)
{
    attiq_standing *const standing = &court->monitor->sensor[sensor].standing;
    attiq_real *const lasting = &court->monitor->doubt.lasting;
    accuse(standing, cause);
    raise_doubt(lasting, doubt_from(court, cause, size));
    standing->error = real_max(real_min(size, *lasting), standing->error);
    standing->is_dropped = false;
}

void attiq_hold(const hearing *court, attiq_cause cause)
{
    attiq_standing *const standing = &court->state->standing;
    accuse(standing, cause);
    standing->is_dropped = true;
    standing->error = real_max(court->heard->found.turn, standing->error);
    raise_doubt(&court->monitor->doubt.disputed,
                doubt_from(court, cause, court->heard->found.turn));
}

static void widen(remedy *needed, attiq_real size, attiq_real duration)
{
    needed->attitude += size;
    needed->bias =
        real_min(needed->bias + real_flush(size / (duration * duration)), MOST_BIAS_WIDENING);
}

/* Whatever error it has passed on is now the filter's to remove. */
static void drop(const hearing *court, attiq_standing *standing)
{
    attiq_doubt *const doubt = &court->monitor->doubt;
    if (!standing->is_dropped) {
        standing->is_dropped = true;
        widen(court->needed, sigma_floor(doubt), DRIFT_TIME);
        doubt->lasting = REAL(0);
        doubt->disputed = REAL(0);
    }
}

/* An error that is still growing in the only sensor there is may have gone anywhere. */
static void keep_in_use(const hearing *court, attiq_standing *standing, uint32_t others)
{
    attiq_monitor *const monitor = court->monitor;
    if (standing->is_dropped) { /* the estimate has drifted as far, so the case begins anew */
        *standing =
            (attiq_standing){REAL(0), (uint8_t)ATTIQ_CAUSE_DISPUTED, SAMPLES_TO_FORGIVE, false};
    }
    if ((others == 0U) && is_trusted(monitor) &&
        (standing->error > (REAL(2) * monitor->doubt.lasting))) {
        attiq_monitor_distrust(monitor);
    }
    raise_doubt(&monitor->doubt.lasting, standing->error);
}

void attiq_convict(const hearing *court, uint32_t sensor, attiq_cause cause, attiq_real size,
                   uint32_t others)
{
    attiq_sensor_state *const state = &court->monitor->sensor[sensor];
    attiq_standing *const standing = &state->standing;
    const attiq_real before = standing->error;
    accuse(standing, cause);
    standing->error = real_max(real_min(size, LARGEST_SQUARE), before);
    /* An error that has crept up is in the estimate already, and only the earlier ones count. */
    const bool is_apart = standing->is_dropped || stands_apart(&state->evidence);
    if (fix_attitude(others) || attiq_is_useless(court, is_apart ? standing->error : before)) {
        drop(court, standing);
    } else {
        keep_in_use(court, standing, others);
    }
}

static void acquit(attiq_monitor *monitor, uint32_t sensors)
{
    for (uint32_t i = 0U; i < SENSORS; i++) {
        attiq_standing *const standing = &monitor->sensor[i].standing;
        if (has_sensor(sensors, i) && !fails_model(standing)) {
            standing->is_dropped = false;
            standing->error = REAL(0);
        }
    }
}

static bool has_company(const attiq_monitor *monitor, uint32_t sensor)
{
    bool found = false;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        found = found || ((i != sensor) && (monitor->sensor[i].age < ORBIT_TIME));
    }
    return found;
}

static void add_gyro_noise(const hearing *court, attiq_real noise)
{
    attiq_monitor *const monitor = court->monitor;
    const attiq_real added = monitor->gyro.added_noise;
    const attiq_real most = NOISE_GROWTH * (added + stated_noise(&court->settings->gyro));
    monitor->gyro.added_noise = real_min(added + real_min(noise, most), REAL(1));
    monitor->flags |= ATTIQ_FLAG_GYRO_FAILING;
}

/* Unless a sensor has misled the estimate, or it has leapt, the gyro is worse than stated, or else
 * the model that stands in for it. */
static void blame_motion(const hearing *court, attiq_real duration)
{
    const attiq_real size = court->heard->found.turn;
    if ((court->votes.opponents != 0U) || has_jumped(&court->state->evidence) ||
        (size >= GROSS_ERROR)) {
        return;
    }
    if (!gyro_is_out(&court->monitor->gyro)) {
        add_gyro_noise(court, real_flush(size / duration));
    } else if (is_trusted(court->monitor)) {
        attiq_raise_wander(court->monitor, court->settings, wander_of(size, duration));
    } else {
        /* A wrong lock would pass for a torque. */
    }
}

/* One direction cannot show how wrong the turn about it is. If the attitude has never rested on
 * more, and fails its first probation, the filter has locked onto a wrong one. */
static void mend_estimate(const hearing *court)
{
    attiq_monitor *const monitor = court->monitor;
    const complaint *const heard = court->heard;
    const attiq_real duration = real_max(heard->found.duration, REAL(1e-3));
    const bool is_confirmed =
        fix_attitude(court->votes.supporters | court->votes.bystanders | sensor_bit(heard->sensor));
    const bool is_wrong_lock = !is_confirmed && !monitor->modes.is_fixed &&
                               !monitor->modes.was_trusted &&
                               !has_company(monitor, heard->sensor) && !heard->is_borne_out;
    blame_motion(court, duration);
    widen(court->needed, heard->found.turn, duration);
    if (is_wrong_lock || !heard->can_widen) {
        court->needed->must_restart = attiq_may_restart(monitor);
    }
    if (!is_confirmed && !court->needed->must_restart) {
        attiq_monitor_distrust(monitor);
    }
}

void attiq_believe(const hearing *court)
{
    attiq_monitor *const monitor = court->monitor;
    const attiq_real size = court->heard->found.turn;
    const bool is_explained = size < (EXPLAINED * monitor->doubt.lasting);
    acquit(monitor, court->votes.supporters | sensor_bit(court->heard->sensor));
    if (is_explained && (court->state->evidence.streak == 0U)) {
        return;
    }
    court->needed->must_restart = (size > LINEAR_ERROR) && attiq_may_restart(monitor);
    if (is_explained) {
        court->needed->attitude += size;
    } else {
        mend_estimate(court);
    }
    for (uint32_t i = 0U; i < SENSORS; i++) {
        attiq_clear_evidence(&monitor->sensor[i].evidence);
    }
}

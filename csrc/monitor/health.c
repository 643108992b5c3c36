#include "monitor/health.h"

#include "monitor/evidence.h"
#include "monitor/gyro_watch.h"
#include "monitor/standing.h"

static attiq_health found(attiq_health health, attiq_use use, uint32_t cause)
{
    return (attiq_health){(uint32_t)use, cause, health.noise, health.error};
}

attiq_health attiq_health_of(const attiq_monitor *monitor, uint32_t sensor)
{
    const attiq_sensor_state *const state = &monitor->sensor[sensor];
    const attiq_standing *const standing = &state->standing;
    const attiq_health health = {(uint32_t)ATTIQ_USED, (uint32_t)ATTIQ_CAUSE_NONE,
                                 real_sqrt(noise_scale(&state->evidence)),
                                 is_accused(standing) ? real_sqrt(standing->error) : REAL(0)};
    if (monitor->repetition[sensor].frozen) {
        return found(health, ATTIQ_DROPPED, (uint32_t)ATTIQ_CAUSE_FROZEN);
    }
    if (is_wild(&state->evidence)) {
        return found(health, ATTIQ_DROPPED, (uint32_t)ATTIQ_CAUSE_WILD);
    }
    if (is_accused(standing)) {
        return found(health, standing->is_dropped ? ATTIQ_DROPPED : ATTIQ_DOWN_WEIGHTED,
                     standing->cause);
    }
    return (health.noise > REAL(1))
               ? found(health, ATTIQ_DOWN_WEIGHTED, (uint32_t)ATTIQ_CAUSE_NOISY)
               : health;
}

attiq_health attiq_gyro_health(const attiq_gyro_watch *watch, const attiq_gyro_settings *settings)
{
    const attiq_real stated = stated_noise(settings);
    const bool is_refuted = gyro_is_refuted(watch, settings);
    const attiq_health health = {
        (uint32_t)ATTIQ_USED, (uint32_t)ATTIQ_CAUSE_NONE,
        is_refuted ? real_sqrt(REAL(1) + (watch->added_noise / stated)) : REAL(1), REAL(0)};
    if (gyro_is_out(watch)) {
        return found(health, ATTIQ_DROPPED, watch->pulse.cause);
    }
    if (has_stopped(&watch->pulse)) {
        return found(health, ATTIQ_DROPPED, (uint32_t)ATTIQ_CAUSE_FROZEN);
    }
    if (watch->spike > REAL(0)) {
        return found(health, ATTIQ_DOWN_WEIGHTED, (uint32_t)ATTIQ_CAUSE_WILD);
    }
    return is_refuted ? found(health, ATTIQ_DOWN_WEIGHTED, (uint32_t)ATTIQ_CAUSE_OUTVOTED) : health;
}

#include "monitor/modes.h"

#include "math/counts.h"
#include "monitor/coverage.h"
#include "monitor/doubt.h"
#include "monitor/evidence.h"
#include "monitor/sensors.h"

#define AGREEMENTS_TO_TRACK 8U

/* Measurements. Each failed attempt gives the next twice as many, up to 8,192. */
#define FIRST_ATTEMPT 8U
#define MOST_DOUBLINGS 10U

/* With each sample. */
#define INTERVAL_DECAY REAL(0.875)

/* rad. With one direction, a new attempt from the same attitude would find the same wrong answer.
 * Turning about that direction by the golden angle spaces any number of attempts evenly. */
#define GOLDEN_ANGLE REAL(2.4)

/* rad². Within half a radian, an estimate that was right finds its way back. */
#define ASTRAY_VARIANCE REAL(0.25)

static attiq_real with_floor(const attiq_monitor *monitor, attiq_real variance)
{
    return variance + (REAL(3) * sigma_floor(&monitor->doubt));
}

static void forget_coverage(attiq_modes *modes)
{
    modes->last_reference = vec3_all(REAL(0));
    modes->reference_turn = REAL(0);
}

static void lose_trust(attiq_monitor *monitor, attiq_real variance, bool by_fault)
{
    attiq_modes *const modes = &monitor->modes;
    if (is_trusted(monitor)) {
        modes->mode = by_fault ? (uint32_t)ATTIQ_LOST : (uint32_t)ATTIQ_ACQUIRING;
        modes->is_newly_lost = true;
        modes->was_trusted = true;
    }
    if (variance > ASTRAY_VARIANCE) {
        if (modes->is_fixed) {
            forget_coverage(modes);
        }
        modes->is_fixed = false;
        modes->reference_turn = real_min(modes->reference_turn, BARELY_BEGUN);
    }
    modes->agreements = 0U;
}

void attiq_monitor_start(attiq_monitor *monitor, const attiq_settings *settings,
                         attiq_real variance)
{
    attiq_modes *const modes = &monitor->modes;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        monitor->sensor[i].age = LONG_AGO;
    }
    if (settings->has_initial_attitude) {
        modes->is_fixed = sigma_is_below(variance, settings->max_sigma);
        modes->mode = modes->is_fixed ? (uint32_t)ATTIQ_COASTING : (uint32_t)ATTIQ_ACQUIRING;
    }
}

void attiq_review_trust(attiq_monitor *monitor, const attiq_settings *settings, attiq_real variance,
                        bool was_blind)
{
    if (!sigma_is_below(with_floor(monitor, variance), REAL(2) * settings->max_sigma)) {
        lose_trust(monitor, variance, was_blind);
    }
}

void attiq_monitor_step(attiq_monitor *monitor, const attiq_settings *settings, attiq_real duration,
                        attiq_real variance, bool was_blind)
{
    attiq_modes *const modes = &monitor->modes;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        monitor->sensor[i].age = real_min(monitor->sensor[i].age + duration, LONG_AGO);
    }
    modes->idle = real_min(modes->idle + duration, LONG_AGO);
    modes->is_newly_lost = false;
    if (has_doubts(monitor)) {
        attiq_fade_doubts(monitor, duration);
    }
    attiq_review_trust(monitor, settings, variance, was_blind);
    if ((modes->mode == (uint32_t)ATTIQ_TRACKING) && (modes->idle > settings->coast_after)) {
        modes->mode = (uint32_t)ATTIQ_COASTING;
    }
}

/* Attempts that keep failing may mean a bias far outside its stated sigma. */
void attiq_vary_attempt(const attiq_modes *modes, attiq_prior *prior)
{
    static const attiq_real widening[4] = {REAL(1), REAL(1), REAL(3), REAL(9)};
    const attiq_vec3 twist =
        vec3_scale(modes->last_reference, modes->is_fixed ? REAL(0) : GOLDEN_ANGLE);
    prior->quaternion = quat_multiply(quat_from_angle(twist), prior->quaternion);
    prior->bias_sigma = vec3_scale(prior->bias_sigma, widening[modes->attempts % 4U]);
}

void attiq_monitor_distrust(attiq_monitor *monitor)
{
    lose_trust(monitor, UNKNOWN_VARIANCE, true);
}

bool attiq_may_restart(const attiq_monitor *monitor)
{
    const attiq_modes *const modes = &monitor->modes;
    const uint32_t failed = (modes->attempts < MOST_DOUBLINGS) ? modes->attempts : MOST_DOUBLINGS;
    return is_trusted(monitor) || (modes->measurements >= (FIRST_ATTEMPT << failed));
}

void attiq_monitor_restart(attiq_monitor *monitor, attiq_real variance)
{
    if (!is_trusted(monitor)) {
        monitor->gyro.added_noise = REAL(0); /* a wrong lock passes for a noisy gyro */
    }
    attiq_drop_doubts(monitor);
    lose_trust(monitor, variance, true);
    forget_coverage(&monitor->modes);
    monitor->modes.measurements = 0U;
    monitor->modes.was_trusted = false;
    monitor->modes.attempts++;
    monitor->flags |= ATTIQ_FLAG_RESTARTED;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        attiq_clear_evidence(&monitor->sensor[i].evidence);
        monitor->sensor[i].standing.is_dropped = false;
        monitor->sensor[i].standing.error = REAL(0);
    }
}

static bool all_sensors_fit(const attiq_monitor *monitor)
{
    bool fit = true;
    for (uint32_t i = 0U; i < SENSORS; i++) {
        const attiq_sensor_state *const sensor = &monitor->sensor[i];
        fit = fit && (!is_current(sensor) || sensor->standing.is_dropped ||
                      is_wild(&sensor->evidence) || (sensor->evidence.streak == 0U));
    }
    return fit;
}

void attiq_monitor_agreement(attiq_monitor *monitor, const attiq_settings *settings,
                             attiq_real variance, bool has_sigma)
{
    attiq_modes *const modes = &monitor->modes;
    modes->idle = REAL(0);
    if (is_trusted(monitor)) {
        modes->mode = (uint32_t)ATTIQ_TRACKING;
        return;
    }
    const bool is_covered =
        modes->is_fixed || ((modes->reference_turn >= PROBATION_TURN) && has_sigma);
    if (sigma_is_below(with_floor(monitor, variance), settings->max_sigma) && is_covered) {
        modes->agreements = count_up(modes->agreements, AGREEMENTS_TO_TRACK);
    }
    if ((modes->agreements == AGREEMENTS_TO_TRACK) && all_sensors_fit(monitor)) {
        modes->mode = (uint32_t)ATTIQ_TRACKING;
        modes->is_fixed = true;
        modes->attempts = 0U;
    }
}

void attiq_monitor_heard(attiq_monitor *monitor, uint32_t sensor)
{
    attiq_modes *const modes = &monitor->modes;
    attiq_sensor_state *const state = &monitor->sensor[sensor];
    if (state->interval > REAL(0)) {
        state->interval = real_flush(real_max(real_min(state->age, REAL(2) * state->interval),
                                              INTERVAL_DECAY * state->interval));
    } else {
        state->interval = (state->age < LONG_AGO) ? state->age : REAL(0);
    }
    state->age = REAL(0);
    modes->measurements = count_up(modes->measurements, UINT32_MAX);
    /* `lost` outlasts its own time stamp, so that a reader of the estimate gets to see it. */
    if ((modes->mode == (uint32_t)ATTIQ_UNINITIALISED) ||
        ((modes->mode == (uint32_t)ATTIQ_LOST) && !modes->is_newly_lost)) {
        modes->mode = (uint32_t)ATTIQ_ACQUIRING;
    }
}

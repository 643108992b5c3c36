#include "estimator/manoeuvres.h"

#include "estimator/filtering.h"
#include "estimator/unseen.h"
#include "monitor/agility.h"
#include "monitor/doubt.h"
#include "monitor/sensors.h"

/* A body's model gives way only to an outlier, and only once it has been shown to miss a torque. */
static bool allow_manoeuvre(attiq_estimator *estimator, uint32_t sensor, const gated_sample *sample)
{
    manoeuvre found = {REAL(0), REAL(0)};
    const bool is_open_to_it =
        (estimator->carrier == BY_NO_MODEL) ||
        (sample->is_outlier && (attiq_missed_acceleration(estimator) > REAL(0)));
    if (!is_open_to_it ||
        !attiq_find_manoeuvre(&estimator->monitor, estimator->settings, sensor, sample, &found)) {
        return false;
    }
    const passage past = {quat_axes(attitude_of(estimator)), found.duration};
    transition step;
    attiq_transition_clear(&step);
    attiq_add_wander(&step, &past, found.wander);
    filter_of(estimator)->predict_freely(&estimator->filter, &step);
    filter_of(estimator)->marginals(&estimator->filter, &estimator->covariance);
    return true;
}

/* Until a body's attitude has been fixed, a wrong lock would pass for a torque. So its wander only
 * falls, and the monitor finds such a lock by its innovations. */
static void follow_agility(attiq_estimator *estimator, uint32_t sensor, const gated_sample *sample)
{
    attiq_monitor *const monitor = &estimator->monitor;
    surprise found = attiq_surprise_of(&monitor->sensor[sensor].evidence, sample);
#if ATTIQ_WITH_BODY
    if (estimator->carrier == BY_DYNAMICS) {
        if (is_photodiode_array(sensor) && !attiq_rests_on_photodiodes(monitor)) {
            return; /* their clouds would pass for a torque */
        }
        if (!monitor->modes.is_fixed && !monitor->modes.was_trusted) {
            found = (surprise){found.gain, REAL(0), REAL(0), REAL(0)};
        }
        attiq_adapt_wander(monitor, estimator->settings, &found, attiq_least_wander(estimator));
        return;
    }
#endif
    attiq_adapt_wander(monitor, estimator->settings, &found, LEAST_WANDER);
}

bool attiq_follow_motion(attiq_estimator *estimator, uint32_t sensor, const gated_sample *sample)
{
    const attiq_sensor_state *const state = &estimator->monitor.sensor[sensor];
    if (allow_manoeuvre(estimator, sensor, sample)) {
        return true;
    }
    if (!is_absent(state) && !state->standing.is_dropped &&
        (!sample->is_outlier || !is_trusted(&estimator->monitor))) {
        follow_agility(estimator, sensor, sample);
    }
    return false;
}

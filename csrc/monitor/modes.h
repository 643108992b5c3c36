/* The modes: when the estimate can be believed, and when to start again. `variance` is always the
 * attitude's, all axes together. */
#ifndef ATTIQ_MONITOR_MODES_H
#define ATTIQ_MONITOR_MODES_H

#include "attiq/state.h"
#include "math/vector.h"
#include "monitor/sensors.h"

static inline bool sigma_is_below(attiq_real variance, attiq_real limit)
{
    return variance < (limit * limit);
}

/* For a monitor that is all zeros. */
#define attiq_monitor_start ATTIQ_NAME(monitor_start)
void attiq_monitor_start(attiq_monitor *monitor, const attiq_settings *settings,
                         attiq_real variance);

/* Ends the trust if sigma has grown too large. `was_blind` says that a fault of the gyro or the
 * clock had a part. */
#define attiq_review_trust ATTIQ_NAME(review_trust)
void attiq_review_trust(attiq_monitor *monitor, const attiq_settings *settings, attiq_real variance,
                        bool was_blind);

/* After a covariance step. It reviews the trust too. */
#define attiq_monitor_step ATTIQ_NAME(monitor_step)
void attiq_monitor_step(attiq_monitor *monitor, const attiq_settings *settings, attiq_real duration,
                        attiq_real variance, bool was_blind);

/* After any measurement that reached the gate. */
#define attiq_monitor_heard ATTIQ_NAME(monitor_heard)
void attiq_monitor_heard(attiq_monitor *monitor, uint32_t sensor);

/* After one that was inside it, and used. `has_sigma` says that the variance is an honest one. */
#define attiq_monitor_agreement ATTIQ_NAME(monitor_agreement)
void attiq_monitor_agreement(attiq_monitor *monitor, const attiq_settings *settings,
                             attiq_real variance, bool has_sigma);

/* Keeps the attitude, and has it prove itself again. */
#define attiq_monitor_distrust ATTIQ_NAME(monitor_distrust)
void attiq_monitor_distrust(attiq_monitor *monitor);

/* Whether the present attempt has had its chance. */
#define attiq_may_restart ATTIQ_NAME(may_restart)
bool attiq_may_restart(const attiq_monitor *monitor);

/* Changes a prior so that the next attempt does not repeat those that failed. */
#define attiq_vary_attempt ATTIQ_NAME(vary_attempt)
void attiq_vary_attempt(const attiq_modes *modes, attiq_prior *prior);

/* After the filter has restarted. */
#define attiq_monitor_restart ATTIQ_NAME(monitor_restart)
void attiq_monitor_restart(attiq_monitor *monitor, attiq_real variance);

#endif

/* The test of each measurement's size, its weight, and the count of what becomes of each sample. */
#ifndef ATTIQ_MONITOR_GATE_H
#define ATTIQ_MONITOR_GATE_H

#include "filters/innovation.h"
#include "monitor/evidence.h"

/* Counts and flags a sample that is not used. */
#define attiq_count_refusal ATTIQ_NAME(count_refusal)
void attiq_count_refusal(attiq_monitor *monitor, attiq_sensor_report *report, attiq_status reason);

static inline void count_acceptance(attiq_sensor_report *report)
{
    report->status = (uint32_t)ATTIQ_OK;
    report->accepted++;
}

/* The same for a sensor by its number. Each returns the sample's status. */
#define attiq_refuse ATTIQ_NAME(refuse)
attiq_status attiq_refuse(attiq_monitor *monitor, uint32_t sensor, attiq_status reason);

static inline attiq_status accept_sample(attiq_monitor *monitor, uint32_t sensor)
{
    count_acceptance(&monitor->sensor[sensor].report);
    return ATTIQ_OK;
}

/* Multiplies each row's white noise by `scale`, and adds `added`. */
#define attiq_raise_noise ATTIQ_NAME(raise_noise)
void attiq_raise_noise(observation *measurement, attiq_real scale, attiq_real added);

/* Fills in `sample` and the numbers of the sensor's report, and returns νᵀS⁻¹ν. */
#define attiq_measure_innovation ATTIQ_NAME(measure_innovation)
attiq_real attiq_measure_innovation(attiq_sensor_report *report, const observation *measurement,
                                    projected_covariance *projected, const attiq_quat *attitude,
                                    gated_sample *sample);

/* The gate makes room for the lasting errors of the sensors in use. */
static inline bool is_beyond_gate(const attiq_monitor *monitor, uint32_t sensor, attiq_real square,
                                  attiq_real gate)
{
    const attiq_sensor_state *const state = &monitor->sensor[sensor];
    const attiq_real lasting = state->standing.is_dropped ? REAL(0) : monitor->doubt.lasting;
    return square > ((gate * gate) * (REAL(1) + ((REAL(0.5) * lasting) / state->report.variance)));
}

/* Raises an outlier's noise until it would pass the gate, so that a wild one does little harm. */
#define attiq_down_weight ATTIQ_NAME(down_weight)
void attiq_down_weight(observation *measurement, attiq_real gate);

/* For errors with long tails: raises each angle's noise until its innovation is a usual one. */
#define attiq_soften ATTIQ_NAME(soften)
void attiq_soften(observation *measurement, const attiq_mat3 *covariance);

#endif

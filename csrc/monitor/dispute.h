/* Whether a sensor keeps disagreeing with the estimate: by a streak of outliers, or by innovations
 * that are not white. */
#ifndef ATTIQ_MONITOR_DISPUTE_H
#define ATTIQ_MONITOR_DISPUTE_H

#include "monitor/evidence.h"

/* Each size is in rad², and zero unless it is beyond chance. */
typedef struct {
    attiq_real turn;
    attiq_real strength;
    attiq_real duration; /* s in which it has built up */
} dispute;

/* After the sample has been noted. A strict test also finds what is small beside the stated noise.
 */
#define attiq_find_dispute ATTIQ_NAME(find_dispute)
bool attiq_find_dispute(const attiq_sensor_state *sensor, const gated_sample *sample,
                        bool is_strict, dispute *found);

/* A stricter test still, which one sound sample in twenty fails. */
#define attiq_looks_white ATTIQ_NAME(looks_white)
bool attiq_looks_white(const attiq_evidence *evidence, const gated_sample *sample);

#endif

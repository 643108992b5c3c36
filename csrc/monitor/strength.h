/* A field's strength against the model's, for a sensor whose unit is not known. */
#ifndef ATTIQ_MONITOR_STRENGTH_H
#define ATTIQ_MONITOR_STRENGTH_H

#include "attiq/state.h"
#include "filters/observation.h"

/* `ratio` is the reading's length over the field's strength. If it can be compared with what it
 * usually is, the observation gets the share by which it falls short. */
#define attiq_watch_strength ATTIQ_NAME(watch_strength)
void attiq_watch_strength(attiq_monitor *monitor, uint32_t vector, attiq_real ratio,
                          attiq_real sigma, observation *measurement);

#endif

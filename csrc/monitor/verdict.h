/* Who is to blame for a dispute, and the mildest remedy that will do. */
#ifndef ATTIQ_MONITOR_VERDICT_H
#define ATTIQ_MONITOR_VERDICT_H

#include "monitor/remedies.h"

#define attiq_judge ATTIQ_NAME(judge)
void attiq_judge(attiq_monitor *monitor, const attiq_settings *settings, const complaint *heard,
                 remedy *needed);

#endif

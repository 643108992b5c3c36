/* Sensors against each other. What two of them both observe can be compared with no attitude. */
#ifndef ATTIQ_MONITOR_VOTE_H
#define ATTIQ_MONITOR_VOTE_H

#include "monitor/evidence.h"

/* The votes on a sensor that disputes the estimate. Each set has a bit for each sensor. */
typedef struct {
    int32_t margin; /* the weight for it, its own included, less that against it */
    uint32_t supporters;
    uint32_t opponents;
    uint32_t bystanders;    /* in use, and unable to tell */
    attiq_real discrepancy; /* rad²: the largest between it and an opponent */
} tally;

/* A margin this wide settles who is wrong. */
#define DECISIVE_MARGIN 2

#define attiq_vote ATTIQ_NAME(vote)
void attiq_vote(const attiq_monitor *monitor, const attiq_settings *settings, uint32_t sensor,
                tally *votes);

#endif

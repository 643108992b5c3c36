/* What the monitor can do about a dispute, from the mildest remedy to the harshest. */
#ifndef ATTIQ_MONITOR_REMEDIES_H
#define ATTIQ_MONITOR_REMEDIES_H

#include "monitor/dispute.h"
#include "monitor/vote.h"

/* rad². Beyond about 30° no sigma could cover both stories. */
#define GROSS_ERROR REAL(0.25)

/* A dispute of up to this many times the sensors' lasting errors may come from those. */
#define EXPLAINED REAL(4)

/* A sensor is of no use to an estimate whose variance is this many times below its error. */
#define USELESS REAL(9)

/* A dispute, and what the filter is able to do about it. */
typedef struct {
    uint32_t sensor;
    dispute found;
    attiq_real variance; /* the attitude's, all axes together */
    bool can_widen;
    bool is_borne_out; /* a photodiode finds the Sun where the estimate has it */
} complaint;

/* What the filter must do. The monitor has already seen to the sensors, the floor and the mode. */
typedef struct {
    attiq_real attitude; /* rad² to add about each axis */
    attiq_real bias;     /* (rad/s)² to add to each bias */
    attiq_real offset;   /* rad² of the field, by which this sensor's offset may have moved */
    bool must_restart;
} remedy;

typedef struct {
    attiq_monitor *monitor;
    const attiq_settings *settings;
    const complaint *heard;
    attiq_sensor_state *state; /* of the sensor that disputes the estimate */
    tally votes;
    remedy *needed;
} hearing;

#define attiq_is_useless ATTIQ_NAME(is_useless)
bool attiq_is_useless(const hearing *court, attiq_real error);

/* Keeps a sensor in use, with a floor under sigma for a disagreement of that size. */
#define attiq_tolerate ATTIQ_NAME(tolerate)
void attiq_tolerate(const hearing *court, uint32_t sensor, attiq_cause cause, attiq_real size);

/* Drops the sensor that disputes, with a floor for the story that it is right. */
#define attiq_hold ATTIQ_NAME(hold)
void attiq_hold(const hearing *court, attiq_cause cause);

/* Drops a sensor that is wrong by `size`, or down-weights it if the `others` could do no better. */
#define attiq_convict ATTIQ_NAME(convict)
void attiq_convict(const hearing *court, uint32_t sensor, attiq_cause cause, attiq_real size,
                   uint32_t others);

/* Believes the sensor and its supporters, and widens the covariance or restarts to follow them. */
#define attiq_believe ATTIQ_NAME(believe)
void attiq_believe(const hearing *court);

#endif

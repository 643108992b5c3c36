/* What the estimator keeps of the photodiodes. It is private. */
#ifndef ATTIQ_LIGHT_STATE_H
#define ATTIQ_LIGHT_STATE_H

#include "attiq/estimate.h"
#include "attiq/settings.h"

typedef struct {
    attiq_sensor_report report;
    attiq_real share;      /* the latest reading, of its full scale */
    attiq_real innovation; /* the latest that reached the gate */
    attiq_real excess;     /* the white noise's variance over the stated one, less 1 */
    attiq_real mean;       /* a running mean of the innovations inside the gate */
    attiq_real lasting;    /* a decaying peak of its square, where that was beyond chance */
    attiq_real error;      /* a decaying peak of its outliers */
    uint8_t changes;       /* readings in a row, before any repeats, that differed from the last */
    uint8_t strikes;       /* up with each outlier, down with each reading that could have been */
    uint8_t cause;         /* an attiq_cause: of the latest outlier */
    bool is_dropped;
    bool repeats;
} attiq_photodiode_watch;

typedef struct {
    attiq_time stamp;    /* of the latest scan */
    attiq_time sighted;  /* the latest in which a photodiode had the Sun where it was expected */
    attiq_vec3 down;     /* at that scan */
    attiq_vec3 clouds;   /* see sensors/photodiode.h */
    attiq_quat mounting; /* turns all the stated normals into the true ones */
    attiq_photodiode_watch watch[ATTIQ_PHOTODIODES];
} attiq_light;

#endif

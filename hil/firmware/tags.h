/* What a STEP request can carry and ask for. See docs/link.md. */
#ifndef HIL_TAGS_H
#define HIL_TAGS_H

#include "attiq/runner.h"
#include "cursor.h"

/* A tag's number and payload never change. attiq_hil/tags.py has the same lists. */
enum {
    TAG_GYRO = 0x01,
    TAG_VECTOR = 0x02,
    TAG_REFERENCE = 0x03,
    TAG_TRACKER = 0x04,
    TAG_WHEELS = 0x05,
    TAG_DIPOLE = 0x06,
    TAG_POSITION = 0x07,
    TAG_VECTOR_SIGMA = 0x08,
    TAG_TRACKER_SIGMA = 0x09,
    TAG_FIX = 0x0A,
    TAG_VELOCITY = 0x0B,
    TAG_PHOTODIODE = 0x0C,
    TAG_PHOTODIODE_SIGMA = 0x0D
};

enum {
    TAG_ESTIMATE = 0x81,
    TAG_TICKS = 0x82,
    TAG_DIGEST = 0x83,
    TAG_RATE = 0x84,
    TAG_BIAS_SIGMA = 0x85,
    TAG_COVARIANCE = 0x86,
    TAG_VECTOR_REPORT = 0x87,
    TAG_TRACKER_REPORT = 0x88,
    TAG_RATE_SIGMA = 0x89,
    TAG_PHOTODIODE_REPORT = 0x8A
};

/* A kind of sample or of output, and which sensor of that kind it concerns. */
typedef struct {
    uint8_t tag;
    uint8_t index;
    bool invalid; /* the host marked the sample so */
} item;

/* What one row led to. */
typedef struct {
    const attiq_runner *runner;
    attiq_estimate estimate;
    uint32_t ticks;
    bool is_trial; /* only the size is wanted, so what is costly may be left zero */
} outcome;

/* Both return false, and take or put nothing, if this firmware has no such item. */
bool take_sample(cursor *from, item sample, attiq_row *row);
bool put_output(cursor *to, item output, const outcome *result);

#endif

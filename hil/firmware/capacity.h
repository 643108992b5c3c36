/* The link's two buffers, in bytes. The host adapts to both. See docs/link.md. */
#ifndef HIL_CAPACITY_H
#define HIL_CAPACITY_H

#include "attiq/runner.h"

#define LARGER(a, b) (((a) > (b)) ? (a) : (b))

/* Room for a blob, for a checkpoint, or for a batch of rows and their results. */
#ifndef BUFFER_CAPACITY
#define BUFFER_CAPACITY                                                                            \
    LARGER(LARGER(ATTIQ_BLOB_CAPACITY + ATTIQ_AHRS_CAPACITY, ATTIQ_RUNNER_CAPACITY), 2000)
#endif

/* The part of that buffer that a batch and its results may use. A step needs the deepest stack and
 * the least of the buffer, so a board that is short of RAM lowers this and lends the rest to the
 * stack, which lies just above it. */
#ifndef STEP_CAPACITY
#define STEP_CAPACITY BUFFER_CAPACITY
#endif

/* Only version 1 needs a header and a whole body to fit. A board that is short of RAM lowers it. */
#ifndef MESSAGE_CAPACITY
#define MESSAGE_CAPACITY (BUFFER_CAPACITY + 4)
#endif
#if (MESSAGE_CAPACITY < 64) || (MESSAGE_CAPACITY > 65535)
#error "MESSAGE_CAPACITY must be from 64 to 65535"
#endif
#if (STEP_CAPACITY < BUFFER_CAPACITY) && (STEP_CAPACITY < LARGER(2 * MESSAGE_CAPACITY, 1024))
#error "STEP_CAPACITY must hold two messages, and at least 1024 bytes"
#endif

#endif

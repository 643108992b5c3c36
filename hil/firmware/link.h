/* The board's end of the link: one reply to each message, and no request applied twice. */
#ifndef HIL_LINK_H
#define HIL_LINK_H

#include "attiq/runner.h"
#include "cursor.h"
#include "frame.h"
#include "status.h"

/* All zeros is a board that has just booted. */
typedef struct {
    frame_parser parser;
    attiq_runner runner;
    bool started;

    uint8_t kind;
    cursor request; /* as far as its pieces have come */
    cursor reply;   /* the whole of it, at the piece that was last asked for */
    link_status status;

    bool has_answered;
    uint16_t sequence;    /* of the latest message that was taken */
    uint32_t message_crc; /* of that message, sequence number included */

    /* A request's body, and behind it the reply's. It must come last: see STEP_CAPACITY. */
    uint8_t buffer[BUFFER_CAPACITY];
} link_state;

/* Takes one byte from the host, and answers if it completes a message. */
void link_receive(link_state *link, uint8_t byte);

#endif

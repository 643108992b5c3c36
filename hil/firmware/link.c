#include "link.h"

#include <float.h>

#include "attiq/self_test.h"
#include "board.h"
#include "record/crc.h"
#include "steps.h"
#include "version_1.h"

enum {
    HELLO = 1,
    START = 2,
    CONFIGURE = 3,
    STEP = 4,
    SAVE = 5,
    RESTORE = 6,
    MORE = 7,
    IN_PIECES = 0x10, /* added to a kind, from version 2 on */
    REPLY = 0x80
};

enum {
    FEATURE_DYNAMICS = 0x01,
    FEATURE_RATE_SIGMA = 0x02,
    FEATURE_ORBIT = 0x04,
    FEATURE_PHOTODIODES = 0x08
};

#define KIND_MASK 0x0FU
#define REPLY_HEADER_SIZE 4U

typedef struct {
    uint8_t kind;
    bool in_pieces;
    uint16_t sequence;
    uint32_t length; /* of the whole body */
    uint32_t offset; /* of the piece in it */
    cursor piece;
} message;

/* A reply is written over the message that it answers. */
static cursor begin_reply(link_state *link, const message *asked, link_status status)
{
    cursor reply = {link->parser.frame.bytes, MESSAGE_CAPACITY, 0U, false};
    put_u8(&reply, asked->kind | (uint32_t)REPLY | (asked->in_pieces ? (uint32_t)IN_PIECES : 0U));
    put_u16(&reply, asked->sequence);
    put_u8(&reply, status);
    return reply;
}

static void send_reply(link_state *link, const message *asked, link_status status, cursor body)
{
    cursor reply = begin_reply(link, asked, status);
    if (asked->in_pieces) {
        put_u32(&reply, (uint32_t)body.size);
    }
    copy_bytes(&reply, &body);
    frame_send(reply.bytes, reply.position);
}

/* By the bits, since comparing a subnormal number would trap on some processors. */
static bool flushes_subnormals(void)
{
    volatile float smallest_normal = FLT_MIN;
    const union {
        float value;
        uint32_t bits;
    } half = {smallest_normal * 0.5F};
    return half.bits == 0U;
}

static uint32_t features(void)
{
    return (uint32_t)FEATURE_RATE_SIGMA |
           ((ATTIQ_WITH_BODY != 0) ? (uint32_t)FEATURE_DYNAMICS : 0U) |
           ((ATTIQ_WITH_ORBIT != 0) ? (uint32_t)FEATURE_ORBIT : 0U) |
           ((ATTIQ_WITH_PHOTODIODES != 0) ? (uint32_t)FEATURE_PHOTODIODES : 0U);
}

/* The host gives the latest version that it speaks, and whether it reads the features. One of
 * version 1 gives nothing. */
static void greet(link_state *link, message *hello)
{
    const uint32_t version = (take_u16(&hello->piece) >= 2U) ? 2U : 1U;
    const bool reads_features = take_u8(&hello->piece) != 0U;
    cursor reply = begin_reply(link, hello, ATTIQ_OK);
    put_u16(&reply, version);
    put_u16(&reply, ATTIQ_NUMERICS_VERSION);
    put_u8(&reply, ATTIQ_PRECISION);
    put_u8(&reply, attiq_self_test());
    put_u8(&reply, flushes_subnormals() ? 1U : 0U);
    put_u16(&reply, MESSAGE_CAPACITY);
    put_u32(&reply, board.baud);
    put_u32(&reply, board.ticks_per_second);
    put_u32(&reply, link->parser.damaged);
    if (version >= 2U) {
        put_u32(&reply, (uint32_t)sizeof(link->buffer));
    }
    for (const char *letter = board.name; *letter != '\0'; letter++) {
        put_u8(&reply, (uint8_t)*letter);
    }
    if (reads_features) {
        put_u8(&reply, 0U);
        put_u32(&reply, features());
    }
    frame_send(reply.bytes, reply.position);
}

static link_status save(const attiq_runner *runner, cursor *reply)
{
    size_t length = 0U;
    const attiq_status status = attiq_runner_save(runner, reply->bytes, reply->size, &length);
    reply->position = (status == ATTIQ_OK) ? length : 0U;
    return (link_status)status;
}

static link_status carry_out(link_state *link, const message *asked, cursor body, cursor *reply)
{
    switch (asked->kind) {
    case START: {
        const attiq_status status = attiq_runner_start(&link->runner, body.bytes, body.size);
        link->started = status == ATTIQ_OK;
        return (link_status)status;
    }
    case CONFIGURE:
        return (link_status)attiq_runner_configure(&link->runner, body.bytes, body.size);
    case STEP:
        return asked->in_pieces ? run_steps(&link->runner, body, reply)
                                : run_version_1_steps(&link->runner, body, reply);
    case SAVE:
        return save(&link->runner, reply);
    case RESTORE:
        return (link_status)attiq_runner_restore(&link->runner, body.bytes, body.size);
    default:
        return ATTIQ_UNSUPPORTED;
    }
}

/* How much of the buffer a request and its reply may use. */
static size_t capacity_for(const message *asked)
{
    const size_t whole = BUFFER_CAPACITY;
    return ((asked->kind == STEP) && (STEP_CAPACITY < whole)) ? STEP_CAPACITY : whole;
}

/* The reply's body gets `room` bytes of the buffer, from `start` on. */
static link_status answer(link_state *link, const message *asked, cursor body, size_t start,
                          size_t room)
{
    cursor reply = {&link->buffer[start], room, 0U, false};
    const link_status status = carry_out(link, asked, body, &reply);
    link->reply = (cursor){reply.bytes, reply.position, 0U, false};
    return status;
}

static link_status take_whole(link_state *link, const message *asked)
{
    const size_t room = MESSAGE_CAPACITY - REPLY_HEADER_SIZE;
    const cursor body = {&asked->piece.bytes[asked->piece.position], cursor_left(&asked->piece), 0U,
                         false};
    const size_t capacity = capacity_for(asked);
    link->request = (cursor){0};
    return answer(link, asked, body, 0U, (room < capacity) ? room : capacity);
}

static link_status take_piece(link_state *link, message *asked)
{
    const size_t length = asked->length;
    link->reply = (cursor){0};
    link->started = link->started && (asked->kind != START);
    const bool fits = length <= capacity_for(asked);
    if (!fits || (cursor_left(&asked->piece) > (length - asked->offset))) {
        link->request = (cursor){0};
        return fits ? ATTIQ_CORRUPT : ATTIQ_NO_ROOM;
    }
    link->kind = asked->kind;
    link->request = (cursor){link->buffer, length, asked->offset, false};
    copy_bytes(&link->request, &asked->piece);
    if (cursor_left(&link->request) > 0U) {
        return ATTIQ_OK;
    }
    const cursor body = {link->buffer, length, 0U, false};
    return answer(link, asked, body, length, capacity_for(asked) - length);
}

static bool is_in_turn(const link_state *link, const message *asked)
{
    const bool is_next = asked->sequence == (uint16_t)(link->sequence + 1U);
    if (asked->in_pieces && (asked->kind == MORE)) {
        return is_next && (asked->length == link->reply.size) && (asked->offset < asked->length);
    }
    if (asked->offset > 0U) {
        return is_next && (asked->kind == link->kind) && (asked->length == link->request.size) &&
               (asked->offset == link->request.position) && (asked->offset < asked->length);
    }
    return (asked->kind == START) || (link->started && is_next);
}

static void serve(link_state *link, message *asked)
{
    const uint32_t crc = attiq_crc32(0U, asked->piece.bytes, asked->piece.size);
    const bool is_repeat =
        link->has_answered && (asked->sequence == link->sequence) && (crc == link->message_crc);
    if (!is_repeat) {
        if (!is_in_turn(link, asked)) {
            send_reply(link, asked, link->started ? OUT_OF_SEQUENCE : NOT_STARTED, (cursor){0});
            return;
        }
        if (!asked->in_pieces) {
            link->status = take_whole(link, asked);
        } else if (asked->kind == MORE) {
            link->reply.position = asked->offset;
        } else {
            link->status = take_piece(link, asked);
        }
        link->has_answered = true;
        link->sequence = asked->sequence;
        link->message_crc = crc;
    }
    send_reply(link, asked, link->status, link->reply);
}

void link_receive(link_state *link, uint8_t byte)
{
    if (!frame_parse(&link->parser, byte)) {
        return;
    }
    message asked = {0};
    asked.piece = (cursor){link->parser.frame.bytes, link->parser.frame.length, 0U, false};
    asked.kind = take_u8(&asked.piece);
    asked.sequence = take_u16(&asked.piece);
    /* Answering a reply would never end on a line that echoes. */
    if (asked.piece.overran || (asked.kind >= REPLY)) {
        return;
    }
    asked.in_pieces = (asked.kind & ~KIND_MASK) == (uint32_t)IN_PIECES;
    if (asked.in_pieces) {
        asked.kind &= KIND_MASK;
        asked.length = take_u32(&asked.piece);
        asked.offset = take_u32(&asked.piece);
    }
    if (!asked.in_pieces && (asked.kind == HELLO)) {
        greet(link, &asked);
    } else if (asked.piece.overran) {
        send_reply(link, &asked, ATTIQ_CORRUPT, (cursor){0});
    } else {
        serve(link, &asked);
    }
}

/* Tables that list a struct's members, from which it is stored, checked and digested. */
#ifndef ATTIQ_RECORD_FIELD_H
#define ATTIQ_RECORD_FIELD_H

#include "attiq/types.h"

/* A member's type, and the values that it may hold. */
typedef enum {
    FIELD_REAL,     /* at most 1e18 either way */
    FIELD_BOUNDED,  /* at most 1e6 either way */
    FIELD_RATE,     /* at most 1e3 either way */
    FIELD_RESIDUAL, /* at most 1e-5 either way */
    FIELD_AMOUNT,   /* 0 to 1e4 */
    FIELD_POSITIVE, /* 1e-9 to 1e4 */
    FIELD_VARIANCE, /* above zero, and at most 1e18 */
    FIELD_FRACTION, /* 0 to 1 */
    FIELD_UNIT,     /* the parts of something whose length is within a tenth of 1 */
    FIELD_ATTITUDE, /* the same, with a squared length within 1e-4 of 1 */
    FIELD_WORD,     /* uint32_t */
    FIELD_CHOICE,   /* uint32_t, at most `most` */
    FIELD_BYTE,     /* uint8_t, at most `most` */
    FIELD_SWITCH,   /* bool */
    FIELD_TIME,     /* attiq_time */
    FIELD_DELAY     /* attiq_time, at most 1,000 s either way */
} field_kind;

/* A record of version v holds the fields with since <= v < until, in the order of their table. */
typedef struct {
    uint16_t offset;
    uint16_t size;
    uint8_t kind;
    uint8_t most;
    uint8_t since;
    uint8_t until;
} field;

#define STILL_STORED 255U

#define FIELD_AT(offset, size, kind, most, since, until)                                           \
    {(uint16_t)(offset), (uint16_t)(size), (uint8_t)(kind), (uint8_t)(most), (since), (until)}

/* A member may be an array or a struct, if all that it holds is of the one kind. */
#define FIELD_UP_TO(type, member, kind, most, since)                                               \
    FIELD_AT(offsetof(type, member), sizeof(((const type *)NULL)->member), kind, most, since,      \
             STILL_STORED)
#define FIELD(type, member, kind) FIELD_UP_TO(type, member, kind, 0, 1U)
#define CHOICE(type, member, most) FIELD_UP_TO(type, member, FIELD_CHOICE, most, 1U)
#define FIRST_REALS(type, array, count, kind)                                                      \
    FIELD_AT(offsetof(type, array), (count) * sizeof(attiq_real), kind, 0, 1U, STILL_STORED)

/* A member that later versions added. An older record gives it zero, which must mean "as before".
 */
#define FIELD_SINCE(since, type, member, kind) FIELD_UP_TO(type, member, kind, 0, since)

#define BYTE_SINCE(since, type, member, most) FIELD_UP_TO(type, member, FIELD_BYTE, most, since)

/* Bytes that versions before `until` held, and that are now checked and passed over. */
#define RETIRED(until, size, kind) FIELD_AT(0, size, kind, 0, 1U, until)

typedef struct {
    const field *fields;
    size_t count;
} field_table;

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define TABLE_OF(array) {(array), COUNT_OF(array)}

#endif

#include "record/record.h"

#include "math/screen.h"
#include "record/crc.h"

#define HEADER_SIZE 12U
#define VERSION_OFFSET 4U
#define LENGTH_OFFSET 8U
#define CRC_SIZE 4U
#define LONGEST_DELAY 1000000000000

/* One pass over a layout. Values come from an object or from bytes, and go to either or nowhere. */
typedef struct {
    const uint8_t *from_object;
    const uint8_t *from_bytes;
    uint8_t *to_object;
    uint8_t *to_bytes;
    uint32_t version;
    size_t position;
    uint32_t crc;
    bool in_range;
} record_walk;

static uint64_t decode(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0U;
    for (size_t i = size; i > 0U; i--) {
        value = (value << 8U) | bytes[i - 1U];
    }
    return value;
}

static void emit(record_walk *pass, uint64_t value, size_t size)
{
    uint8_t scratch[8];
    uint8_t *const bytes = (pass->to_bytes != NULL) ? &pass->to_bytes[pass->position] : scratch;
    uint64_t rest = value;
    for (size_t i = 0U; i < size; i++) {
        bytes[i] = (uint8_t)rest;
        rest >>= 8U;
    }
    pass->crc = attiq_crc32(pass->crc, bytes, size);
    pass->position += size;
}

/* Every value as the bytes that this processor holds it in. */
typedef union {
    uint8_t bytes[8];
    uint32_t word;
    uint64_t wide;
} native_value;

static uint64_t load(const uint8_t *member, size_t size)
{
    native_value native = {{0U}};
    for (size_t i = 0U; i < size; i++) {
        native.bytes[i] = member[i];
    }
    if (size == 8U) {
        return native.wide;
    }
    return (size == 4U) ? native.word : native.bytes[0];
}

static void store(uint8_t *member, size_t size, uint64_t value)
{
    native_value native = {{(uint8_t)value}};
    if (size == 4U) {
        native.word = (uint32_t)value;
    }
    if (size == 8U) {
        native.wide = value;
    }
    for (size_t i = 0U; i < size; i++) {
        member[i] = native.bytes[i];
    }
}

static size_t size_of_kind(uint8_t kind)
{
    if (kind < (uint8_t)FIELD_WORD) {
        return sizeof(attiq_real);
    }
    if ((kind == (uint8_t)FIELD_BYTE) || (kind == (uint8_t)FIELD_SWITCH)) {
        return 1U;
    }
    return (kind >= (uint8_t)FIELD_TIME) ? sizeof(attiq_time) : sizeof(uint32_t);
}

static attiq_real real_of(uint64_t value)
{
    real_pun pun;
    pun.bits = (real_bits)value;
    return pun.value;
}

static bool is_in_range(const field *member, uint64_t value)
{
    static const attiq_real limits[FIELD_WORD][2] = {
        [FIELD_REAL] = {REAL(-1e18), REAL(1e18)},     [FIELD_BOUNDED] = {REAL(-1e6), REAL(1e6)},
        [FIELD_RATE] = {REAL(-1e3), REAL(1e3)},       [FIELD_RESIDUAL] = {REAL(-1e-5), REAL(1e-5)},
        [FIELD_AMOUNT] = {REAL(0), REAL(1e4)},        [FIELD_POSITIVE] = {REAL(1e-9), REAL(1e4)},
        [FIELD_VARIANCE] = {REAL(1e-30), REAL(1e18)}, [FIELD_FRACTION] = {REAL(0), REAL(1)},
        [FIELD_UNIT] = {REAL(-1.1), REAL(1.1)},       [FIELD_ATTITUDE] = {REAL(-1.1), REAL(1.1)},
    };
    switch (member->kind) {
    case FIELD_WORD:
    case FIELD_TIME:
        return true;
    case FIELD_CHOICE:
    case FIELD_BYTE:
        return value <= member->most;
    case FIELD_SWITCH:
        return value <= 1U;
    case FIELD_DELAY:
        return (value + (uint64_t)LONGEST_DELAY) <= (2U * (uint64_t)LONGEST_DELAY);
    default:
        return real_within(real_of(value), limits[member->kind][0], limits[member->kind][1]);
    }
}

static bool is_stored(const field *member, uint32_t version)
{
    return (member->since <= version) && (version < member->until);
}

static void walk_field(record_walk *pass, const field *member, size_t base)
{
    const size_t size = size_of_kind(member->kind);
    const bool is_attitude = member->kind == (uint8_t)FIELD_ATTITUDE;
    const bool is_unit = is_attitude || (member->kind == (uint8_t)FIELD_UNIT);
    attiq_real square = REAL(0);
    for (size_t done = 0U; done < member->size; done += size) {
        const size_t at = base + member->offset + done;
        uint64_t value = (pass->from_object != NULL)
                             ? load(&pass->from_object[at], size)
                             : decode(&pass->from_bytes[pass->position], size);
        if ((member->kind < (uint8_t)FIELD_WORD) && bits_are_subnormal((real_bits)value)) {
            /* Bytes are read as zero. An object is used where it lies, so it must be refused. */
            pass->in_range = pass->in_range && (pass->from_object == NULL);
            value = 0U;
        }
        pass->in_range = pass->in_range && is_in_range(member, value);
        if (is_unit) {
            square += real_of(value) * real_of(value);
        }
        if ((pass->to_object != NULL) && (member->until == STILL_STORED)) {
            store(&pass->to_object[at], size, value);
        }
        emit(pass, value, size);
    }
    if ((is_unit && !real_within(square, REAL(0.81), REAL(1.21))) ||
        (is_attitude && !real_within(square, REAL(0.9999), REAL(1.0001)))) {
        pass->in_range = false;
    }
}

static void pass_over_field(const record_walk *pass, const field *member, size_t base)
{
    if ((pass->to_object != NULL) && (member->until == STILL_STORED)) {
        for (size_t done = 0U; done < member->size; done++) {
            pass->to_object[base + member->offset + done] = 0U;
        }
    }
}

/* The oldest version that would give this member back. */
static uint32_t version_for(const field *member, const uint8_t *base)
{
    if (member->until != STILL_STORED) {
        return member->until;
    }
    bool is_zero = true;
    for (size_t done = 0U; (member->since > 1U) && (done < member->size); done++) {
        is_zero = is_zero && (base[member->offset + done] == 0U);
    }
    return is_zero ? 1U : member->since;
}

static uint32_t oldest_version(const record_layout *layout, const uint8_t *object)
{
    uint32_t version = 1U;
    for (size_t p = 0U; p < layout->count; p++) {
        const record_part *const part = &layout->parts[p];
        for (size_t copy = 0U; copy < part->repeat; copy++) {
            for (size_t f = 0U; f < part->table.count; f++) {
                const uint32_t needed = version_for(&part->table.fields[f],
                                                    &object[part->offset + (copy * part->stride)]);
                version = (needed > version) ? needed : version;
            }
        }
    }
    return version;
}

static size_t whole_length(const record_layout *layout, uint32_t version)
{
    size_t length = HEADER_SIZE + CRC_SIZE;
    for (size_t p = 0U; p < layout->count; p++) {
        const record_part *const part = &layout->parts[p];
        for (size_t f = 0U; f < part->table.count; f++) {
            const field *const member = &part->table.fields[f];
            length += is_stored(member, version) ? ((size_t)part->repeat * member->size) : 0U;
        }
    }
    return length;
}

static uint32_t format_of(const record_layout *layout, uint32_t version)
{
    return version | ((uint32_t)sizeof(attiq_real) << 16U) | ((uint32_t)layout->variant << 24U);
}

static void walk_record(record_walk *pass, const record_layout *layout)
{
    emit(pass, layout->magic, 4U);
    emit(pass, format_of(layout, pass->version), 4U);
    emit(pass, whole_length(layout, pass->version), 4U);
    for (size_t p = 0U; p < layout->count; p++) {
        const record_part *const part = &layout->parts[p];
        for (size_t copy = 0U; copy < part->repeat; copy++) {
            const size_t base = part->offset + (copy * part->stride);
            for (size_t f = 0U; f < part->table.count; f++) {
                const field *const member = &part->table.fields[f];
                if (is_stored(member, pass->version)) {
                    walk_field(pass, member, base);
                } else {
                    pass_over_field(pass, member, base);
                }
            }
        }
    }
}

static record_walk walk_from_object(const record_layout *layout, const void *object)
{
    const uint8_t *const bytes = (const uint8_t *)object;
    return (record_walk){bytes, NULL, NULL, NULL, oldest_version(layout, bytes), 0U, 0U, true};
}

static record_walk walk_from_bytes(const uint8_t *bytes)
{
    const uint32_t version = (uint32_t)decode(&bytes[VERSION_OFFSET], 2U);
    return (record_walk){NULL, bytes, NULL, NULL, version, 0U, 0U, true};
}

attiq_status attiq_record_write(const record_layout *layout, const void *object, uint8_t *bytes,
                                size_t capacity, size_t *length)
{
    record_walk pass = walk_from_object(layout, object);
    *length = whole_length(layout, pass.version);
    if (capacity < *length) {
        return ATTIQ_NO_ROOM;
    }
    pass.to_bytes = bytes;
    walk_record(&pass, layout);
    emit(&pass, pass.crc, CRC_SIZE);
    return ATTIQ_OK;
}

size_t attiq_record_leading(const record_layout *layout, const uint8_t *bytes, size_t length)
{
    if ((length < HEADER_SIZE) || (decode(bytes, 4U) != layout->magic)) {
        return 0U;
    }
    const size_t claimed = (size_t)decode(&bytes[LENGTH_OFFSET], 4U);
    return ((claimed >= (HEADER_SIZE + CRC_SIZE)) && (claimed <= length)) ? claimed : 0U;
}

record_preview attiq_record_preview(const uint8_t *bytes, size_t length)
{
    if (length < (HEADER_SIZE + 4U)) {
        return (record_preview){0U, 0U};
    }
    return (record_preview){(uint32_t)decode(&bytes[VERSION_OFFSET], 2U),
                            (uint32_t)decode(&bytes[HEADER_SIZE], 4U)};
}

attiq_status attiq_record_check(const record_layout *layout, const uint8_t *bytes, size_t length)
{
    if ((length < (HEADER_SIZE + CRC_SIZE)) ||
        (attiq_record_leading(layout, bytes, length) != length) ||
        (decode(&bytes[length - CRC_SIZE], CRC_SIZE) !=
         attiq_crc32(0U, bytes, length - CRC_SIZE))) {
        return ATTIQ_CORRUPT;
    }
    record_walk pass = walk_from_bytes(bytes);
    if ((pass.version == 0U) || (pass.version > layout->version) ||
        (decode(&bytes[VERSION_OFFSET], 4U) != format_of(layout, pass.version)) ||
        (length != whole_length(layout, pass.version))) {
        return ATTIQ_INCOMPATIBLE;
    }
    walk_record(&pass, layout);
    return pass.in_range ? ATTIQ_OK : ATTIQ_BAD_VALUE;
}

attiq_status attiq_record_read(const record_layout *layout, void *object, const uint8_t *bytes,
                               size_t length)
{
    const attiq_status status = attiq_record_check(layout, bytes, length);
    if (status == ATTIQ_OK) {
        record_walk pass = walk_from_bytes(bytes);
        pass.to_object = (uint8_t *)object;
        walk_record(&pass, layout);
    }
    return status;
}

bool attiq_record_in_range(const record_layout *layout, const void *object)
{
    record_walk pass = walk_from_object(layout, object);
    walk_record(&pass, layout);
    return pass.in_range;
}

uint32_t attiq_record_digest(const record_layout *layout, const void *object)
{
    record_walk pass = walk_from_object(layout, object);
    walk_record(&pass, layout);
    return pass.crc;
}

#include "orbit/noise.h"
#include "record/record.h"

static const field track_fields[] = {
    FIELD(attiq_track, latest.utc, FIELD_TIME),     FIELD(attiq_track, latest.mean, FIELD_REAL),
    FIELD(attiq_track, latest.d, FIELD_VARIANCE),   FIELD(attiq_track, latest.u, FIELD_REAL),
    FIELD(attiq_track, cursor.utc, FIELD_TIME),     FIELD(attiq_track, cursor.mean, FIELD_REAL),
    FIELD(attiq_track, cursor.d, FIELD_VARIANCE),   FIELD(attiq_track, cursor.u, FIELD_REAL),
    FIELD(attiq_track, noise, FIELD_REAL),          CHOICE(attiq_track, fixes, SETTLED_FIXES),
    FIELD(attiq_track, has_velocity, FIELD_SWITCH),
};

static const field contest_fields[] = {
    FIELD(attiq_orbit, rivalry, FIELD_REAL),
    FIELD(attiq_orbit, calm, FIELD_REAL),
    FIELD(attiq_orbit, last_position, FIELD_REAL),
    FIELD(attiq_orbit, is_displaced, FIELD_SWITCH),
};

#define TRACK_AT(member) {TABLE_OF(track_fields), (uint16_t)offsetof(attiq_orbit, member), 0U, 1U}

static const record_part orbit_parts[] = {TRACK_AT(trusted), TRACK_AT(rival), PART(contest_fields)};

static const record_layout orbit_layout = {RECORD_MAGIC('A', 'T', 'Q', 'O'), 1U, 0U, orbit_parts,
                                           COUNT_OF(orbit_parts)};

attiq_status attiq_orbit_save(const attiq_orbit *orbit, uint8_t *checkpoint, size_t capacity,
                              size_t *length)
{
    return attiq_record_write(&orbit_layout, orbit, checkpoint, capacity, length);
}

attiq_status attiq_orbit_restore(attiq_orbit *orbit, const uint8_t *checkpoint, size_t length)
{
    return attiq_record_read(&orbit_layout, orbit, checkpoint, length);
}

uint32_t attiq_orbit_digest(const attiq_orbit *orbit)
{
    return attiq_record_digest(&orbit_layout, orbit);
}

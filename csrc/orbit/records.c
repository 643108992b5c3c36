#include "orbit/noise.h"
#include "orbit/sgp4.h"
#include "record/record.h"

/* rad: a turn, and what rounding may add to it. */
#define LARGEST_ANGLE REAL(6.2832)

static const field elements_fields[] = {
    FIELD(attiq_elements, epoch, FIELD_TIME),
    FIELD(attiq_elements, mean_motion, FIELD_WORD),
    FIELD(attiq_elements, eccentricity, FIELD_FRACTION),
    FIELD(attiq_elements, inclination, FIELD_RATE),
    FIELD(attiq_elements, node, FIELD_RATE),
    FIELD(attiq_elements, perigee, FIELD_RATE),
    FIELD(attiq_elements, mean_anomaly, FIELD_RATE),
    FIELD(attiq_elements, drag, FIELD_RATE),
};

static const record_part elements_parts[] = {PART(elements_fields)};

static const record_layout elements_layout = {RECORD_MAGIC('A', 'T', 'Q', 'E'), 1U, 0U,
                                              elements_parts, COUNT_OF(elements_parts)};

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

static const field review_fields[] = {
    FIELD(attiq_orbit, reviewed, FIELD_TIME),
    FIELD(attiq_orbit, elements_miss, FIELD_REAL),
};

#define ORBIT_PART(table, member) {TABLE_OF(table), (uint16_t)offsetof(attiq_orbit, member), 0U, 1U}

static const record_part orbit_parts[] = {
    ORBIT_PART(track_fields, trusted),
    ORBIT_PART(track_fields, rival),
    PART(contest_fields),
    ORBIT_PART(elements_fields, elements),
    PART(review_fields),
};

static const record_layout orbit_layout = {RECORD_MAGIC('A', 'T', 'Q', 'O'), 1U, 0U, orbit_parts,
                                           COUNT_OF(orbit_parts)};

static bool are_elements(const attiq_elements *elements)
{
    return attiq_record_in_range(&elements_layout, elements) && (elements->mean_motion > 0U) &&
           (elements->eccentricity < REAL(1)) &&
           real_within(elements->inclination, REAL(0), REAL(0.5) * LARGEST_ANGLE) &&
           (real_abs(elements->node) <= LARGEST_ANGLE) &&
           (real_abs(elements->perigee) <= LARGEST_ANGLE) &&
           (real_abs(elements->mean_anomaly) <= LARGEST_ANGLE);
}

attiq_status attiq_orbit_set_elements(attiq_orbit *orbit, const attiq_elements *elements)
{
    if (!are_elements(elements)) {
        return ATTIQ_BAD_VALUE;
    }
    attiq_orbit_estimate unused;
    const attiq_status status = attiq_sgp4_estimate(elements, elements->epoch, &unused);
    if (status == ATTIQ_OK) {
        orbit->elements = *elements;
        orbit->reviewed = 0;
        orbit->elements_miss = REAL(0);
    }
    return status;
}

attiq_status attiq_orbit_load_elements(attiq_orbit *orbit, const uint8_t *upload, size_t length)
{
    attiq_elements elements = orbit->elements;
    const attiq_status status = attiq_record_read(&elements_layout, &elements, upload, length);
    return (status == ATTIQ_OK) ? attiq_orbit_set_elements(orbit, &elements) : status;
}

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

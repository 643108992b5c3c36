/* The spacecraft's orbit, from uploaded elements and from a receiver's fixes.
 *
 * It is an object of its own, beside the estimator. `utc` is Unix time in nanoseconds, lengths are
 * in metres, and results are in GCRF. A refusal leaves the result as it was. */
#ifndef ATTIQ_ORBIT_H
#define ATTIQ_ORBIT_H

#include "attiq/orbit_state.h"

typedef struct {
    attiq_time utc;
    attiq_vec3 position;
    attiq_vec3 velocity; /* m/s */
    attiq_real sigma;    /* of the position, per axis; zero for a usual receiver */
    bool has_velocity;
    bool is_earth_fixed; /* as a receiver gives them; else in GCRF */
} attiq_fix;

typedef enum {
    ATTIQ_FROM_FIXES = 0,
    ATTIQ_FROM_ELEMENTS = 1
} attiq_orbit_source;

typedef struct {
    attiq_vec3 position;
    attiq_vec3 velocity; /* zero, while all that is known is one position */
    attiq_real sigma;    /* of the position, all axes together */
    uint32_t source;     /* an attiq_orbit_source */
} attiq_orbit_estimate;

#define attiq_orbit_start ATTIQ_NAME(orbit_start)
ATTIQ_API void attiq_orbit_start(attiq_orbit *orbit);

/* Replaces the elements. ATTIQ_DEEP_SPACE or ATTIQ_DECAYED if near-Earth SGP4 cannot use them, and
 * ATTIQ_BAD_VALUE if an angle is beyond 2π either way, as one in degrees is likely to be. */
#define attiq_orbit_set_elements ATTIQ_NAME(orbit_set_elements)
ATTIQ_API attiq_status attiq_orbit_set_elements(attiq_orbit *orbit, const attiq_elements *elements);

/* The same, from the upload that `attiq export --tle` writes. */
#define attiq_orbit_load_elements ATTIQ_NAME(orbit_load_elements)
ATTIQ_API attiq_status attiq_orbit_load_elements(attiq_orbit *orbit, const uint8_t *upload,
                                                 size_t length);

/* ATTIQ_OUTLIER if it does not fit the orbit, or is none. Such fixes are remembered, and take over
 * once they agree as an orbit. ATTIQ_FROZEN if the position repeats. ATTIQ_BAD_TIME if the stamp
 * repeats, or is over 14 days from the latest. ATTIQ_PENDING as below. */
#define attiq_orbit_add_fix ATTIQ_NAME(orbit_add_fix)
ATTIQ_API attiq_status attiq_orbit_add_fix(attiq_orbit *orbit, const attiq_fix *fix);

/* From whichever source is the surer at that time, or else ATTIQ_NO_ORBIT or ATTIQ_DECAYED. One
 * call bridges four hours or more. If that is too little, and there are no elements, it gives
 * ATTIQ_PENDING, and the next call goes on. */
#define attiq_orbit_locate ATTIQ_NAME(orbit_locate)
ATTIQ_API attiq_status attiq_orbit_locate(attiq_orbit *orbit, attiq_time utc,
                                          attiq_orbit_estimate *found);

/* Enough for the orbit's checkpoint. */
#if ATTIQ_PRECISION == 32
#define ATTIQ_ORBIT_CAPACITY 768
#else
#define ATTIQ_ORBIT_CAPACITY 1536
#endif

/* As in attiq/checkpoint.h. */
#define attiq_orbit_save ATTIQ_NAME(orbit_save)
ATTIQ_API attiq_status attiq_orbit_save(const attiq_orbit *orbit, uint8_t *checkpoint,
                                        size_t capacity, size_t *length);

#define attiq_orbit_restore ATTIQ_NAME(orbit_restore)
ATTIQ_API attiq_status attiq_orbit_restore(attiq_orbit *orbit, const uint8_t *checkpoint,
                                           size_t length);

#define attiq_orbit_digest ATTIQ_NAME(orbit_digest)
ATTIQ_API uint32_t attiq_orbit_digest(const attiq_orbit *orbit);

#endif

/* The state of an attiq_orbit. Its members are private, and are here so that callers can allocate
 * it. */
#ifndef ATTIQ_ORBIT_STATE_H
#define ATTIQ_ORBIT_STATE_H

#include "attiq/elements.h"

typedef struct {
    attiq_vec3 position;
    attiq_vec3 velocity;
} attiq_orbit_vector;

typedef struct {
    attiq_time utc;
    attiq_orbit_vector mean;
    attiq_real d[6], u[15]; /* the covariance, as U D Uᵀ */
} attiq_orbit_point;

/* What a track has learnt of its fixes, and of the forces that its model lacks. */
typedef struct {
    attiq_orbit_vector residual; /* of the latest fix */
    attiq_real position_scatter; /* m², per axis */
    attiq_real velocity_scatter; /* m²/s², per axis */
    attiq_vec3 pull;             /* the unmodelled acceleration, times its information */
    attiq_real information;      /* s⁴/m² */
    attiq_real stray;            /* the square of the acceleration that is allowed for */
    attiq_real displacement;     /* m: an offset that the fixes may share */
    attiq_real clean;            /* s for which the fixes have needed no stray acceleration */
} attiq_track_noise;

/* The orbit that one run of fixes describes. */
typedef struct {
    attiq_orbit_point latest; /* at the latest fix */
    attiq_orbit_point cursor; /* whole steps from there, toward the time last asked for */
    attiq_track_noise noise;
    uint32_t fixes;
    bool has_velocity;
} attiq_track;

typedef struct {
    attiq_track trusted;
    attiq_track rival;        /* of the fixes that the trusted track refuses */
    attiq_real rivalry;       /* s for which there has been a rival */
    attiq_real calm;          /* s for which the rival has moved as an orbit */
    attiq_vec3 last_position; /* as it was given */
    bool is_displaced;        /* the rival moves as the trusted track does, but beside it */
    attiq_elements elements;  /* with a mean motion of zero, if there are none */
    attiq_time reviewed;      /* when they were last compared with the fixes */
    attiq_real elements_miss; /* m, at that time */
} attiq_orbit;

#endif

/* What a sensor's sample says of the error states: up to three scalar rows.
 *
 * Many measurements are also a rotation. The pseudo-measurement H q = 0 of Choukroun et al. (2006)
 * then says that δ is at right angles to `axis innovation`, for each axis that the sensor resolves.
 * Those products are an orthonormal basis of the range of H, and `innovation q̂` is the HQF's
 * normalised projection of q̂ on its kernel. */
#ifndef ATTIQ_FILTERS_OBSERVATION_H
#define ATTIQ_FILTERS_OBSERVATION_H

#include "attiq/solvers.h"
#include "filters/states.h"
#include "math/factor_update.h"
#include "math/quaternion.h"

typedef struct {
    linear_row row[MAX_ROWS];
    uint32_t rows;
    uint32_t states; /* each h is zero from this state on, and is not written there */
    const row_projection *projection; /* through the filter's U as it is now, or null */

    /* So many rows, from the first, are angles about orthonormal axes: 1 for a heading, 2 for a
     * direction, 3 for an attitude. What follows is for a rank above zero. */
    uint32_t rank;
    attiq_quat innovation; /* the least turn that makes the estimate agree */
    attiq_pair pair;       /* for ranks 1 and 2: the unit direction that was measured */
    attiq_real lasting;    /* per row, the variance of an error that does not average out */
    attiq_real inflation;  /* what each row's variance has been raised by, to allow for that */
    attiq_real shortfall;  /* the share by which a field's strength is below the model's */
    bool has_strength;     /* and so a shortfall, whether or not that is one of the rows */
    bool is_coloured;      /* it shares its error with the sensor's previous sample */
    bool is_local;         /* the angles are all that is known, so the update must be linear */
    bool is_near;          /* the attitude's variance is known to be below LINEAR_VARIANCE */
    bool is_coarse;        /* its sensor's errors are still too large to be learnt linearly */
} observation;

/* With its limit in sight of the compiler. */
static inline uint32_t rows_of(const observation *measurement)
{
    return (measurement->rows < MAX_ROWS) ? measurement->rows : MAX_ROWS;
}

/* The attitude's part of a row. For an angle, it is the axis in the reference frame. */
static inline attiq_vec3 row_axis(const observation *measurement, uint32_t i)
{
    return vec3_from(&measurement->row[i].h.at[STATE_ATTITUDE]);
}

/* The sum of the squares of the rows' innovations. */
static inline attiq_real innovation_square(const observation *measurement)
{
    attiq_real square = REAL(0);
    for (uint32_t i = 0U; i < rows_of(measurement); i++) {
        square += measurement->row[i].innovation * measurement->row[i].innovation;
    }
    return square;
}

static inline void set_angle_row(linear_row *row, attiq_vec3 axis, attiq_quat innovation,
                                 attiq_real variance)
{
    vec3_into(&row->h.at[STATE_ATTITUDE], axis);
    row->innovation = vec3_dot(axis, vec3_scale(quat_vector(innovation), REAL(2)));
    row->variance = variance;
}

/* Completes an observation that is `rank` angles, and depends on the attitude alone. */
static inline void set_rotation(observation *measurement, attiq_quat innovation, uint32_t rank)
{
    measurement->rows = rank;
    measurement->states = STATE_BIAS;
    measurement->projection = NULL;
    measurement->rank = rank;
    measurement->innovation = innovation;
    measurement->lasting = REAL(0);
    measurement->inflation = REAL(0);
    measurement->shortfall = REAL(0);
    measurement->has_strength = false;
    measurement->is_coloured = false;
    measurement->is_local = false;
    measurement->is_near = false;
    measurement->is_coarse = false;
}

#endif

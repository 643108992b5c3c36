/* Where a row's samples get their position: from the row's own fix, or else from the orbit.
 *
 * A log's positions may come from any model, or from a site on the ground that no orbit fits. So a
 * fix stands as it is unless a proven orbit contradicts it, or is unsure of it. */
#ifndef ATTIQ_RUNNER_BRIDGING_H
#define ATTIQ_RUNNER_BRIDGING_H

#include "runner/row.h"

typedef enum {
    BY_ORBIT,  /* the row has no fix, or none that stands */
    BY_EITHER, /* the orbit agrees with it */
    BY_OWN_FIX /* no orbit is fit to judge it */
} row_place;

/* Gives the orbit the row's fix, if it has one. */
#define attiq_take_fix ATTIQ_NAME(take_fix)
row_place attiq_take_fix(attiq_runner *runner, const attiq_row *row);

/* For any role but those of the front end. */
#define attiq_add_placed_vector ATTIQ_NAME(add_placed_vector)
void attiq_add_placed_vector(attiq_runner *runner, const attiq_row *row, row_place place,
                             uint32_t vector);

#if ATTIQ_WITH_PHOTODIODES
#define attiq_add_placed_scan ATTIQ_NAME(add_placed_scan)
void attiq_add_placed_scan(attiq_runner *runner, const attiq_row *row, row_place place);
#endif

/* Tells the body's model where it is. */
#define attiq_place_body ATTIQ_NAME(place_body)
void attiq_place_body(attiq_runner *runner, const attiq_row *row, row_place place);

#endif

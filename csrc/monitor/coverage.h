/* Whether the measurements so far can have fixed all three axes.
 *
 * Two distinct directions, or a star tracker, fix them at once. One slowly turning direction, such
 * as the magnetic field, does not: a wrong attitude and a wrong bias can fit it for a quarter of an
 * hour with a small sigma. Such an estimate is on probation until the direction has gone far with
 * white innovations. */
#ifndef ATTIQ_MONITOR_COVERAGE_H
#define ATTIQ_MONITOR_COVERAGE_H

#include "attiq/state.h"
#include "filters/observation.h"

/* The squared sine of 10°: two directions that far apart fix an attitude. */
#define DISTINCT REAL(0.03)

/* rad. In low orbit the field turns this far in about a third of an orbit. */
#define PROBATION_TURN REAL(4.5)

/* rad. After this much of it the filter has learnt something from the one direction. */
#define BARELY_BEGUN REAL(0.05)

/* Takes an observation that was inside its gate. Returns the factor by which a filter on probation
 * should widen its covariance. */
#define attiq_note_coverage ATTIQ_NAME(note_coverage)
attiq_real attiq_note_coverage(attiq_modes *modes, const observation *measurement, bool is_white);

#endif

#include "monitor/coverage.h"

/* Per radian that the reference turns. What was learnt about a poor estimate of the attitude is
 * worth less than the filter thinks, so on probation it is forgotten at this rate. */
#define FADING REAL(2)

/* s. An older direction fixes nothing, since the gyro's bias is not yet known. */
#define RECENT REAL(60)

/* While the innovations do not look white, the turn counts this many times against the estimate. */
#define SETBACK REAL(2)

attiq_real attiq_note_coverage(attiq_modes *modes, const observation *measurement, bool is_white)
{
    if (measurement->is_local) { /* the front end has found the attitude by its own means */
        modes->reference_turn = PROBATION_TURN;
        return REAL(1);
    }
    if (measurement->rank == 3U) {
        modes->is_fixed = true;
        return REAL(1);
    }
    const attiq_vec3 reference = vec3_flush(measurement->pair.reference);
    const attiq_real apart = vec3_square(vec3_cross(modes->last_reference, reference));
    const attiq_real step = real_flush(real_sqrt(apart));
    modes->last_reference = reference;
    /* Once on probation, a second direction only hastens its end: there is something to forget. */
    const bool is_second = apart >= DISTINCT;
    modes->is_fixed = is_second && (modes->idle < RECENT) && (modes->reference_turn < BARELY_BEGUN);
    if (is_white || is_second) {
        modes->reference_turn = real_min(modes->reference_turn + step, PROBATION_TURN);
    } else if (modes->reference_turn > BARELY_BEGUN) {
        modes->reference_turn = real_max(modes->reference_turn - (SETBACK * step), BARELY_BEGUN);
    } else {
        /* There is nothing to lose. */
    }
    return modes->is_fixed ? REAL(1) : (REAL(1) + (FADING * step));
}

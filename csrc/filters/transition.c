#include "filters/transition.h"

void attiq_transition_clear(transition *step)
{
    for (uint32_t j = 0U; j < 3U; j++) {
        step->change[j] = (core_error){vec3_all(REAL(0)), vec3_all(REAL(0))};
    }
    step->by_turn = mat3_diagonal(REAL(0));
    step->first = 0U;
    step->jitter = vec3_all(REAL(0));
    step->noises = 0U;
}

void attiq_transition_add_noise(transition *step, attiq_vec3 turn, attiq_vec3 bias,
                                attiq_real variance)
{
    if (step->noises < MAX_NOISES) {
        step->noise[step->noises] = (core_noise){{vec3_flush(turn), vec3_flush(bias)}, variance};
        step->noises++;
    }
}

/* The first six entries of a column of Φ U, as far as they come from those of U. */
INLINED core_error moved_core(const transition *step, const attiq_real *column)
{
    core_error moved = {vec3_from(&column[STATE_ATTITUDE]), vec3_from(&column[STATE_BIAS])};
    moved.bias = vec3_add(moved.bias, mat3_apply_transposed(&step->by_turn, moved.turn));
    return error_add_three(&moved, step->change, &column[STATE_BIAS]);
}

#if ATTIQ_WITH_LEARNING
/* Adds what comes from the entries of the moving block, of which column j has some or all. */
INLINED core_error moved_by_block(const transition *step, const attiq_real *column, uint32_t j,
                                  core_error moved)
{
    core_error sum = moved;
#if ATTIQ_WITH_BODY
    const core_error *const change = &step->change[3];
    const attiq_real *const entries = &column[step->first];
    if ((step->first == 0U) || (j < step->first)) {
        return sum;
    }
    const uint32_t above = ((j - step->first) < MOVING_STATES) ? (j - step->first) : MOVING_STATES;
    for (uint32_t k = 0U; k < above; k++) {
        sum = error_add_scaled(&sum, &change[k], entries[k]);
    }
    if (above < MOVING_STATES) {
        sum = error_add_scaled(&sum, &change[above], REAL(1));
    }
#else
    (void)step;
    (void)column;
    (void)j;
#endif
    return sum;
}

static void move_later_columns(const transition *step, const ud_factor *factor)
{
    attiq_real *u = &factor->u[factor_start_of(CORE_STATES)];
    for (uint32_t j = CORE_STATES; j < factor->states; j++) {
        const core_error moved = moved_by_block(step, u, j, moved_core(step, u));
        vec3_into(&u[STATE_ATTITUDE], vec3_add(moved.turn, vec3_cross(step->jitter, moved.turn)));
        vec3_into(&u[STATE_BIAS], moved.bias);
        u = &u[j];
    }
}
#endif

static void add_to_first_six(const ud_factor *factor, const core_noise *noise)
{
    attiq_real v[CORE_STATES];
    vec3_into(&v[STATE_ATTITUDE], noise->direction.turn);
    vec3_into(&v[STATE_BIAS], noise->direction.bias);
    factor_add_short(factor->d, factor->u, v, CORE_STATES, noise->variance);
}

/* Φ leaves the first six columns no longer triangular, so they are added up afresh. */
void attiq_transition_apply(const transition *step, const ud_factor *factor)
{
    const ud_factor core = {factor->d, factor->u, CORE_STATES};
    core_noise columns[CORE_STATES];
    for (uint32_t j = 0U; j < CORE_STATES; j++) {
        state_vector v;
        attiq_factor_column(&core, j, &v);
        columns[j] = (core_noise){moved_core(step, v.at), core.d[j]};
    }
#if ATTIQ_WITH_LEARNING
    move_later_columns(step, factor);
#endif
    attiq_factor_clear(&core);
    for (uint32_t j = 0U; j < CORE_STATES; j++) {
        add_to_first_six(&core, &columns[j]);
    }
    for (uint32_t i = 0U; (i < step->noises) && (i < MAX_NOISES); i++) {
        add_to_first_six(&core, &step->noise[i]);
    }
}

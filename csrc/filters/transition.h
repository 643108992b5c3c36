/* Φ and Q for a motion with no gyro, in which the bias moves as well as the attitude. */
#ifndef ATTIQ_FILTERS_TRANSITION_H
#define ATTIQ_FILTERS_TRANSITION_H

#include "filters/states.h"
#include "math/vector.h"

/* The states of a block that moves the first six. */
#define MOVING_STATES 9U

/* The bias, and that block if the build has one. */
#define MOVING_COLUMNS (3U + ((ATTIQ_WITH_BODY != 0) ? MOVING_STATES : 0U))

#define MAX_NOISES 6U

/* An error of the first six states. */
typedef struct {
    attiq_vec3 turn;
    attiq_vec3 bias;
} core_error;

typedef struct {
    core_error direction;
    attiq_real variance;
} core_noise;

typedef struct {
    attiq_mat3 by_turn; /* what a turn about each reference axis adds to the bias */
    core_error
        change[MOVING_COLUMNS]; /* the other columns of Φ - I: the bias's, then the block's */
    uint32_t first;             /* where that block begins, or zero if none moves them */
    attiq_vec3 jitter;          /* as in a time_step */
    uint32_t noises;
    core_noise noise[MAX_NOISES];
} transition;

static inline core_error error_add_scaled(const core_error *a, const core_error *b, attiq_real k)
{
    return (core_error){vec3_add_scaled(vec3_load(&a->turn), vec3_load(&b->turn), k),
                        vec3_add_scaled(vec3_load(&a->bias), vec3_load(&b->bias), k)};
}

/* a plus the sum of three errors, each times its entry of `k`. */
static inline core_error error_add_three(const core_error *a, const core_error *three,
                                         const attiq_real *k)
{
    const core_error first = error_add_scaled(a, &three[0], k[0]);
    const core_error second = error_add_scaled(&first, &three[1], k[1]);
    return error_add_scaled(&second, &three[2], k[2]);
}

/* Φ = I, and no noise. */
#define attiq_transition_clear ATTIQ_NAME(transition_clear)
void attiq_transition_clear(transition *step);

#define attiq_transition_add_noise ATTIQ_NAME(transition_add_noise)
void attiq_transition_add_noise(transition *step, attiq_vec3 turn, attiq_vec3 bias,
                                attiq_real variance);

/* P ← Φ P Φᵀ + Q */
#define attiq_transition_apply ATTIQ_NAME(transition_apply)
void attiq_transition_apply(const transition *step, const ud_factor *factor);

#endif

#include "motion/gauge.h"

#if ATTIQ_WITH_BODY
/* The bias, the dipole, the moments and the products. */
#define GAUGE_PARTS 4U

typedef struct {
    attiq_vec3 part[GAUGE_PARTS];
} gauge_error;

/* The errors that go with a turn of the body's axes. */
static gauge_error error_of_turn(const attiq_mat3 *inertia, attiq_vec3 dipole, attiq_vec3 rate,
                                 attiq_vec3 turn)
{
    const attiq_mat3 shape = mat3_scale(inertia, REAL(1) / mat3_trace(inertia));
    const attiq_mat3 half = {vec3_cross(shape.x, turn), vec3_cross(shape.y, turn),
                             vec3_cross(shape.z, turn)};
    const attiq_vec3 moments = {half.x.x / shape.x.x, half.y.y / shape.y.y, half.z.z / shape.z.z};
    return (gauge_error){{mat3_solve(&shape, vec3_cross(turn, mat3_apply(&shape, rate))),
                          vec3_cross(dipole, turn),
                          vec3_add(moments, moments),
                          {(half.y.z + half.z.y) / real_sqrt(shape.y.y * shape.z.z),
                           (half.x.z + half.z.x) / real_sqrt(shape.x.x * shape.z.z),
                           (half.x.y + half.y.x) / real_sqrt(shape.x.x * shape.y.y)}}};
}

/* Only a sensor's matrix or mounting can leave the axes open, and those blocks come after the
 * body's. So in their columns of U the attitude's part is such a turn. */
void attiq_follow_axes(const attiq_rigid_body *body, const attiq_earlier_body *earlier,
                       const body_passage *motion, const ud_factor *factor, uint32_t first)
{
    const uint32_t rows[GAUGE_PARTS] = {STATE_BIAS, first, first + 3U, first + 6U};
    attiq_mat3 change[GAUGE_PARTS];
    for (uint32_t i = 0U; i < 3U; i++) {
        const attiq_vec3 turn = mat3_apply(&motion->past.axes, body_axis(i));
        const gauge_error now = error_of_turn(&body->inertia, body->dipole, motion->rate, turn);
        const gauge_error then =
            error_of_turn(&earlier->inertia, earlier->dipole,
                          vec3_subtract(motion->rate, earlier->corrected), turn);
        for (uint32_t k = 0U; k < GAUGE_PARTS; k++) {
            attiq_vec3 *const rest = (i == 1U) ? &change[k].y : &change[k].z;
            vec3_store((i == 0U) ? &change[k].x : rest, vec3_subtract(now.part[k], then.part[k]));
        }
    }
    for (uint32_t j = first + MOVING_STATES; j < factor->states; j++) {
        attiq_real *const u = &factor->u[factor_start_of(j)];
        const attiq_vec3 turn = vec3_from(&u[STATE_ATTITUDE]);
        for (uint32_t k = 0U; k < GAUGE_PARTS; k++) {
            vec3_into(&u[rows[k]],
                      vec3_add(vec3_from(&u[rows[k]]), mat3_apply_transposed(&change[k], turn)));
        }
    }
}

/* The scale is the mean of the moments' errors. */
void attiq_follow_scale(const attiq_earlier_body *earlier, const ud_factor *factor, uint32_t first)
{
    const attiq_vec3 change = vec3_scale(earlier->corrected, REAL(-1.0 / 3.0));
    const uint32_t moments = first + BODY_INERTIA;
    for (uint32_t j = moments; j < factor->states; j++) {
        attiq_real *const u = &factor->u[factor_start_of(j)];
        attiq_real sum = (j < (moments + 3U)) ? REAL(1) : REAL(0);
        for (uint32_t i = moments; (i < (moments + 3U)) && (i < j); i++) {
            sum += u[i];
        }
        vec3_into(&u[STATE_BIAS], vec3_add_scaled(vec3_from(&u[STATE_BIAS]), change, sum));
    }
}

#endif

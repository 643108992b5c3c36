/* The sunlit readings are linear in the Sun's vector, so each fit is least squares in three
 * unknowns. */
#include "sensors/sun_fit.h"

#include "sensors/direction.h"

#if ATTIQ_WITH_PHOTODIODES
/* Each decides anew which photodiodes are sunlit. */
#define PASSES 3U

/* Of a reading. It keeps the equations well enough conditioned for float32. */
#define LEAST_VARIANCE REAL(1e-4)

/* rad², both axes together. A coarser direction is none. */
#define COARSEST REAL(0.3)

/* A reading fits within so many sigmas, and this share of the Earth's light. That may be wrongly
 * placed without the estimate knowing. */
#define FITTING_SIGMAS REAL(4)
#define MISPLACED REAL(0.25)

/* Its errors last. The monitor takes their mean for a dispute at a quarter of this many variances.
 */
#define LASTING_SHARE REAL(12)

typedef struct {
    attiq_mat3 information;
    attiq_vec3 weighted;
} normal_equations;

static void add_equation(normal_equations *sums, attiq_vec3 normal, attiq_real value,
                         attiq_real variance)
{
    const attiq_vec3 row = vec3_scale(normal, REAL(1) / real_max(variance, LEAST_VARIANCE));
    sums->information.x = vec3_add_scaled(sums->information.x, row, normal.x);
    sums->information.y = vec3_add_scaled(sums->information.y, row, normal.y);
    sums->information.z = vec3_add_scaled(sums->information.z, row, normal.z);
    sums->weighted = vec3_add_scaled(sums->weighted, row, value);
}

static attiq_vec3 solve_equations(normal_equations *sums)
{
    sums->information = mat3_flush(sums->information);
    return mat3_solve(&sums->information, vec3_flush(sums->weighted));
}

static attiq_real variance_about(const attiq_mat3 *information, attiq_vec3 axis)
{
    return real_abs(vec3_dot(axis, mat3_solve(information, axis)));
}

static bool conclude(const normal_equations *sums, attiq_vec3 sun, sun_fit *fit)
{
    if (!real_within(vec3_square(sun), REAL(0.1), REAL(10))) {
        return false;
    }
    fit->direction = vec3_flush(vec3_unit(sun));
    const attiq_vec3 across = vec3_flush(vec3_perpendicular(fit->direction));
    fit->variance =
        variance_about(&sums->information, across) +
        variance_about(&sums->information, vec3_flush(vec3_cross(fit->direction, across)));
    return (fit->variance + fit->unseen) < COARSEST;
}

/* Beside a narrow field of view, the reading says on which side of the edge the Sun is. */
static bool sees(const photodiode_model *model, attiq_vec3 sun)
{
    return (vec3_dot(model->normal, sun) > REAL(0)) &&
           ((model->direct + (REAL(3) * real_sqrt(model->unsure))) > (REAL(0.5) * model->edge));
}

static bool explains(const scene *seen, const photodiode_model *model, attiq_vec3 sun)
{
    const attiq_real cosine = vec3_dot(model->normal, sun);
    const attiq_real tolerance =
        (FITTING_SIGMAS * real_sqrt(model->unsure)) + (MISPLACED * seen->sky.lit);
    return (real_abs(model->direct - real_max(cosine, REAL(0))) < tolerance) ||
           ((cosine < (model->edge + tolerance)) && (real_abs(model->direct) < tolerance));
}

/* A part of the vector that no photodiode sees comes out as zero, and leaves it short. */
bool attiq_find_sun(const scene *seen, const photodiode_model *models, uint32_t chosen,
                    sun_fit *fit)
{
    normal_equations sums;
    attiq_vec3 sun = vec3_all(REAL(0));
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        if (has_photodiode(chosen, i)) {
            sun = vec3_add_scaled(sun, models[i].normal, real_max(models[i].direct, REAL(0)));
        }
    }
    sun = vec3_flush(sun);
    for (uint32_t pass = 0U; pass < PASSES; pass++) {
        sums = (normal_equations){mat3_diagonal(REAL(1)), vec3_all(REAL(0))};
        for (uint32_t i = 0U; i < PHOTODIODES; i++) {
            if (has_photodiode(chosen, i) && sees(&models[i], sun)) {
                add_equation(&sums, models[i].normal, models[i].direct, models[i].unsure);
            }
        }
        sun = vec3_flush(solve_equations(&sums));
    }
    fit->unseen = real_abs(REAL(1) - vec3_square(sun));
    bool fits = conclude(&sums, sun, fit);
    for (uint32_t i = 0U; fits && (i < PHOTODIODES); i++) {
        fits = !has_photodiode(chosen, i) || explains(seen, &models[i], fit->direction);
    }
    return fits;
}

bool attiq_refine_sun(const scene *seen, const photodiode_model *models, uint32_t chosen,
                      sun_fit *fit)
{
    const attiq_vec3 expected = seen->sky.sun;
    normal_equations sums = {mat3_diagonal(REAL(1)), vec3_all(REAL(0))};
    add_equation(&sums, expected, REAL(0), LEAST_VARIANCE);
    for (uint32_t i = 0U; i < PHOTODIODES; i++) {
        if (has_photodiode(chosen, i) && !models[i].is_undecided && (models[i].sunlit > REAL(0))) {
            add_equation(&sums, vec3_flush(vec3_scale(models[i].normal, models[i].sunlit)),
                         models[i].innovation, models[i].unsure + models[i].curved);
        }
    }
    const attiq_vec3 change = solve_equations(&sums);
    fit->unseen = REAL(0);
    return conclude(&sums, vec3_flush(vec3_add(expected, change)), fit);
}

void attiq_observe_sun(const scene *seen, const sun_fit *fit, observation *measurement)
{
    const attiq_quat *const estimate = &seen->estimator->filter.mean.attitude.quaternion;
    const attiq_pair unit = {quat_rotate_back(*estimate, fit->direction), seen->sky.sun};
    const attiq_real variance = fit->variance + fit->unseen;
    attiq_observe_direction(measurement, estimate, &unit, variance + seen->since.variance);
    attiq_observe_mounting(seen->estimator, BLOCK_NORMALS - BLOCK_MOUNTING, &seen->since,
                           measurement);
    measurement->lasting = LASTING_SHARE * variance;
}
#endif

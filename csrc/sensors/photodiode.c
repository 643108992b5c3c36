#include "sensors/photodiode.h"

#include "math/trig.h"

#if ATTIQ_WITH_PHOTODIODES
/* The sigma of the clouds' part in the reading of a face that sees only a fully lit Earth. Some
 * of it stays when the ground below is dark, since that in view may not be. */
#define CLOUD_SIGMA REAL(0.04)
#define AFTERGLOW REAL(0.1)

/* s for which the clouds in view, and an error of calibration, stay much the same. */
#define CLOUDY_TIME REAL(60)

/* So many samples share the error of a linear model, before the updates have changed it. */
#define CURVED_SAMPLES REAL(4)

/* s for which the Earth may keep its place in the body's sky, if nothing says where that is. */
#define UNPLACED_TIME REAL(600)

/* The RMS change of the view factor with a turn of 1 rad, or with any larger one. */
#define EARTH_SLOPE REAL(0.45)

/* Of a cosine: this much, and three sigmas, from the edge of the field of view. */
#define EDGE_MARGIN REAL(0.02)

/* With no edge but the horizon, the mean of max(cosine, 0) over the estimate's doubt is about a
 * ramp that is rounded over so many sigmas. That serves up to the second figure. */
#define ROUNDING_SIGMAS REAL(1.6)
#define WIDEST_ROUNDED REAL(0.1)

static attiq_real variance_along(const scene *seen, attiq_vec3 slope)
{
    const attiq_real own =
        vec3_dot(slope, mat3_apply(&seen->estimator->covariance.attitude, slope));
    return real_abs(own) + ((seen->since.variance + seen->mounting_variance) * vec3_square(slope));
}

attiq_real attiq_variance_across(const scene *seen, attiq_vec3 direction)
{
    const attiq_mat3 *const covariance = &seen->estimator->covariance.attitude;
    const attiq_real along = vec3_dot(direction, mat3_apply(covariance, direction));
    const attiq_real across = real_abs(mat3_trace(covariance) - along);
    return (vec3_square(direction) > REAL(0)) ? real_flush(real_min(across, REAL(1))) : REAL(1);
}

/* A narrow field of view is taken to dim the Earth's light alike from every side. */
static void model_earthshine(const scene *seen, const photocurrent *read, photodiode_model *model)
{
    const daylight *const sky = &seen->sky;
    const attiq_real albedo = albedo_of(seen->estimator);
    const attiq_real cosine = vec3_dot(model->normal, sky->down);
    const attiq_vec3 level = vec3_add_scaled(model->normal, sky->down, -cosine);
    const sloped view = attiq_view_factor(sky, cosine);
    const attiq_real cut = model->edge * model->edge;
    const attiq_real lit = sky->lit * (REAL(1) - cut);
    const attiq_vec3 by_tilt =
        vec3_flush(vec3_scale(level, real_flush((albedo * lit) * view.slope)));
    const attiq_real by_albedo = real_flush(lit * view.value);
    const attiq_real missed = CLOUD_SIGMA * (sky->lit + AFTERGLOW);
    const attiq_real astray = attiq_variance_across(seen, sky->down);
    const attiq_real swing = real_flush((EARTH_SLOPE * albedo) * sky->lit);
    model->by_clouds = vec3_flush(vec3_add_scaled(by_tilt, sky->down, by_albedo));
    model->by_turn = vec3_flush(vec3_cross(by_tilt, sky->down));
    model->direct =
        read->share - ((albedo * by_albedo) + vec3_dot(by_tilt, seen->estimator->light.clouds));
    model->lasting =
        real_flush(((missed * missed) + real_flush(cut * swing) * (cut * swing)) * view.value);
    model->curved = real_flush(real_flush(swing * astray) * real_flush(swing * astray));
    model->predicted = real_flush(seen->cloud_variance * vec3_square(model->by_clouds));
    model->unsure = (model->predicted + model->lasting) + real_flush((swing * swing) * astray);
}

/* The Sun's part of the reading, where the cosine has that sigma. A bright reading is held to the
 * cosine itself, though that be negative, so that it has a slope from any attitude. */
static sloped sunshine(photodiode_model *model, attiq_real cosine, attiq_real sigma)
{
    const attiq_real margin = EDGE_MARGIN + (REAL(3) * sigma);
    model->is_undecided = false;
    if (is_bright(model) || (cosine > (model->edge + margin))) {
        return (sloped){cosine, REAL(1)};
    }
    if (cosine < (model->edge - margin)) {
        return (sloped){REAL(0), REAL(0)};
    }
    model->is_undecided = (model->edge > EDGE_MARGIN) || (sigma > WIDEST_ROUNDED);
    model->curved += REAL(0.25) * (sigma * sigma);
    return rounded_ramp(cosine, (ROUNDING_SIGMAS * sigma) + REAL(1e-6));
}

/* A dim reading cannot show on which side of its horizon the Sun is. A slope that hung on that
 * would make the estimate sure of whichever side it took. */
static void soften_grazing(photodiode_model *model, attiq_real cosine, attiq_real sigma,
                           sloped *sun)
{
    const attiq_real radius = (ROUNDING_SIGMAS * sigma) + real_sqrt(SURELY_SUNLIT * model->unsure);
    const attiq_real slope = rounded_ramp(cosine, radius).slope;
    const attiq_real missed = real_flush((slope - sun->slope) * sigma);
    model->lasting += real_flush(missed * missed);
    sun->slope = slope;
}

static void model_sunshine(const scene *seen, photodiode_model *model)
{
    const attiq_vec3 slope = vec3_flush(vec3_cross(model->normal, seen->sky.sun));
    const attiq_real astray = attiq_variance_across(seen, seen->sky.sun);
    const attiq_real curved = REAL(0.25) * real_flush(astray * astray);
    const attiq_real sigma = real_flush(real_sqrt(variance_along(seen, slope) + curved));
    const attiq_real cosine = vec3_dot(model->normal, seen->sky.sun);
    sloped sun = sunshine(model, cosine, sigma);
    model->innovation = real_flush(model->direct - sun.value);
    if (!is_bright(model) && (model->edge <= EDGE_MARGIN)) {
        soften_grazing(model, cosine, sigma, &sun);
    }
    model->by_turn = vec3_flush(vec3_add_scaled(model->by_turn, slope, sun.slope));
    model->curved += real_flush(sun.slope * curved);
    model->sunlit = sun.slope;
}

void attiq_model_photodiode(const scene *seen, const photocurrent *read, photodiode_model *model)
{
    const attiq_estimator *const estimator = seen->estimator;
    const attiq_photodiode_settings *const settings =
        &estimator->settings->photodiodes.each[read->index];
    const attiq_quat axes =
        quat_multiply(attitude_then(estimator, &seen->since), estimator->light.mounting);
    const attiq_real view = (settings->field_of_view > REAL(0)) ? settings->field_of_view : REAL_PI;
    const attiq_real calibration = real_flush(settings->calibration_sigma);
    model->normal = vec3_flush(quat_rotate(axes, vec3_unit(vec3_flush(settings->normal))));
    model->edge = real_flush(real_max(attiq_sin_cos(real_min(view, REAL_PI)).cos, REAL(0)));
    model->white = read->noise;
    model_earthshine(seen, read, model);
    model->unsure += model->white;
    model_sunshine(seen, model);
    model->unsure += calibration * calibration;
    model->lasting += real_flush(model->sunlit * (calibration * calibration));
    model->predicted += variance_along(seen, model->by_turn);
}

static attiq_real samples_in(const scene *seen, attiq_real time)
{
    return real_max(time / real_max(seen->interval, REAL(1e-3)), REAL(1));
}

void attiq_observe_photodiode(const scene *seen, const photodiode_model *model,
                              observation *measurement)
{
    const attiq_estimator *const estimator = seen->estimator;
    const attiq_learnt *const learnt = &estimator->learnt;
    const attiq_real samples = samples_in(seen, CLOUDY_TIME);
    const attiq_real curved =
        (vec3_square(seen->sky.down) > REAL(0)) ? CURVED_SAMPLES : samples_in(seen, UNPLACED_TIME);
    const attiq_real slope = vec3_square(model->by_turn);
    const attiq_real aside =
        (seen->cloud_variance * vec3_square(model->by_clouds)) + (seen->mounting_variance * slope);
    const attiq_real lasting = model->lasting + (learnt->is_open ? REAL(0) : aside);
    linear_row *const row = &measurement->row[0];
    set_rotation(measurement, quat_identity(), 0U);
    measurement->rows = 1U;
    vec3_into(&row->h.at[STATE_ATTITUDE], model->by_turn);
    row->innovation = model->innovation;
    row->variance = (model->white + (seen->since.variance * slope)) +
                    ((samples * lasting) + (curved * model->curved));
    if (learnt->is_open && has_block(estimator->blocks, BLOCK_NORMALS)) {
        const uint32_t first = attiq_reach_block(learnt, BLOCK_NORMALS, measurement);
        vec3_into(&row->h.at[first],
                  quat_rotate_back(attitude_then(estimator, &seen->since), model->by_turn));
    }
    if (learnt->is_open) {
        vec3_into(&row->h.at[attiq_reach_block(learnt, BLOCK_ALBEDO, measurement)],
                  model->by_clouds);
    }
}
#endif

#include "runner/bridging.h"

#include "estimator/dynamics.h"
#include "estimator/in_orbit.h"
#include "math/screen.h"
#include "monitor/gate.h"
#include "orbit/rival.h"
#include "sensors/reference.h"

/* s for which the body's model keeps a position, before it is given one from the orbit. */
#define POSITION_INTERVAL REAL(1)

/* m, m/s and m/s². Fixes that scatter or stray by more are too crude to judge each other. */
#define LOOSEST_FIX REAL(1e3)
#define LOOSEST_VELOCITY REAL(10)
#define LOOSEST_FORCE REAL(0.1)

static bool lacks_reference(const attiq_vector_sample *sample)
{
    return vec3_square(vec3_flush(vec3_screened(sample->reference))) <= REAL(0);
}

#if ATTIQ_WITH_ORBIT
static attiq_status offer_fix(attiq_runner *runner, const attiq_row *row)
{
    const bool has_velocity = is_usable(row, ATTIQ_VELOCITY_BIT);
    const attiq_fix fix = {.utc = utc_at(&runner->settings, row->time),
                           .position = row->position,
                           .velocity = has_velocity ? row->velocity : vec3_all(REAL(0)),
                           .has_velocity = has_velocity};
    runner->has_orbit = true;
    return attiq_orbit_add_fix(&runner->orbit, &fix);
}

static void forget_fixes(attiq_orbit *orbit)
{
    attiq_track_clear(&orbit->trusted);
    attiq_rival_drop(orbit);
}

/* Whether the fixes so far have moved as a spacecraft does, so that the orbit may overrule the
 * next. Where they scatter widely, it does so only for one that it has refused. */
static bool may_overrule(const attiq_track *track, bool is_refused)
{
    const attiq_track_noise *const noise = &track->noise;
    const bool is_orbit =
        (noise->clean >= CLEAN_TIME) ||
        ((track->fixes >= AGREEING_FIXES) && (noise->stray < (LOOSEST_FORCE * LOOSEST_FORCE)));
    return is_orbit && (noise->velocity_scatter < (LOOSEST_VELOCITY * LOOSEST_VELOCITY)) &&
           (is_refused || (noise->position_scatter < (LOOSEST_FIX * LOOSEST_FIX)));
}

row_place attiq_take_fix(attiq_runner *runner, const attiq_row *row)
{
    if (!is_usable(row, ATTIQ_FIX_BIT)) {
        return BY_ORBIT;
    }
    attiq_orbit_estimate found;
    attiq_orbit *const orbit = &runner->orbit;
    const bool is_set_back =
        time_between(orbit->trusted.latest.utc, utc_at(&runner->settings, row->time)) < 0;
    const attiq_status status = offer_fix(runner, row);
    if (!attiq_find_place(&runner->estimator, orbit, row->time, &found)) {
        return BY_OWN_FIX;
    }
    const attiq_vec3 given = vec3_flush(vec3_screened(row->position));
    const bool is_near =
        vec3_square(vec3_subtract(given, found.position)) <= (SAME_PLACE * SAME_PLACE);
    if (is_near && (found.sigma <= SAME_PLACE)) {
        return BY_EITHER;
    }
    if (is_set_back && (status != ATTIQ_BAD_VALUE)) {
        forget_fixes(orbit);
    }
    if (!may_overrule(&orbit->trusted, status != ATTIQ_OK) && (status != ATTIQ_BAD_VALUE)) {
        return BY_OWN_FIX;
    }
    if (!is_near && (status != ATTIQ_OK)) {
        runner->estimator.monitor.flags |= ATTIQ_FLAG_POSITION;
    }
    return BY_ORBIT;
}

attiq_status attiq_runner_locate(attiq_runner *runner, const attiq_row *row,
                                 attiq_orbit_estimate *found)
{
    const row_place place = attiq_take_fix(runner, row);
    attiq_orbit_estimate best = {.source = (uint32_t)ATTIQ_FROM_FIXES};
    if ((place != BY_OWN_FIX) &&
        !attiq_find_place(&runner->estimator, &runner->orbit, row->time, &best)) {
        return ATTIQ_NO_ORBIT;
    }
    if (place != BY_ORBIT) {
        best.position = row->position;
        best.sigma = REAL(0);
    }
    *found = best;
    return ATTIQ_OK;
}

/* A sample with a delay was taken elsewhere than the fix. */
void attiq_add_placed_vector(attiq_runner *runner, const attiq_row *row, row_place place,
                             uint32_t vector)
{
    const attiq_vector_settings *const settings = &runner->settings.vector[vector];
    attiq_vector_sample sample = vector_in(row, vector);
    if (needs_position(settings) && lacks_reference(&sample)) {
        if ((place == BY_ORBIT) || ((place == BY_EITHER) && (settings->sensor.delay != 0))) {
            (void)attiq_add_vector_in_orbit(&runner->estimator, &runner->orbit, vector, &sample,
                                            sigma_in(row, vector));
            return;
        }
        sample.reference = row->position;
    }
    (void)attiq_add_vector_with_sigma(&runner->estimator, vector, &sample, sigma_in(row, vector));
}

static bool wants_position(const attiq_estimator *estimator)
{
#if ATTIQ_WITH_BODY
    return knows_body(estimator) &&
           (estimator->body.model.around.gradient_age >= POSITION_INTERVAL);
#else
    (void)estimator;
    return false;
#endif
}

void attiq_place_body(attiq_runner *runner, const attiq_row *row, row_place place)
{
    if ((place != BY_ORBIT) || is_usable(row, ATTIQ_POSITION_BIT)) {
        (void)attiq_add_position(&runner->estimator, row->time, row->position);
    } else if (runner->has_orbit && wants_position(&runner->estimator)) {
        (void)attiq_add_position_in_orbit(&runner->estimator, &runner->orbit, row->time);
    } else {
        /* It goes on with the latest. */
    }
}
#else
row_place attiq_take_fix(attiq_runner *runner, const attiq_row *row)
{
    (void)runner;
    (void)row;
    return BY_OWN_FIX;
}

void attiq_add_placed_vector(attiq_runner *runner, const attiq_row *row, row_place place,
                             uint32_t vector)
{
    const attiq_vector_sample sample = vector_in(row, vector);
    (void)place;
    if (lacks_reference(&sample) && waits_for_orbit(&runner->settings.vector[vector], &sample)) {
        (void)attiq_refuse(&runner->estimator.monitor, vector, ATTIQ_NO_ORBIT);
    } else {
        (void)attiq_add_vector_with_sigma(&runner->estimator, vector, &sample,
                                          sigma_in(row, vector));
    }
}

void attiq_place_body(attiq_runner *runner, const attiq_row *row, row_place place)
{
    (void)place;
    if (is_usable(row, ATTIQ_POSITION_BIT)) {
        (void)attiq_add_position(&runner->estimator, row->time, row->position);
    }
}
#endif

#if ATTIQ_WITH_PHOTODIODES
void attiq_add_placed_scan(attiq_runner *runner, const attiq_row *row, row_place place)
{
    const bool has_fix = (place != BY_ORBIT) && is_usable(row, ATTIQ_FIX_BIT);
    const bool has_position = has_fix || is_usable(row, ATTIQ_POSITION_BIT);
    attiq_scan scan = row->scan;
    scan.time = row->time;
    scan.position = has_position ? row->position : vec3_all(REAL(0));
#if ATTIQ_WITH_ORBIT
    if (!has_position) {
        (void)attiq_add_photodiodes_in_orbit(&runner->estimator, &runner->orbit, &scan);
        return;
    }
#endif
    (void)attiq_add_photodiodes(&runner->estimator, &scan);
}
#endif

#include "estimator/in_orbit.h"

#include "attiq/body.h"
#include "estimator/sensors.h"
#include "monitor/gate.h"
#include "sensors/reference.h"

#if ATTIQ_WITH_ORBIT
/* For each radius that the position is off, a dipole's field turns or changes in strength by up to
 * three radians, and by about this many in any one of the three ways. */
#define FIELD_GRADIENT REAL(2)

/* m. The field's model errs by far more than it changes over this distance. */
#define NEGLIGIBLE_SIGMA REAL(1e3)

/* m. A position that is less sure would misplace the Earth's light, and its shadow. */
#define COARSEST_PLACE REAL(2e5)

/* One position with no velocity is soon left behind, by far more than it is worth allowing for. */
bool attiq_find_place(const attiq_estimator *estimator, attiq_orbit *orbit, attiq_time time,
                      attiq_orbit_estimate *place)
{
    return (attiq_orbit_locate(orbit, utc_at(estimator->settings, time), place) == ATTIQ_OK) &&
           ((vec3_square(place->velocity) > REAL(0)) || (place->sigma <= SAME_PLACE));
}

attiq_status attiq_add_fix(attiq_estimator *estimator, attiq_orbit *orbit, const attiq_fix *fix)
{
    const attiq_status status = attiq_orbit_add_fix(orbit, fix);
    if ((status != ATTIQ_OK) && (status != ATTIQ_PENDING)) {
        estimator->monitor.flags |= ATTIQ_FLAG_POSITION;
    }
    return status;
}

static attiq_real field_variance(const attiq_orbit_estimate *place)
{
    const attiq_real square = (FIELD_GRADIENT * FIELD_GRADIENT) * (place->sigma * place->sigma);
    return (place->sigma > NEGLIGIBLE_SIGMA) ? (square / vec3_square(place->position)) : REAL(0);
}

attiq_status attiq_add_vector_in_orbit(attiq_estimator *estimator, attiq_orbit *orbit,
                                       uint32_t vector, const attiq_vector_sample *sample,
                                       attiq_real sigma)
{
    if ((vector >= (uint32_t)ATTIQ_VECTORS) ||
        !needs_position(&estimator->settings->vector[vector])) {
        return attiq_add_vector_with_sigma(estimator, vector, sample, sigma);
    }
    const attiq_vector_settings *const settings = &estimator->settings->vector[vector];
    const bool is_field = settings->role == (uint32_t)ATTIQ_ROLE_FIELD;
    attiq_orbit_estimate place;
    sensor_sample any;
    begin_vector(&any, vector, sample, sigma);
    any.reference = vec3_all(REAL(0));
    any.is_bridged = true;
    if (attiq_find_place(estimator, orbit, time_between(settings->sensor.delay, sample->time),
                         &place)) {
        any.reference = place.position;
        any.reference_variance = is_field ? field_variance(&place) : REAL(0);
    } else if (waits_for_orbit(settings, sample)) {
        return attiq_refuse(&estimator->monitor, vector, ATTIQ_NO_ORBIT);
    } else {
        /* It goes on with none. */
    }
    return attiq_add_sample(estimator, vector, &any, sample->invalid);
}

attiq_status attiq_add_photodiodes_in_orbit(attiq_estimator *estimator, attiq_orbit *orbit,
                                            const attiq_scan *scan)
{
    attiq_scan placed = *scan;
#if ATTIQ_WITH_PHOTODIODES
    const attiq_time taken =
        time_between(estimator->settings->photodiodes.sensor.delay, scan->time);
    attiq_orbit_estimate place;
    const bool is_known =
        attiq_find_place(estimator, orbit, taken, &place) && (place.sigma <= COARSEST_PLACE);
    placed.position = is_known ? place.position : vec3_all(REAL(0));
#else
    (void)orbit;
#endif
    return attiq_add_photodiodes(estimator, &placed);
}

attiq_status attiq_add_position_in_orbit(attiq_estimator *estimator, attiq_orbit *orbit,
                                         attiq_time time)
{
    attiq_orbit_estimate place;
    return attiq_find_place(estimator, orbit, time, &place)
               ? attiq_add_position(estimator, time, place.position)
               : ATTIQ_NO_ORBIT;
}
#endif

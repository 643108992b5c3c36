#include "orbit/elements.h"

#include "orbit/sgp4.h"

/* The largest squared miss of a first fix, over its variance. */
#define ELEMENTS_GATE REAL(25)

#define REVIEW_TIME REAL(600)

static attiq_status aged_estimate(const attiq_orbit *orbit, attiq_time utc,
                                  attiq_orbit_estimate *found)
{
    const attiq_status status = attiq_sgp4_estimate(&orbit->elements, utc, found);
    if (status == ATTIQ_OK) {
        found->sigma = real_max(orbit->elements_miss, found->sigma);
    }
    return status;
}

attiq_status attiq_elements_improve(const attiq_orbit *orbit, attiq_time utc, attiq_status status,
                                    attiq_orbit_estimate *found)
{
    if ((status == ATTIQ_OK) && (found->sigma <= real_max(orbit->elements_miss, FRESH_SIGMA))) {
        return ATTIQ_OK;
    }
    attiq_orbit_estimate own;
    const attiq_status own_status = aged_estimate(orbit, utc, &own);
    if (own_status != ATTIQ_OK) {
        return (status == ATTIQ_NO_ORBIT) ? own_status : status;
    }
    if ((status != ATTIQ_OK) || (own.sigma < found->sigma)) {
        *found = own;
    }
    return ATTIQ_OK;
}

bool attiq_elements_deny(const attiq_orbit *orbit, const inertial_fix *fix)
{
    attiq_orbit_estimate own;
    if (aged_estimate(orbit, fix->utc, &own) != ATTIQ_OK) {
        return false;
    }
    const attiq_real variance = (own.sigma * own.sigma) + (REAL(3) * fix->stated.position);
    return vec3_square(vec3_subtract(fix->measured.position, own.position)) >
           (ELEMENTS_GATE * variance);
}

void attiq_elements_review(attiq_orbit *orbit)
{
    const attiq_orbit_point *const latest = &orbit->trusted.latest;
    const attiq_real since = real_abs(real_seconds(time_between(orbit->reviewed, latest->utc)));
    attiq_orbit_estimate own;
    if ((since >= REVIEW_TIME) &&
        (attiq_sgp4_estimate(&orbit->elements, latest->utc, &own) == ATTIQ_OK)) {
        const attiq_vec3 miss = vec3_subtract(latest->mean.position, own.position);
        orbit->elements_miss = real_sqrt(vec3_square(miss));
        orbit->reviewed = latest->utc;
    }
}

#include "motion/surroundings.h"

#include "math/vector.h"

#if ATTIQ_WITH_BODY
/* The root of 3 GM, in m^1.5 / s, and the radii in m between which the Earth's gravity rules. */
#define ROOT_OF_3GM REAL(3.45803604e7)
#define LOWEST REAL(6.3e6)
#define HIGHEST REAL(1e9)

#define TESLA_PER_MICROTESLA REAL(1e-6)

/* In low orbit: the rad/s at which the field turns, its mean square in T², and 3 GM / r³. */
#define TURN_RATE REAL(2e-3)
#define FIELD_SQUARE REAL(1.4e-9)
#define GRADIENT REAL(3.7e-6)

#define FORGOTTEN_AGE (REAL(1) / TURN_RATE)

bool attiq_meet_position(attiq_surroundings *around, attiq_vec3 position)
{
    const attiq_real square = vec3_square(position);
    if (!real_within(square, LOWEST * LOWEST, HIGHEST * HIGHEST)) {
        return false;
    }
    const attiq_real scale = ROOT_OF_3GM / (square * real_sqrt(real_sqrt(square)));
    around->gradient = vec3_flush(vec3_scale(position, scale));
    around->gradient_age = REAL(0);
    return true;
}

void attiq_meet_field(attiq_surroundings *around, attiq_vec3 flux)
{
    around->field = vec3_flush(vec3_scale(flux, TESLA_PER_MICROTESLA));
    around->field_age = REAL(0);
}

static void grow_old(attiq_vec3 *vector, attiq_real *age, attiq_real duration)
{
    *age = real_min(*age + duration, FORGOTTEN_AGE);
    if ((*age >= FORGOTTEN_AGE) || (vec3_square(*vector) <= REAL(0))) {
        *age = FORGOTTEN_AGE;
        *vector = vec3_all(REAL(0));
    }
}

void attiq_age_surroundings(attiq_surroundings *around, attiq_real duration)
{
    grow_old(&around->field, &around->field_age, duration);
    grow_old(&around->gradient, &around->gradient_age, duration);
}

/* The squared share of a torque that its age and the attitude leave in doubt. */
static attiq_real doubtful_share(attiq_real age, attiq_real attitude)
{
    const attiq_real turn = real_flush(TURN_RATE * age);
    return real_min((turn * turn) + attitude, REAL(1));
}

/* Each lasts until the body or the orbit has turned by about a radian. */
attiq_real attiq_missed_torque(const attiq_rigid_body *body, const torque_doubts *doubts,
                               attiq_vec3 rate)
{
    const attiq_surroundings *const around = &body->around;
    const attiq_real dipole = vec3_square(vec3_add(body->dipole, around->command)) / REAL(3);
    const attiq_real of_field =
        doubts->dipole +
        (doubtful_share(around->field_age, doubts->attitude) * (dipole + doubts->prior));
    const attiq_real mean = mat3_trace(&body->inertia) / REAL(3);
    const attiq_real gain = mat3_gain(&body->inertia);
    const attiq_real lopsided = real_abs((gain * gain) - (mean * mean));
    const attiq_real of_gravity =
        doubtful_share(around->gradient_age, doubts->attitude) * (REAL(0.2) * lopsided);
    const attiq_real square = (((REAL(2.0 / 3.0) * FIELD_SQUARE) * real_flush(of_field)) +
                               ((GRADIENT * GRADIENT) * real_flush(of_gravity)));
    return square / (real_sqrt(vec3_square(rate)) + TURN_RATE);
}
#endif

/* Trigonometry from Taylor series, good to a few units in the last place. */
#ifndef ATTIQ_MATH_TRIG_H
#define ATTIQ_MATH_TRIG_H

#include "math/scalar.h"

/* The largest angle that keeps that accuracy. Beyond it the result is that of zero. */
#define TRIG_MAX_ANGLE REAL(6000)

typedef struct {
    attiq_real sin, cos;
} sin_cos;

#define attiq_sin_cos ATTIQ_NAME(sin_cos)
sin_cos attiq_sin_cos(attiq_real angle);

/* Of the two angles added. */
static inline sin_cos sin_cos_sum(sin_cos a, sin_cos b)
{
    return (sin_cos){(a.sin * b.cos) + (a.cos * b.sin), (a.cos * b.cos) - (a.sin * b.sin)};
}

/* From -π to π; zero at the origin. */
#define attiq_atan2 ATTIQ_NAME(atan2)
attiq_real attiq_atan2(attiq_real y, attiq_real x);

#endif

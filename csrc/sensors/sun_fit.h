/* The direction of the Sun that fits several photodiodes at once.
 *
 * `chosen` has a bit for each of `models` to use. Each function is false if those give none. */
#ifndef ATTIQ_SENSORS_SUN_FIT_H
#define ATTIQ_SENSORS_SUN_FIT_H

#include "sensors/photodiode.h"

#if ATTIQ_WITH_PHOTODIODES
typedef struct {
    attiq_vec3 direction; /* in reference axes, by the estimate */
    attiq_real variance;  /* rad², both axes together */
    attiq_real unseen;    /* the square of the light that a missing photodiode may have hidden */
} sun_fit;

/* However wrong the estimate is. The readings must agree on it. */
#define attiq_find_sun ATTIQ_NAME(find_sun)
bool attiq_find_sun(const scene *seen, const photodiode_model *models, uint32_t chosen,
                    sun_fit *fit);

/* Near where the estimate has it, from those that it has in sunlight. */
#define attiq_refine_sun ATTIQ_NAME(refine_sun)
bool attiq_refine_sun(const scene *seen, const photodiode_model *models, uint32_t chosen,
                      sun_fit *fit);

#define attiq_observe_sun ATTIQ_NAME(observe_sun)
void attiq_observe_sun(const scene *seen, const sun_fit *fit, observation *measurement);
#endif

#endif

/* A photodiode reads max(n·s, 0) + albedo · lit · F(n·down), as a share of its full scale.
 *
 * Three states in reference axes, the clouds, describe the ground in view. Their part along `down`
 * adds to the mean albedo, and the rest tilts `down` toward where the ground is brighter. */
#ifndef ATTIQ_SENSORS_PHOTODIODE_H
#define ATTIQ_SENSORS_PHOTODIODE_H

#include "environment/daylight.h"
#include "sensors/calibration.h"

#if ATTIQ_WITH_PHOTODIODES
/* What the photodiodes of one scan share. The variances are the estimate's. */
typedef struct {
    const attiq_estimator *estimator;
    daylight sky;
    carry since;
    attiq_real interval; /* s since the scan before */
    attiq_real cloud_variance;
    attiq_real mounting_variance;
} scene;

typedef struct {
    uint32_t index;
    attiq_real share; /* of its full scale, above its dark level */
    attiq_real noise; /* the variance of that */
} photocurrent;

/* A reading, against the estimate. Vectors are in reference axes, and the rest are shares of the
 * full scale or their squares. */
typedef struct {
    attiq_vec3 normal;
    attiq_vec3 by_turn;    /* the expected reading's slope with the attitude */
    attiq_vec3 by_clouds;  /* and with the clouds */
    attiq_real direct;     /* the reading less the Earth's light */
    attiq_real edge;       /* the cosine of its field of view */
    attiq_real innovation; /* the reading less the expected one */
    attiq_real white;
    attiq_real lasting;   /* of what three states miss of the clouds, and of calibration */
    attiq_real curved;    /* of what the slopes leave out */
    attiq_real unsure;    /* of `direct` in all, with the estimate's doubt of the Earth's light */
    attiq_real predicted; /* of the expected reading, by the estimate's covariance */
    attiq_real sunlit;    /* from 0 to 1: how surely the Sun is in its field of view */
    bool is_undecided;    /* it is too near the edge of that for the reading to be used */
} photodiode_model;

static inline attiq_real innovation_variance(const photodiode_model *model)
{
    return (model->predicted + model->white) + (model->lasting + model->curved);
}

/* The square of a reading that only the Sun can give, over its variance. */
#define SURELY_SUNLIT REAL(16)

static inline bool is_bright(const photodiode_model *model)
{
    return (model->direct > (REAL(0.5) * model->edge)) &&
           ((model->direct * model->direct) > (SURELY_SUNLIT * model->unsure));
}

static inline bool has_photodiode(uint32_t set, uint32_t photodiode)
{
    return ((set >> photodiode) & 1U) != 0U;
}

/* rad², and at most 1: how far the estimate may have that direction wrong. */
#define attiq_variance_across ATTIQ_NAME(variance_across)
attiq_real attiq_variance_across(const scene *seen, attiq_vec3 direction);

static inline attiq_real albedo_of(const attiq_estimator *estimator)
{
    const attiq_real more = vec3_dot(estimator->light.clouds, estimator->light.down);
    return real_flush(real_max(estimator->settings->photodiodes.albedo + more, REAL(0)));
}

#define attiq_model_photodiode ATTIQ_NAME(model_photodiode)
void attiq_model_photodiode(const scene *seen, const photocurrent *read, photodiode_model *model);

/* One row that is no angle, with the errors that last counted as white noise. */
#define attiq_observe_photodiode ATTIQ_NAME(observe_photodiode)
void attiq_observe_photodiode(const scene *seen, const photodiode_model *model,
                              observation *measurement);
#endif

#endif

/* What a controller asks for, at an instant of its choice on the estimator's clock.
 *
 * None of these changes the estimator. Each fills its result whatever it returns, and after a
 * refusal that result is not trusted and has a sigma of ATTIQ_UNKNOWN_SIGMA or more. The refusal is
 * ATTIQ_BAD_TIME if `time` is over an hour from the estimate's.
 *
 * `place` is for that instant: from attiq_orbit_locate, or filled in from your own orbit. All zeros
 * mean that there is none, and give ATTIQ_NO_ORBIT. One that is not finite or not near the Earth
 * gives ATTIQ_BAD_VALUE. */
#ifndef ATTIQ_POINTING_H
#define ATTIQ_POINTING_H

#include "attiq/orbit.h"
#include "attiq/state.h"

/* The time of attiq_get_estimate and attiq_get_rate, or zero before the first sample. */
#define attiq_get_time ATTIQ_NAME(get_time)
ATTIQ_API attiq_time attiq_get_time(const attiq_estimator *estimator);

/* The body's motion relative to a frame. The vectors are in body axes. */
typedef struct {
    attiq_quat quaternion; /* turns body vectors into that frame */
    attiq_vec3 rate;       /* rad/s */
    attiq_vec3 sigma;      /* rad; ATTIQ_UNKNOWN_SIGMA if the filter has no sigma */
    attiq_vec3 rate_sigma; /* rad/s; zero if the filter has no sigma */
    uint32_t mode;         /* as in attiq_estimate */
    uint32_t flags;
    bool is_trusted; /* it is tracking or coasting, and this sigma is below twice max_sigma */
} attiq_pointing;

/* Relative to the reference frame. With a body's model the rate changes as the wheels and the
 * torques make it, and otherwise it is held. The rate needs no attitude, so it can detumble. */
#define attiq_predict_pointing ATTIQ_NAME(predict_pointing)
ATTIQ_API attiq_status attiq_predict_pointing(const attiq_estimator *estimator, attiq_time time,
                                              attiq_pointing *pointing);

/* Relative to the orbit frame, whose z is toward the Earth's centre, y opposite to the orbit's
 * angular momentum, and x ahead. A body that stays in those axes has the identity and no rate.
 * The place must have a velocity, and its sigma counts in the attitude's. */
#define attiq_predict_in_orbit_frame ATTIQ_NAME(predict_in_orbit_frame)
ATTIQ_API attiq_status attiq_predict_in_orbit_frame(const attiq_estimator *estimator,
                                                    attiq_time time,
                                                    const attiq_orbit_estimate *place,
                                                    attiq_pointing *pointing);

/* In both of these, sigma is the expected angle from the true direction. It leaves out the turn
 * about that direction, so it can be small while the attitude is unknown. */
typedef struct {
    attiq_vec3 direction; /* toward the Sun, at unit length */
    attiq_real sigma;
    attiq_real fraction; /* of the Sun's diameter that is clear of the Earth */
    bool is_eclipsed;    /* its centre is hidden */
    bool has_place;      /* without one, the Sun is taken to be clear */
} attiq_sun_in_body;

typedef struct {
    attiq_vec3 vector; /* µT, by the model */
    attiq_real sigma;
} attiq_field_in_body;

/* These two need ATTIQ_WITH_ENVIRONMENT. The Sun does without a place. */
#define attiq_predict_sun ATTIQ_NAME(predict_sun)
ATTIQ_API attiq_status attiq_predict_sun(const attiq_estimator *estimator, attiq_time time,
                                         const attiq_orbit_estimate *place, attiq_sun_in_body *sun);

#define attiq_predict_field ATTIQ_NAME(predict_field)
ATTIQ_API attiq_status attiq_predict_field(const attiq_estimator *estimator, attiq_time time,
                                           const attiq_orbit_estimate *place,
                                           attiq_field_in_body *found);

#endif

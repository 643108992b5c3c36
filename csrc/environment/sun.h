/* The Sun, for an observer whose position is not known. */
#ifndef ATTIQ_ENVIRONMENT_SUN_H
#define ATTIQ_ENVIRONMENT_SUN_H

#include "attiq/environment.h"

/* Its direction from the Earth's centre, which is within 0.003° of that from low orbit. */
#define attiq_geocentric_sun ATTIQ_NAME(geocentric_sun)
attiq_vec3 attiq_geocentric_sun(attiq_time utc);

/* The square of its distance in astronomical units, by which its light is weaker than at one. */
#define attiq_sun_dimming ATTIQ_NAME(sun_dimming)
attiq_real attiq_sun_dimming(attiq_time utc);

#endif

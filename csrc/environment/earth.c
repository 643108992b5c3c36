/* The Earth's rotation and precession, after chapter 5 of the IERS Conventions (2010).
 *
 * Left out are UT1 - UTC (up to 0.004°), nutation (0.003°) and polar motion (0.0002°). */
#include "environment/earth.h"

#include "math/trig.h"

attiq_quat attiq_earth_attitude(attiq_time utc)
{
    static const cycle rotation = CYCLE(280.46061837504, 360.98561228808761);
    const sin_cos half = attiq_sin_cos(REAL(0.5) * cycle_angle(&rotation, utc));
    const attiq_quat spin = {REAL(0), REAL(0), half.sin, half.cos};
    return quat_flush(quat_unit(quat_multiply(earth_tilt(utc), spin)));
}

"""The Earth's rotation and precession, and where the models hold."""

from attiq.core.types import Quat, RealType, Vec3
from attiq.reference.environment.calendar import cycle, cycle_angle, julian_centuries
from attiq.reference.math.quaternion import quat_flush, quat_multiply, quat_unit
from attiq.reference.math.scalar import real_within
from attiq.reference.math.trig import sin_cos
from attiq.reference.math.vector import vec3_square

ROTATION = cycle(280.46061837504, 360.98561228808761)
FRAME_SIGMA = 5e-5


def earth_pole(real: RealType, utc: int) -> Vec3:
    t = julian_centuries(real, utc)
    return Vec3(9.716597e-3 * t, -1.08634e-4 * (t * t), real(1))


def earth_tilt(real: RealType, utc: int) -> Quat:
    pole = earth_pole(real, utc)
    return quat_flush(Quat(-pole.y, pole.x, real(0), real(2)))


def is_near_earth(position: Vec3) -> bool:
    return real_within(vec3_square(position), 6.3e6 * 6.3e6, 1e9 * 1e9)


def earth_attitude(real: RealType, utc: int) -> Quat:
    half = sin_cos(0.5 * cycle_angle(real, ROTATION, utc))
    spin = Quat(real(0), real(0), half.sin, half.cos)
    return quat_flush(quat_unit(quat_multiply(earth_tilt(real, utc), spin)))

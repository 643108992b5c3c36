"""The wheels' momentum between and beyond their samples, and how well it is known."""

from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.body_state import Wheels
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.math.factor import Factor, factor_add_noise
from attiq.reference.math.scalar import (
    real_flush,
    real_max,
    real_min,
    real_seconds,
    real_within,
    time_between,
)
from attiq.reference.math.vector import (
    mat3_apply,
    vec3_add_scaled,
    vec3_dot,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.motion.gyro import GAP_PERIODS, PERIOD_DECAY

LARGEST_SPIN = 100
SCATTER_WEIGHT = 0.0625
USUAL_MISS = 9
LEAP = 25
LEAST_MISS = 1e-12
LARGEST_MISS = 1
LARGEST_COUNTED_LEAP = 1e-6
LONGEST_LEAD = 1
WHITE_SHARE = 1 / 6


def miss_square(miss: Vec3) -> Real:
    return real_min(vec3_square(miss) / 3, LARGEST_MISS)


def note_miss(wheels: Wheels, miss: Vec3) -> None:
    usual = wheels.scatter + LEAST_MISS
    undone = real_min(-vec3_dot(miss, wheels.miss) / 3, LARGEST_MISS)
    counted = real_min(miss_square(miss), USUAL_MISS * usual)
    if undone > LEAP * usual and 4 * undone > miss_square(miss) + miss_square(wheels.miss):
        wheels.leap = real_min(wheels.leap + 3 * undone, LARGEST_MISS)
        counted = real_min(undone, LARGEST_COUNTED_LEAP)
    wheels.scatter = real_flush(wheels.scatter + SCATTER_WEIGHT * (counted - wheels.scatter))
    wheels.miss = miss


def note_wheels(wheels: Wheels, inverse_inertia: Mat3, stamp: int, momentum: Vec3) -> None:
    real = type(wheels.period)
    elapsed = real_seconds(real, time_between(wheels.stamp, stamp))
    is_later, has_line = wheels.is_heard and real_within(elapsed, 1e-6, 1e4), wheels.period > 0
    follows = is_later and (not has_line or elapsed <= GAP_PERIODS * wheels.period)
    if follows and has_line:
        miss = vec3_subtract(momentum, wheels_at(wheels, stamp))
        note_miss(wheels, vec3_flush(mat3_apply(inverse_inertia, miss)))
    else:
        wheels.miss = vec3_zero(elapsed)
    wheels.period = real_max(elapsed, PERIOD_DECAY * wheels.period) if follows else real(0)
    change = vec3_subtract(momentum, wheels.momentum)
    wheels.torque = vec3_flush(vec3_scale(change, 1 / elapsed if follows else 0))
    wheels.stamp, wheels.momentum, wheels.is_heard = stamp, momentum, True


def wheels_surprised(wheels: Wheels) -> bool:
    return bool(miss_square(wheels.miss) > USUAL_MISS * (wheels.scatter + LEAST_MISS))


def wheels_lateness(wheels: Wheels, now: int) -> Real:
    real = type(wheels.period)
    age = real_seconds(real, time_between(wheels.stamp, now))
    period = wheels.period if wheels.period > 1e-9 else real(1)
    return age / period if wheels.is_heard and age > -(period + LONGEST_LEAD) else real(1e6)


def usable_lateness(wheels: Wheels, now: int) -> Real:
    return real_max(real_min(wheels_lateness(wheels, now), GAP_PERIODS), -1)


def wheels_at(wheels: Wheels, now: int) -> Vec3:
    age = usable_lateness(wheels, now) * wheels.period
    return vec3_flush(vec3_add_scaled(wheels.momentum, wheels.torque, age))


def wheels_variance(wheels: Wheels, now: int) -> Real:
    late = real_max(usable_lateness(wheels, now), 0)
    unusual = miss_square(wheels.miss) if wheels_surprised(wheels) else 0
    return wheels.scatter * (WHITE_SHARE + real_flush(late * late)) + unusual


def allow_for_leap(wheels: Wheels, factor: Factor) -> None:
    for i in range(3 if wheels.leap > 0 else 0):
        factor_add_noise(factor, STATE_BIAS + i, wheels.leap)
    wheels.leap = type(wheels.leap)(0)

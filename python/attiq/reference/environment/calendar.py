"""Angles that grow steadily with the date, in integers of which 2⁶⁴ make a turn."""

from typing import NamedTuple

from attiq.core.types import Real, RealType
from attiq.reference.math.scalar import PI, real_seconds, time_between

J2000 = 946728000000000000

TICK_BITS = 24
UNITS_PER_DEGREE = 18446744073709551616.0 / 360.0
DAYS_PER_TICK = 16777216.0 / 86400e9


class Cycle(NamedTuple):
    at_j2000: int
    per_tick: int


def cycle(degrees_at_j2000: float, degrees_per_day: float) -> Cycle:
    return Cycle(
        int(degrees_at_j2000 * UNITS_PER_DEGREE),
        int((degrees_per_day * DAYS_PER_TICK) * UNITS_PER_DEGREE),
    )


def cycle_angle(real: RealType, of: Cycle, utc: int) -> Real:
    ticks = time_between(J2000, utc) >> TICK_BITS
    phase = (of.at_j2000 + ticks * of.per_tick) % 2**64 >> 32
    return real(phase) * (real(PI) / 2147483648.0)


def seconds_into_tick(real: RealType, utc: int) -> Real:
    return real(time_between(J2000, utc) % 2**TICK_BITS) / 1e9


def julian_centuries(real: RealType, utc: int) -> Real:
    return real_seconds(real, time_between(J2000, utc)) / 3.15576e9

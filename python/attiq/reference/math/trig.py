"""Trigonometry from Taylor series."""

from typing import NamedTuple

from attiq.core.types import Real
from attiq.reference.math.scalar import PI, by_precision

MAX_ANGLE = 6000

QUARTER_TURN_HIGH = 1.5703125
QUARTER_TURN_MIDDLE = 4.837512969970703125e-4
QUARTER_TURN_LOW = 7.549789954891882e-8


class SinCos(NamedTuple):
    sin: Real
    cos: Real


def sin_cos_near_zero(x: Real) -> SinCos:
    square = x * x
    sine = cosine = type(x)(1)
    for n in range(2 * int(by_precision(x, 5, 9)), 0, -2):
        sine = 1 - (square / (n * (n + 1))) * sine
        cosine = 1 - (square / (n * (n - 1))) * cosine
    return SinCos(x * sine, cosine)


def sin_cos(angle: Real) -> SinCos:
    size = abs(angle) if abs(angle) <= MAX_ANGLE else type(angle)(0)
    quarters = int(size * 0.6366197723675814 + 0.5)
    k = type(angle)(quarters)
    sine, cosine = sin_cos_near_zero(
        ((size - k * QUARTER_TURN_HIGH) - k * QUARTER_TURN_MIDDLE) - k * QUARTER_TURN_LOW
    )
    if quarters & 1:
        sine, cosine = cosine, -sine
    if quarters & 2:
        sine, cosine = -sine, -cosine
    return SinCos(-sine if angle < 0 else sine, cosine)


def sin_cos_sum(a: SinCos, b: SinCos) -> SinCos:
    return SinCos(a.sin * b.cos + a.cos * b.sin, a.cos * b.cos - a.sin * b.sin)


def arctangent_near_zero(t: Real) -> Real:
    real, square = type(t), t * t
    total = real(0)
    for term in range(int(by_precision(t, 9, 21)), 0, -1):
        total = 1 / real(2 * term - 1) - square * total
    return t * total


def atan2(y: Real, x: Real) -> Real:
    rise, run = abs(y), abs(x)
    steep = rise > run
    longer, shorter = (rise, run) if steep else (run, rise)
    t = shorter / longer if longer > 0 else type(x)(0)
    beyond = t > 0.41421356237309503
    angle = arctangent_near_zero((t - 1) / (t + 1) if beyond else t)
    if beyond:
        angle += 0.25 * PI
    if steep:
        angle = 0.5 * PI - angle
    if x < 0:
        angle = PI - angle
    return -angle if y < 0 else angle

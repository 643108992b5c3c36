"""Scalars that give the same bits on every processor."""

import numpy as np

from attiq.core.types import Real, RealType

PI = 3.141592653589793
WORD = 0xFFFFFFFF


def by_precision(like: Real, single: float, double: float) -> Real:
    """The constant that C picks with `#if ATTIQ_PRECISION`."""
    return type(like)(single if isinstance(like, np.float32) else double)


def real_epsilon(like: Real) -> Real:
    return by_precision(like, 2.0**-23, 2.0**-52)


def real_sqrt(x: Real) -> Real:
    root: Real = np.sqrt(x)
    return root


def real_min(x: Real, limit: Real | float) -> Real:
    return x if x < limit else type(x)(limit)


def real_max(x: Real, limit: Real | float) -> Real:
    return x if x > limit else type(x)(limit)


def real_within(x: Real, low: Real | float, high: Real | float) -> bool:
    return bool(low <= x <= high)


def real_flush(x: Real) -> Real:
    """Rounds away whatever could become subnormal, and turns -0 into 0."""
    return (x + 2.0**-30) - 2.0**-30


def real_seconds(real: RealType, duration: int) -> Real:
    high, low = divmod(abs(duration), 2**32)
    seconds = (real(high) * 4294967296.0 + real(low)) / 1e9
    return -seconds if duration < 0 else seconds


def time_between(earlier: int, later: int) -> int:
    return (later - earlier + 2**63) % 2**64 - 2**63

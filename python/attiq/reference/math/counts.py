"""Counts that stop at their limits, and amounts that fade."""

from attiq.core.types import Real


def count_up(count: int, most: int) -> int:
    return count + 1 if count < most else count


def count_down(count: int) -> int:
    return max(count - 1, 0)


def faded(amount: Real, duration: Real, time: float) -> Real:
    return amount * (time / (time + abs(duration))) if amount > 1e-13 else type(amount)(0)

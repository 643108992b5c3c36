"""A covariance that is kept only as U D Uᵀ (Bierman 1977)."""

from dataclasses import dataclass
from typing import Annotated

from attiq.core.fields import REAL, VARIANCE
from attiq.core.types import Real
from attiq.reference.math.scalar import real_flush, real_max

FLOOR = 1e-24

Covariance = list[list[Real]]


@dataclass
class Factor:
    d: Annotated[list[Real], VARIANCE]
    u: Annotated[list[Real], REAL]


def factor_start_of(j: int) -> int:
    return (j * j - j) // 2


def factor_cleared(like: Real, states: int) -> Factor:
    real = type(like)
    return Factor([real(FLOOR)] * states, [real(0)] * factor_start_of(states))


def stored_column(factor: Factor, j: int) -> list[Real]:
    """The entries of column j of U that lie above its diagonal."""
    return factor.u[factor_start_of(j) : factor_start_of(j + 1)]


def factor_column(factor: Factor, j: int, states: int) -> list[Real]:
    real = type(factor.d[0])
    return [*stored_column(factor, j), real(1), *[real(0)] * (states - 1 - j)]


def factor_copy(source: Factor, target: Factor) -> None:
    """Over the first states of the target."""
    target.d[: len(source.d)], target.u[: len(source.u)] = source.d, source.u


def factor_add(factor: Factor, v: list[Real], variance: Real) -> None:
    """P += variance v vᵀ, by rotations without square roots (Gentleman 1973)."""
    weight = variance
    for j in reversed(range(len(v))):
        start = factor_start_of(j)
        pivot = v[j]
        share = weight * pivot
        grown = factor.d[j] + share * pivot
        keep, take = factor.d[j] / grown, share / grown
        for i in range(j):
            old = factor.u[start + i]
            factor.u[start + i] = real_flush(keep * old + take * v[i])
            v[i] -= pivot * old
        factor.d[j] = grown
        weight *= keep


def factor_add_noise(factor: Factor, state: int, variance: Real) -> None:
    real = type(variance)
    factor_add(factor, [*[real(0)] * state, real(1)], variance)


def factor_reset(factor: Factor, states: int, state: int, variance: Real) -> None:
    """Gives one state this variance, independent of the others."""
    zero = type(variance)(0)
    factor_add(factor, stored_column(factor, state), factor.d[state])
    factor.u[factor_start_of(state) : factor_start_of(state + 1)] = [zero] * state
    for j in range(state + 1, states):
        factor.u[factor_start_of(j) + state] = zero
    factor.d[state] = real_max(variance, FLOOR)

"""The QKF's state, and what is read from, and added to, its factored covariance."""

from dataclasses import dataclass, field
from typing import Annotated

from attiq.core.fields import NOT_STORED
from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.filters.filter import Mean
from attiq.reference.filters.innovation import Projected
from attiq.reference.filters.observation import Observation
from attiq.reference.filters.states import STATE_BIAS
from attiq.reference.math.factor import (
    FLOOR,
    Covariance,
    Factor,
    factor_add,
    factor_add_noise,
    factor_start_of,
    stored_column,
)
from attiq.reference.math.factor_update import factor_project
from attiq.reference.math.scalar import real_flush, real_max
from attiq.reference.math.vector import vec3_add_scaled, vec3_scale, vec3_square, vec3_unit
from attiq.settings.blocks import CORE_STATES


@dataclass
class Qkf:
    mean: Mean
    factor: Factor
    states: Annotated[int, NOT_STORED] = CORE_STATES
    """How many of the factor's states are in use."""
    correction: Annotated[list[Real], NOT_STORED] = field(default_factory=list)


def column_top(factor: Factor, j: int) -> Vec3:
    """The attitude's entries of a column of U that lies beyond the attitude's own."""
    return Vec3(*factor.u[factor_start_of(j) : factor_start_of(j) + 3])


def qkf_attitude_variance(factor: Factor) -> Real:
    """For six states."""
    d, u = factor.d, factor.u
    total = (d[0] + d[1] * (u[0] * u[0] + 1)) + d[2] * ((u[1] * u[1] + u[2] * u[2]) + 1)
    for j in range(STATE_BIAS, CORE_STATES):
        total += d[j] * vec3_square(column_top(factor, j))
    return total


def qkf_attitude_covariance(state: Qkf) -> Mat3:
    d, u = state.factor.d, state.factor.u
    xy = d[1] * u[0]
    third = Vec3(u[1], u[2], type(xy)(1))
    z = vec3_scale(third, d[2])
    pxx = (d[0] + xy * u[0]) + z.x * third.x
    pxy = xy + z.x * third.y
    pyy = d[1] + z.y * third.y
    for j in range(STATE_BIAS, state.states):
        top = column_top(state.factor, j)
        weighted = vec3_scale(top, d[j])
        pxx += weighted.x * top.x
        pxy += weighted.x * top.y
        pyy += weighted.y * top.y
        z = vec3_add_scaled(z, weighted, top.z)
    pxy, pxz, pyz = real_flush(pxy), real_flush(z.x), real_flush(z.y)
    return Mat3(Vec3(pxx, pxy, pxz), Vec3(pxy, pyy, pyz), Vec3(pxz, pyz, z.z))


def qkf_widest(state: Qkf) -> tuple[Real, Vec3]:
    """The largest variance about a reference axis, and the unit axis that it mostly comes from."""
    p = qkf_attitude_covariance(state)
    most = real_max(real_max(p.x.x, p.y.y), p.z.z)
    row = p.x if p.x.x >= most else p.y if p.y.y >= most else p.z
    return most, vec3_unit(vec3_scale(row, 1 / most))


def qkf_bias_variance(state: Qkf) -> Real:
    d, u = state.factor.d, state.factor.u
    xy, xz, yz = u[factor_start_of(4) + 3], u[factor_start_of(5) + 3], u[factor_start_of(5) + 4]
    total = (d[3] + d[4] * (1 + xy * xy)) + d[5] * (1 + (xz * xz + yz * yz))
    for j in range(CORE_STATES, state.states):
        total += d[j] * vec3_square(Vec3(*stored_column(state.factor, j)[STATE_BIAS:CORE_STATES]))
    return total


def qkf_project(state: Qkf, measurement: Observation, projected: Projected) -> None:
    projected.rows = factor_project(state.factor, state.states, measurement.rows)
    for i, sums in enumerate(projected.at):
        for k in range(i + 1):
            sums[k] = type(sums[k])(0)
            for d, f in zip(state.factor.d, projected.rows, strict=False):
                sums[k] += (d * f[i]) * f[k]


def qkf_covariance(state: Qkf) -> Covariance:
    d, u = state.factor.d, state.factor.u
    zero = type(d[0])(0)
    covariance = [[zero] * CORE_STATES for _ in range(CORE_STATES)]
    for i in range(CORE_STATES):
        for j in range(i, CORE_STATES):
            total = d[j] * u[factor_start_of(j) + i] if i < j else d[j]
            for k in range(j + 1, state.states):
                start = factor_start_of(k)
                total += (d[k] * u[start + j]) * u[start + i]
            covariance[i][j] = covariance[j][i] = zero if abs(total) < FLOOR else total
    return covariance


def qkf_add_turn(factor: Factor, axis: Vec3, variance: Real) -> None:
    factor_add(factor, list(axis), variance)


def qkf_add_bias_noise(factor: Factor, variance: Vec3) -> None:
    for i, each in enumerate(variance):
        factor_add_noise(factor, STATE_BIAS + i, each)

"""The direction of the Sun that fits several photodiodes at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from attiq.core.types import Mat3, Real, Vec3
from attiq.reference.filters.observation import Observation
from attiq.reference.math.quaternion import quat_rotate_back
from attiq.reference.math.scalar import real_max, real_sqrt, real_within
from attiq.reference.math.vector import (
    mat3_diagonal,
    mat3_flush,
    mat3_solve,
    vec3_add,
    vec3_add_scaled,
    vec3_cross,
    vec3_dot,
    vec3_flush,
    vec3_perpendicular,
    vec3_scale,
    vec3_square,
    vec3_unit,
    vec3_zero,
)
from attiq.reference.sensors.calibration import observe_mounting
from attiq.reference.sensors.direction import observe_direction
from attiq.reference.sensors.photodiode import PhotodiodeModel, Scene
from attiq.settings.blocks import BLOCK_MOUNTING, BLOCK_NORMALS

PASSES = 3
LEAST_VARIANCE = 1e-4
COARSEST = 0.3
FITTING_SIGMAS = 4
MISPLACED = 0.25
LASTING_SHARE = 12


class SunFit(NamedTuple):
    direction: Vec3
    variance: Real
    unseen: Real


@dataclass
class NormalEquations:
    information: Mat3
    weighted: Vec3


def no_equations(seen: Scene) -> NormalEquations:
    one = seen.estimator.real(1)
    return NormalEquations(mat3_diagonal(one), vec3_zero(one))


def add_equation(sums: NormalEquations, normal: Vec3, value: Real, variance: Real) -> None:
    row = vec3_scale(normal, 1 / real_max(variance, LEAST_VARIANCE))
    sums.information = Mat3(*map(vec3_add_scaled, sums.information, [row] * 3, normal))
    sums.weighted = vec3_add_scaled(sums.weighted, row, value)


def solve_equations(sums: NormalEquations) -> Vec3:
    sums.information = mat3_flush(sums.information)
    return mat3_solve(sums.information, vec3_flush(sums.weighted))


def variance_about(information: Mat3, axis: Vec3) -> Real:
    return abs(vec3_dot(axis, mat3_solve(information, axis)))


def conclude(sums: NormalEquations, sun: Vec3, unseen: Real) -> SunFit | None:
    if not real_within(vec3_square(sun), 0.1, 10):
        return None
    direction = vec3_flush(vec3_unit(sun))
    across = vec3_flush(vec3_perpendicular(direction))
    third = vec3_flush(vec3_cross(direction, across))
    variance = variance_about(sums.information, across) + variance_about(sums.information, third)
    return SunFit(direction, variance, unseen) if variance + unseen < COARSEST else None


def sees(model: PhotodiodeModel, sun: Vec3) -> bool:
    may_be_lit = model.direct + 3 * real_sqrt(model.unsure) > 0.5 * model.edge
    return bool(vec3_dot(model.normal, sun) > 0 and may_be_lit)


def explains(seen: Scene, model: PhotodiodeModel, sun: Vec3) -> bool:
    cosine = vec3_dot(model.normal, sun)
    tolerance = FITTING_SIGMAS * real_sqrt(model.unsure) + MISPLACED * seen.sky.lit
    is_dark = cosine < model.edge + tolerance and abs(model.direct) < tolerance
    return bool(abs(model.direct - real_max(cosine, 0)) < tolerance or is_dark)


def find_sun(seen: Scene, models: Sequence[PhotodiodeModel]) -> SunFit | None:
    sun = vec3_zero(seen.interval)
    for model in models:
        sun = vec3_add_scaled(sun, model.normal, real_max(model.direct, 0))
    sun = vec3_flush(sun)
    for _ in range(PASSES):
        sums = no_equations(seen)
        for model in models:
            if sees(model, sun):
                add_equation(sums, model.normal, model.direct, model.unsure)
        sun = vec3_flush(solve_equations(sums))
    fit = conclude(sums, sun, abs(1 - vec3_square(sun)))
    return fit if fit and all(explains(seen, model, fit.direction) for model in models) else None


def refine_sun(seen: Scene, models: Sequence[PhotodiodeModel]) -> SunFit | None:
    real, expected, sums = seen.estimator.real, seen.sky.sun, no_equations(seen)
    add_equation(sums, expected, real(0), real(LEAST_VARIANCE))
    for model in models:
        if not model.is_undecided and model.sunlit > 0:
            slope = vec3_flush(vec3_scale(model.normal, model.sunlit))
            add_equation(sums, slope, model.innovation, model.unsure + model.curved)
    return conclude(sums, vec3_flush(vec3_add(expected, solve_equations(sums))), real(0))


def observe_sun(seen: Scene, fit: SunFit) -> Observation:
    estimate, variance = seen.estimator.filter.mean.attitude.quaternion, fit.variance + fit.unseen
    body = quat_rotate_back(estimate, fit.direction)
    measurement = observe_direction(estimate, body, seen.sky.sun, variance + seen.since.variance)
    observe_mounting(seen.estimator, BLOCK_NORMALS - BLOCK_MOUNTING, seen.since, measurement)
    measurement.lasting = LASTING_SHARE * variance
    return measurement

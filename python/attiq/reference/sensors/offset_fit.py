"""A magnetometer's offset o and scale, from |y|² = 2 o·y − k + m |b|², which needs no attitude."""

from collections.abc import Sequence
from copy import deepcopy
from typing import NamedTuple

from attiq.core.types import Real, Vec3
from attiq.reference.learnt_state import FIT_STATES, FitEstimate, OffsetFit, unbegun_fit
from attiq.reference.math.counts import count_down
from attiq.reference.math.factor_states import factor_triple, factor_variance
from attiq.reference.math.factor_update import LinearRow, factor_measure
from attiq.reference.math.scalar import WORD, real_flush, real_max, real_min, real_sqrt, real_within
from attiq.reference.math.vector import (
    mat3_flush,
    mat3_scale,
    mat3_solve,
    mat3_trace,
    vec3_add,
    vec3_all,
    vec3_dot,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
)
from attiq.reference.solvers.solvers import Pair
from attiq.settings.structs import Calibration, VectorSettings

TYPICAL_FIELD = 32
FIT_SQUARE = 3
FIT_SCALE = 4
LARGEST_RATIO = 8
WIDE_VARIANCE = 9
LEAST_MOVE = 0.1
PERSISTENCE = 8
LEAST_ERROR = 0.005
FIT_GATE = 5
OUTLIERS_TO_REFUTE = 8
CONSTRAINT_PASSES = 3
CLOSE_VARIANCE = 0.008
MOST_ROWS = 64
LOOSE_AXIS = 0.01
LONG_READINGS = 8


class KnownAxis(NamedTuple):
    unit: Pair
    variance: Real


class FitSample(NamedTuple):
    reading: Vec3
    field: Vec3
    sigma: Real
    field_variance: Real
    axes: list[KnownAxis]


class FitResult(NamedTuple):
    calibration: Calibration
    variance: Real


class ScaledSample(NamedTuple):
    y: Vec3
    b: Vec3
    variance: Real


def square_scale(estimate: FitEstimate) -> Real:
    return real_min(real_max(estimate.x[FIT_SCALE], 0.01), 100)


def is_unit_length(fit: OffsetFit, reading: Vec3) -> bool:
    if fit.long_readings >= LONG_READINGS:
        return False
    is_unit = real_within(vec3_square(reading), 0.7, 1.4)
    fit.long_readings = count_down(fit.long_readings) if is_unit else fit.long_readings + 1
    return is_unit


def fit_is_coarse(fit: OffsetFit) -> bool:
    return bool(fit.unit <= 0 or (fit.variance > CLOSE_VARIANCE and fit.rows < MOST_ROWS))


def resume_fit(fit: OffsetFit) -> None:
    fit.is_over, fit.latest = False, vec3_all(type(fit.unit)(1e3))


def begin_fit(fit: OffsetFit, settings: VectorSettings, ratio: Real) -> None:
    real = type(ratio)
    is_free = fit.has_free_scale or not real_within(ratio, 1 / LARGEST_RATIO, LARGEST_RATIO)
    offset = real_max(settings.offset_sigma / TYPICAL_FIELD, 1e-4)
    scale = real_max(settings.matrix_sigma, 1e-4)
    variance = real(WIDE_VARIANCE) if is_free else offset * offset
    of_scale = real(WIDE_VARIANCE) if is_free else 2 * (scale * scale)
    fit.estimate = unbegun_fit(real(0)).estimate
    fit.estimate.x[FIT_SCALE] = real(1)
    fit.estimate.d = [*vec3_all(variance), 16 * (variance * variance), of_scale]
    fit.unit = 1 / (TYPICAL_FIELD * (ratio if is_free else real(1)))
    fit.variance, fit.rows, fit.outliers, fit.has_free_scale = real(WIDE_VARIANCE), 0, 0, is_free
    resume_fit(fit)


def refute(fit: OffsetFit) -> None:
    fit.unit, fit.has_free_scale = type(fit.unit)(0), True


def fit_row(
    estimate: FitEstimate, h: Sequence[Real | int], value: Real, variance: Real
) -> LinearRow:
    row = LinearRow([type(value)(part) for part in h], value, variance)
    for part, x in zip(row.h, estimate.x, strict=True):
        row.innovation -= part * x
    return row


def is_within_gate(estimate: FitEstimate, row: LinearRow) -> bool:
    expected = factor_variance(estimate.factor, row) + row.variance
    return real_within(expected, 0, 1e18) and bool(
        row.innovation * row.innovation <= FIT_GATE**2 * expected
    )


def take_row(estimate: FitEstimate, row: LinearRow) -> None:
    change = factor_measure(estimate.factor, FIT_STATES, [row])
    estimate.x = [real_flush(x + step) for x, step in zip(estimate.x, change, strict=True)]


def take_axis(estimate: FitEstimate, scaled: ScaledSample, axis: KnownAxis) -> None:
    m = square_scale(estimate)
    half = (0.5 * real_sqrt(m)) * vec3_dot(axis.unit.reference, scaled.b)
    curved = real_flush(real_min(estimate.d[FIT_SCALE] / (m * m), 100))
    errors = PERSISTENCE * axis.variance + curved * curved
    variance = m * (scaled.variance + errors * vec3_square(scaled.b))
    value = vec3_dot(axis.unit.body, scaled.y) - half
    row = fit_row(estimate, [*axis.unit.body, 0, half / m], value, variance)
    if axis.variance < LOOSE_AXIS and is_within_gate(estimate, row):
        take_row(estimate, row)


def offset_variance(estimate: FitEstimate) -> Real:
    return mat3_trace(factor_triple(estimate.factor, 0))


def constrained(linear: FitEstimate) -> FitEstimate | None:
    """With k = |o|² imposed, if that can hold."""
    result = linear
    for _ in range(CONSTRAINT_PASSES):
        o, left = Vec3(*result.x[:3]), real_flush(offset_variance(result))
        result = deepcopy(linear)
        h: list[Real | int] = [*vec3_scale(o, -2), 1, 0]
        row = fit_row(result, h, left - vec3_square(o), 2 * (left * left) + 1e-8)
        if not is_within_gate(result, row):
            return None
        take_row(result, row)
    return result


def conclude_fit(fit: OffsetFit, settings: VectorSettings) -> FitResult | None:
    given, best = settings.calibration, constrained(fit.estimate)
    offset = mat3_solve(given.matrix, vec3_scale(Vec3(*(best or fit.estimate).x[:3]), 1 / fit.unit))
    if best is None or not real_within(vec3_square(offset), 0, 1e24):
        refute(fit)
        return None
    m = square_scale(best) if fit.has_free_scale else type(fit.unit)(1)
    left = offset_variance(best) / m
    gain = (fit.unit * TYPICAL_FIELD) / real_sqrt(m)
    unfitted, stated = real_flush(settings.matrix_sigma), real_max(settings.offset_sigma, 1e-6)
    fit.variance = real_min((left + best.d[FIT_SCALE] / (4 * (m * m))) / 3, WIDE_VARIANCE)
    matrix = mat3_flush(mat3_scale(given.matrix, gain))
    variance = (left + 3 * (unfitted * unfitted)) * TYPICAL_FIELD**2
    return FitResult(
        Calibration(matrix, vec3_flush(vec3_add(given.offset, offset))),
        real_min(variance, 1e4 if fit.has_free_scale else stated * stated),
    )


def in_fit_units(fit: OffsetFit, settings: VectorSettings, sample: FitSample) -> ScaledSample:
    b = vec3_flush(vec3_scale(sample.field, 1 / TYPICAL_FIELD))
    noise = real_flush(sample.sigma / TYPICAL_FIELD)
    share = real_max(settings.matrix_sigma, LEAST_ERROR)
    white = noise * noise if settings.noise > 0 else (sample.sigma * sample.sigma) * vec3_square(b)
    variance = white + (PERSISTENCE * (share * share + sample.field_variance)) * vec3_square(b)
    return ScaledSample(vec3_flush(vec3_scale(sample.reading, fit.unit)), b, variance)


def fit_offset(fit: OffsetFit, settings: VectorSettings, sample: FitSample) -> FitResult | None:
    if fit.unit <= 0:
        ratio = real_sqrt(vec3_square(sample.reading) / vec3_square(sample.field))
        begin_fit(fit, settings, real_min(real_max(ratio, 1e-9), 1e9))
    estimate, scaled = fit.estimate, in_fit_units(fit, settings, sample)
    m, square = square_scale(estimate), vec3_square(scaled.b)
    variance = ((4 * (m * m)) * square) * scaled.variance + 1e-12
    h: list[Real | int] = [*vec3_add(scaled.y, scaled.y), -1, square]
    row = fit_row(estimate, h, vec3_square(scaled.y), variance)
    if not is_within_gate(estimate, row):
        fit.outliers = (fit.outliers + 1) & WORD
        if fit.outliers >= OUTLIERS_TO_REFUTE:
            refute(fit)
        return None
    fit.outliers = count_down(fit.outliers)
    least = type(m)(LEAST_MOVE)
    if vec3_square(vec3_subtract(scaled.y, fit.latest)) < (least * least) * (m * square):
        return None
    take_row(estimate, row)
    for axis in sample.axes if fit_is_coarse(fit) else ():
        take_axis(estimate, scaled, axis)
    fit.latest, fit.rows = scaled.y, fit.rows + (fit.rows < MOST_ROWS)
    return conclude_fit(fit, settings)

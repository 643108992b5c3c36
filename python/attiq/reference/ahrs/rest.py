"""At rest the gyro reads its own bias. Gravity and the field must confirm that it is rest."""

from attiq.core.types import Real, Vec3
from attiq.reference.ahrs.correction import correct_bias
from attiq.reference.ahrs.state import Ahrs, Rest, Trend, WindowMean
from attiq.reference.estimator.filtering import filter_of, total_bias_sigma
from attiq.reference.math.scalar import real_flush, real_max, real_sqrt, real_within
from attiq.reference.math.vector import (
    vec3_add_scaled,
    vec3_cross,
    vec3_flush,
    vec3_is_direction,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_unit,
    vec3_zero,
)
from attiq.reference.state import Estimator

SHORTEST_REST = 1.5
LONGEST_REST = 24
FEWEST_WINDOWS = 6
SIGNIFICANT = 20
LEAST_SLOPE_VARIANCE = 1e-12
LARGEST_BIAS_CHANGE = 0.2


def trend_add(trend: Trend, time: Real, value: Vec3) -> None:
    lead = time - trend.mean_time
    excess = vec3_flush(vec3_subtract(value, trend.mean))
    trend.count += 1
    share = 1 / trend.count
    kept = 1 - share
    trend.mean = vec3_flush(vec3_add_scaled(trend.mean, excess, share))
    trend.mean_time += share * lead
    trend.with_time = vec3_flush(vec3_add_scaled(trend.with_time, excess, kept * lead))
    trend.with_itself = real_flush(trend.with_itself + kept * vec3_square(excess))
    trend.time_with_time = real_flush(trend.time_with_time + kept * (lead * lead))


def trend_scatter(trend: Trend) -> Real:
    return trend.with_itself / (3 * (trend.count - 1))


def trend_is_flat(trend: Trend) -> Real | None:
    """The square of the slope that might yet be there, or None if the line is not flat."""
    if trend.count < FEWEST_WINDOWS or trend.time_with_time <= 0:
        return None
    square = real_flush(vec3_square(vec3_scale(trend.with_time, 1 / trend.time_with_time)))
    left = real_max(trend.with_itself - square * trend.time_with_time, 0)
    variance = left / ((3 * (trend.count - 2)) * trend.time_with_time) + LEAST_SLOPE_VARIANCE
    return square + variance if square <= SIGNIFICANT * variance else None


def new_spell(zero: Real) -> Rest:
    none = vec3_zero(zero)
    rate, gravity, field = (Trend(none, none, zero, zero, zero, zero) for _ in range(3))
    return Rest(rate, gravity, field, zero, zero)


def is_confirmed(ahrs: Ahrs, estimator: Estimator, change: Real) -> Real | None:
    """The square of the rate that might yet be there, or None if this is not rest."""
    rest = ahrs.rest
    if (doubt := trend_is_flat(rest.gravity)) is None:
        return None
    if rest.field.count <= 0:
        is_likely = change < 3 * total_bias_sigma(estimator) + 0.5 * ahrs.settings.rest_rate
        return doubt if is_likely else None
    level = vec3_square(vec3_cross(rest.field.mean, rest.gravity.mean))
    of_field = trend_is_flat(rest.field) if change < LARGEST_BIAS_CHANGE else None
    return None if of_field is None else doubt + (1 / real_max(level, 1e-6)) * of_field


def judge_spell(ahrs: Ahrs, estimator: Estimator) -> None:
    rate = ahrs.rest.rate
    square = vec3_square(vec3_subtract(rate.mean, estimator.filter.mean.bias))
    if (variance := is_confirmed(ahrs, estimator, real_sqrt(square))) is None:
        return
    variance += trend_scatter(rate) / rate.count
    if filter_of(estimator).project is not None:
        correct_bias(ahrs, estimator, rate.mean, variance)
    elif estimator.covariance.bias <= 0 and square > variance:
        estimator.filter.mean.bias = rate.mean


def watch_for_rest(ahrs: Ahrs, estimator: Estimator, mean: WindowMean) -> None:
    rest, limit = ahrs.rest, ahrs.settings.rest_rate
    waver = vec3_subtract(mean.rate, rest.rate.mean)
    is_steady = rest.rate.count <= 0 or vec3_square(waver) < limit * limit
    if not is_steady or estimator.motion.gyro.silence > 0 or not vec3_is_direction(mean.body):
        ahrs.rest = new_spell(estimator.real(0))
        return
    rest.duration += mean.duration
    trend_add(rest.rate, rest.duration, mean.rate)
    trend_add(rest.gravity, rest.duration, vec3_unit(mean.body))
    if rest.duration >= real_max(rest.judged + rest.judged, SHORTEST_REST):
        rest.judged = rest.duration
        judge_spell(ahrs, estimator)
        if rest.duration >= LONGEST_REST:
            ahrs.rest = new_spell(estimator.real(0))


def note_field(rest: Rest, mean: WindowMean, strength: Real) -> None:
    field = vec3_scale(mean.body, 1 / strength)
    if rest.duration > 0 and real_within(vec3_square(field), 0, 1e4):
        trend_add(rest.field, rest.duration, field)

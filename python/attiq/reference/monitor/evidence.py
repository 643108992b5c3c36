"""What a sensor's innovations show: how noisy it is, and whether they are white."""

from dataclasses import dataclass

from attiq.core.codes import Status
from attiq.core.types import Real
from attiq.reference.math.counts import count_down, count_up
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.vector import (
    vec3_add_scaled,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.monitor.sensors import is_absent, is_trusted
from attiq.reference.state import Evidence, Monitor, Residual

MEAN_WEIGHT = 0.03125
MEAN_SHARE = 1 / 63
YOUNG_STREAK = 16
STRAYS_OF_WILD = 8
SLIGHT_ERROR = 4e-4
LARGEST_SQUARE = 4
LARGEST_STEP = 8
GROSS_STEP = 100
GROSS_SQUARE = 0.1
MUCH_NOISIER = 4
JUMP_STEP = 16
LEAST_SCATTER = 0.04
MOST_SCATTER = 9000
ERRATIC_GROWTH = 2
UNCOMPARED = 4
MOST_ERRATIC = 8
USUAL_STRENGTH = 5


@dataclass
class GatedSample:
    residual: Residual
    predicted: Real
    noise: Real
    white: Real
    lasting: Real
    strength_predicted: Real
    strength_noise: Real
    is_outlier: bool = False
    should_be_white: bool = False


def no_residual(like: Real) -> Residual:
    return Residual(vec3_zero(like), type(like)(0))


def residual_square(residual: Residual) -> Real:
    return vec3_square(residual.turn) + residual.strength * residual.strength


def noise_scale(evidence: Evidence) -> Real:
    return evidence.excess + 1 if evidence.excess > 1 else type(evidence.excess)(1)


def noise_share(evidence: Evidence, least: float) -> Real:
    return real_max(real_min(evidence.excess + 1, 1), least)


def stands_apart(evidence: Evidence) -> bool:
    return evidence.streak > 0 and bool(residual_square(evidence.latest) < 4 * evidence.onset)


def has_jumped(evidence: Evidence) -> bool:
    return stands_apart(evidence) and not evidence.has_returned


def is_wild(evidence: Evidence) -> bool:
    return evidence.strays >= STRAYS_OF_WILD


def clear_evidence(evidence: Evidence) -> None:
    evidence.mean = no_residual(evidence.onset)
    evidence.onset, evidence.streak = type(evidence.onset)(0), 0


def set_scatter(evidence: Evidence, scatter: Real) -> None:
    evidence.excess = real_min(real_max(scatter, LEAST_SCATTER), MOST_SCATTER) - 1


def note_scatter(evidence: Evidence, sample: GatedSample, step: Real, in_use: Real) -> None:
    scatter = evidence.excess + 1
    white = in_use if evidence.excess > 1 else in_use * scatter
    expected = sample.predicted + white
    ratio = step / (expected + expected)
    if step > GROSS_SQUARE and ratio > GROSS_STEP:
        evidence.strays = count_up(evidence.strays, 2 * STRAYS_OF_WILD)
        return
    evidence.strays = count_down(evidence.strays)
    if sample.should_be_white and not is_wild(evidence) and evidence.streak <= 1:
        weight = MEAN_WEIGHT * (white / expected)
        growth = 1 + weight * (real_min(ratio, LARGEST_STEP) - 1)
        set_scatter(evidence, scatter * growth)


def note_step(monitor: Monitor, sensor: int, sample: GatedSample, step: Real) -> None:
    evidence, white = monitor.sensor[sensor].evidence, sample.white
    if monitor.repetition[sensor].has_sigmas:
        before = real_max(white + (evidence.noise - sample.noise), 0)
        if before > MUCH_NOISIER * white:
            return
        white = 0.5 * (before + white)
    note_scatter(evidence, sample, step, white)


def note_turn(mean: Residual, sample: GatedSample) -> Residual:
    weight = MEAN_WEIGHT / real_sqrt(sample.predicted + sample.noise)
    kept = vec3_scale(mean.turn, 1 - MEAN_WEIGHT)
    return mean._replace(turn=vec3_flush(vec3_add_scaled(kept, sample.residual.turn, weight)))


def note_strength(mean: Residual, sample: GatedSample) -> Residual:
    sigmas = sample.residual.strength / real_sqrt(sample.strength_predicted + sample.strength_noise)
    if sample.is_outlier and not abs(sigmas) < USUAL_STRENGTH:
        return mean
    return mean._replace(
        strength=real_flush(mean.strength + MEAN_WEIGHT * (sigmas - mean.strength))
    )


def corrected_within(monitor: Monitor, age: Real) -> Real:
    total = type(age)(0)
    for other in monitor.sensor:
        if other.age <= age and other.report.status == Status.OK:
            left = real_min(other.evidence.noise / other.report.variance, 1)
            total += (1 - left) * vec3_square(other.evidence.latest.turn)
    return total


def note_outlier(monitor: Monitor, sensor: int, sample: GatedSample, turn_step: Real) -> None:
    state = monitor.sensor[sensor]
    evidence, square = state.evidence, residual_square(sample.residual)
    strength_step = sample.residual.strength - evidence.latest.strength
    step = turn_step + strength_step * strength_step
    has_moved = monitor.repetition[sensor].has_moved
    if has_moved:
        evidence.erratic = max(evidence.erratic, UNCOMPARED)
    if evidence.streak > 0:
        if has_moved or 3 * step < square:
            evidence.streak = count_up(evidence.streak, YOUNG_STREAK)
            return
        evidence.erratic = count_up(evidence.erratic, MOST_ERRATIC)
        is_noise = evidence.erratic > 1 and step < GROSS_SQUARE and not is_wild(evidence)
        if sample.should_be_white and is_noise:
            set_scatter(evidence, ERRATIC_GROWTH * (evidence.excess + 1))
    usual = (sample.predicted + sample.noise) + corrected_within(monitor, state.age)
    evidence.has_returned = is_absent(state)
    is_sudden = evidence.has_returned or step > JUMP_STEP * usual
    evidence.onset = (
        real_min(square, LARGEST_SQUARE) if is_sudden and is_trusted(monitor) else type(step)(0)
    )
    evidence.streak = 1


def note_sample(monitor: Monitor, sensor: int, sample: GatedSample) -> None:
    evidence = monitor.sensor[sensor].evidence
    step = vec3_square(vec3_subtract(sample.residual.turn, evidence.latest.turn))
    if is_absent(monitor.sensor[sensor]):
        clear_evidence(evidence)
    elif not sample.is_outlier or not monitor.repetition[sensor].has_moved or step < GROSS_SQUARE:
        note_step(monitor, sensor, sample, step)
    if sample.is_outlier:
        note_outlier(monitor, sensor, sample, step)
    else:
        evidence.streak, evidence.erratic = 0, count_down(evidence.erratic)
    if sample.should_be_white and not sample.is_outlier:
        evidence.mean = note_turn(evidence.mean, sample)
    if sample.should_be_white and sample.strength_noise > 0 and evidence.strays == 0:
        evidence.mean = note_strength(evidence.mean, sample)
    evidence.latest, evidence.noise = sample.residual, sample.noise

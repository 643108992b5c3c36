"""Whether a sensor keeps disagreeing with the estimate."""

from typing import NamedTuple

from attiq.core.types import Real
from attiq.reference.math.scalar import real_max, real_min
from attiq.reference.math.vector import vec3_square
from attiq.reference.monitor.evidence import (
    LARGEST_SQUARE,
    MEAN_SHARE,
    MEAN_WEIGHT,
    GatedSample,
    is_wild,
    noise_share,
)
from attiq.reference.state import Evidence, SensorState

STREAK_TO_DISPUTE = 4
SIGNIFICANT_TURN = 18
SIGNIFICANT_STRENGTH = 30
UNUSUAL_TURN = 3
OUTLYING_STRENGTH = 16
LEAST_SHARE = 0.25


class Dispute(NamedTuple):
    turn: Real
    strength: Real
    duration: Real


def if_above(size: Real, limit: Real) -> Real:
    return real_min(size, LARGEST_SQUARE) if size > limit else type(size)(0)


def mean_turn(evidence: Evidence, sample: GatedSample) -> Real:
    return vec3_square(evidence.mean.turn) * (sample.predicted + sample.noise)


def turn_limit(sample: GatedSample, chance: Real, own: float) -> Real:
    by_chance = (chance * MEAN_SHARE) * (sample.predicted + sample.white)
    return by_chance + (own * sample.predicted + 0.25 * sample.lasting)


def mean_strength(evidence: Evidence, sample: GatedSample, own: float) -> Real:
    predicted, sigmas = sample.strength_predicted, evidence.mean.strength
    chance = type(predicted)(SIGNIFICANT_STRENGTH) * MEAN_SHARE
    limit = chance * (predicted + 0.5 * sample.white) + (own * predicted + sample.lasting)
    return if_above((sigmas * sigmas) * (predicted + sample.strength_noise), limit)


def measure_streak(sensor: SensorState, sample: GatedSample) -> Dispute:
    turn, strength = sample.residual
    usual_strength = sample.strength_predicted + sample.strength_noise
    return Dispute(
        if_above(vec3_square(turn), sample.predicted + sample.noise),
        if_above(strength * strength, OUTLYING_STRENGTH * usual_strength),
        sensor.evidence.streak * sensor.interval,
    )


def find_dispute(sensor: SensorState, sample: GatedSample, is_strict: bool) -> Dispute | None:
    evidence = sensor.evidence
    if is_wild(evidence):
        return None
    if evidence.streak >= STREAK_TO_DISPUTE + evidence.erratic:
        return measure_streak(sensor, sample)
    if not sample.should_be_white:
        return None
    own = 4 if sensor.standing.is_dropped else 1
    share = noise_share(evidence, 0 if is_strict else LEAST_SHARE)
    turn = if_above(mean_turn(evidence, sample), turn_limit(sample, SIGNIFICANT_TURN * share, own))
    strength = mean_strength(evidence, sample, own) if sample.strength_noise > 0 else type(turn)(0)
    if turn + strength <= 0:
        return None
    gain = sample.predicted / (sample.predicted + sample.noise)
    return Dispute(turn, strength, sensor.interval / real_max(gain, MEAN_WEIGHT))


def looks_white(evidence: Evidence, sample: GatedSample) -> bool:
    limit = turn_limit(sample, UNUSUAL_TURN * noise_share(evidence, 0), 0.25)
    return bool(mean_turn(evidence, sample) < limit)

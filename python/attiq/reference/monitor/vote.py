"""Sensors against each other. What two of them both observe can be compared with no attitude."""

from dataclasses import dataclass
from typing import NamedTuple

from attiq.core.codes import Rank
from attiq.core.types import WATCHED, Real, Vec3
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.vector import (
    vec3_add_scaled,
    vec3_cross,
    vec3_dot,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_subtract,
)
from attiq.reference.monitor.evidence import (
    MEAN_SHARE,
    YOUNG_STREAK,
    has_jumped,
    is_wild,
    noise_share,
)
from attiq.reference.monitor.frozen import is_repeating
from attiq.reference.monitor.sensors import is_current, is_tracker, sensor_bit, sensor_settings
from attiq.reference.monitor.standing import fails_model
from attiq.reference.state import Evidence, Monitor
from attiq.settings.structs import CoreSettings

DECISIVE_MARGIN = 2
DIRECTION_WEIGHT = 4
TRACKER_WEIGHT = 5
LOW_WEIGHT = 1
HIGH_WEIGHT = 64
DISCREDIT = 3
BEYOND_CHANCE = 9
WITNESS_MARGIN = 16
UNSEEN_PART = 4


@dataclass
class Tally:
    margin: int
    discrepancy: Real
    supporters: int = 0
    opponents: int = 0
    bystanders: int = 0


class Testimony(NamedTuple):
    sensor: int
    turn: Vec3
    variance: Real
    left: Real | int = 1


def weight_of(monitor: Monitor, settings: CoreSettings, sensor: int) -> int:
    state, rank = monitor.sensor[sensor], sensor_settings(settings, sensor).rank
    weight = TRACKER_WEIGHT if is_tracker(sensor) else DIRECTION_WEIGHT
    if has_jumped(state.evidence) or fails_model(state.standing):
        weight -= DISCREDIT
    if rank == Rank.HIGH:
        weight += HIGH_WEIGHT
    return LOW_WEIGHT if rank == Rank.LOW else weight


def testimony_of(monitor: Monitor, sensor: int, is_sudden: bool) -> Testimony:
    state = monitor.sensor[sensor]
    evidence, variance = state.evidence, abs(state.report.variance)
    of_mean = (MEAN_SHARE * noise_share(evidence, 0.25)) * variance
    left = real_min(evidence.noise / variance, 1)
    if not is_sudden and evidence.streak <= 1 and of_mean <= evidence.noise:
        turn = vec3_scale(evidence.mean.turn, real_sqrt(variance))
        return Testimony(sensor, turn, of_mean, 1 if state.standing.is_dropped else left)
    if evidence.streak > 0 or state.standing.is_dropped:
        return Testimony(sensor, evidence.latest.turn, variance)
    return Testimony(sensor, vec3_scale(evidence.latest.turn, left), evidence.noise)


def shared_part(monitor: Monitor, one: int, other: int, turn: Vec3) -> Vec3:
    a, b = monitor.repetition[one].reference, monitor.repetition[other].reference
    across = vec3_flush(vec3_cross(a, b))
    if (apart := vec3_square(across)) > 1e-6:
        return vec3_scale(across, vec3_dot(turn, across) / apart)
    blind = b if is_tracker(one) else a
    return vec3_add_scaled(turn, blind, -vec3_dot(turn, blind))


def discrepancy_of(monitor: Monitor, one: Testimony, other: Testimony) -> Real:
    a, b = (
        vec3_flush(shared_part(monitor, one.sensor, other.sensor, t.turn)) for t in (one, other)
    )
    square = vec3_square(vec3_subtract(a, b))
    in_turn = real_min(
        vec3_square(vec3_add_scaled(b, a, -one.left)),
        vec3_square(vec3_add_scaled(a, b, -other.left)),
    )
    curved = real_flush(vec3_square(one.turn) * vec3_square(other.turn))
    larger = real_max(vec3_square(a), vec3_square(b))
    allowed = BEYOND_CHANCE * (one.variance + other.variance) + 0.25 * (larger + curved)
    return square if real_min(square, in_turn) > allowed else type(square)(0)


def is_young(evidence: Evidence) -> bool:
    return evidence.streak < YOUNG_STREAK


def contradiction(
    monitor: Monitor, claim: Testimony, witness: Testimony, witness_disputes: bool
) -> Real:
    own, other = monitor.sensor[claim.sensor].evidence, monitor.sensor[witness.sensor].evidence
    size = vec3_square(claim.turn)
    if all(has_jumped(each) and is_young(each) for each in (own, other)):
        return type(size)(0)
    if has_jumped(own) and not witness_disputes and size > WITNESS_MARGIN * witness.variance:
        return size
    return discrepancy_of(monitor, claim, witness)


def can_testify(monitor: Monitor, sensor: int) -> bool:
    state = monitor.sensor[sensor]
    return is_current(state) and not (
        is_wild(state.evidence) or is_repeating(monitor.repetition[sensor])
    )


def hear(
    monitor: Monitor, settings: CoreSettings, claim: Testimony, witness: Testimony, votes: Tally
) -> None:
    other = witness.sensor
    disputes = bool(vec3_square(witness.turn) > BEYOND_CHANCE * witness.variance)
    discrepancy = contradiction(monitor, claim, witness, disputes)
    if discrepancy <= 0 and disputes:
        votes.supporters |= sensor_bit(other)
        votes.margin += weight_of(monitor, settings, other)
    elif monitor.sensor[other].standing.is_dropped:
        return
    elif discrepancy > 0:
        is_whole = is_tracker(claim.sensor) and is_tracker(other)
        votes.opponents |= sensor_bit(other)
        votes.margin -= weight_of(monitor, settings, other)
        whole = discrepancy if is_whole else UNSEEN_PART * discrepancy
        votes.discrepancy = real_max(whole, votes.discrepancy)
    else:
        votes.bystanders |= sensor_bit(other)


def vote(monitor: Monitor, settings: CoreSettings, sensor: int) -> Tally:
    evidence = monitor.sensor[sensor].evidence
    is_sudden = evidence.streak > 1 and is_young(evidence)
    claim = testimony_of(monitor, sensor, is_sudden)
    votes = Tally(weight_of(monitor, settings, sensor), type(claim.variance)(0))
    for other in range(WATCHED):
        if other != sensor and can_testify(monitor, other):
            hear(monitor, settings, claim, testimony_of(monitor, other, is_sudden), votes)
    return votes

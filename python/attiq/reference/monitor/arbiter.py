"""Who is wrong when the gyro and the body's model disagree."""

from enum import Enum, auto
from typing import NamedTuple

from attiq.core.types import Real, Vec3
from attiq.reference.body_state import Standby
from attiq.reference.math.scalar import real_max, real_min, real_sqrt, real_within
from attiq.reference.math.vector import vec3_square
from attiq.reference.monitor.evidence import MEAN_SHARE, SLIGHT_ERROR
from attiq.reference.monitor.gyro_watch import possible_change
from attiq.reference.state import Monitor
from attiq.settings.structs import CoreSettings

FITTING = 6
FAR_CLOSER = 2
TELLING = 0.1
DECISIVE_VOTES = 2
STEP_SHARE = 0.7
USUAL_MEAN = 4
LONGEST_QUIBBLE = 60


class Ruling(Enum):
    UNDECIDED = auto()
    FOR_THE_GYRO = auto()
    FOR_THE_BODY = auto()


class EvidenceOfTwo(NamedTuple):
    by_gyro: Real
    by_body: Real
    apart: Real
    spread: Real


def is_quibble(standby: Standby) -> bool:
    is_slight = vec3_square(standby.divergence) < SLIGHT_ERROR
    return bool(is_slight and standby.disputed > LONGEST_QUIBBLE)


def take_side(standby: Standby, heard: EvidenceOfTwo) -> bool:
    fits_gyro = heard.by_gyro < FITTING
    fits_body = heard.by_body < FITTING * (1 + heard.spread)
    is_for_body = not fits_gyro and heard.by_gyro > FAR_CLOSER * heard.by_body
    is_for_gyro = fits_gyro and not fits_body and heard.by_body > FAR_CLOSER * heard.by_gyro
    if is_for_body or is_for_gyro:
        votes = standby.votes + (1 if is_for_body else -1)
        standby.votes = real_max(real_min(votes, DECISIVE_VOTES), -DECISIVE_VOTES)
    is_explained = fits_gyro or fits_body or is_for_body
    return bool(is_explained and heard.apart > TELLING and not is_quibble(standby))


def has_stepped(monitor: Monitor, standby: Standby, rate: Real, duration: Real) -> bool:
    size, steady = vec3_square(standby.divergence), rate * standby.disputed
    return bool(
        monitor.modes.idle >= 2 * duration
        and vec3_square(standby.mean) < USUAL_MEAN * MEAN_SHARE
        and standby.disputed >= 3 * duration
        and size > SLIGHT_ERROR
        and real_within(real_sqrt(size), STEP_SHARE * steady, steady / STEP_SHARE)
    )


def arbitrate(
    monitor: Monitor, settings: CoreSettings, standby: Standby, parting: Vec3, duration: Real
) -> Ruling:
    rate = real_sqrt(vec3_square(parting)) / duration
    if standby.votes <= -DECISIVE_VOTES or (is_quibble(standby) and standby.votes <= 0):
        return Ruling.FOR_THE_GYRO
    is_impossible = rate > possible_change(settings.gyro, standby.disputed)
    if (
        standby.votes >= DECISIVE_VOTES
        or is_impossible
        or has_stepped(monitor, standby, rate, duration)
    ):
        return Ruling.FOR_THE_BODY
    return Ruling.UNDECIDED

"""Who is to blame for a dispute, and the mildest remedy that will do."""

from attiq.core.codes import Cause, Flag, Rank
from attiq.core.types import WATCHED
from attiq.reference.math.scalar import real_max, real_min
from attiq.reference.monitor.doubt import sigma_floor
from attiq.reference.monitor.evidence import SLIGHT_ERROR, YOUNG_STREAK, has_jumped, stands_apart
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.monitor.modes import may_restart
from attiq.reference.monitor.remedies import (
    EXPLAINED,
    GROSS_ERROR,
    USELESS,
    Complaint,
    Hearing,
    Remedy,
    believe,
    convict,
    hold,
    is_useless,
    tolerate,
)
from attiq.reference.monitor.sensors import (
    has_sensor,
    is_tracker,
    is_trusted,
    sensor_bit,
    sensor_settings,
)
from attiq.reference.monitor.standing import is_accused_of, is_convicted
from attiq.reference.monitor.vote import DECISIVE_MARGIN, vote
from attiq.reference.state import Monitor
from attiq.settings.structs import CoreSettings

FAILED_ATTEMPT = 0.1
STRENGTH_EXPLAINS = 32
STRENGTH_IMPLIES = 8
LONGEST_HOLD = 600


def is_intrusion(court: Hearing) -> bool:
    is_apart = court.state.standing.is_dropped or stands_apart(court.state.evidence)
    return bool(court.heard.found.turn > SLIGHT_ERROR) and is_apart


def is_welcome(court: Hearing) -> bool:
    was_in_doubt = bool(EXPLAINED * sigma_floor(court.monitor.doubt) > SLIGHT_ERROR)
    has_returned = court.state.evidence.has_returned and not court.state.standing.is_dropped
    return has_returned and (is_tracker(court.heard.sensor) or was_in_doubt)


def is_suspect(court: Hearing) -> bool:
    state, size = court.state, court.heard.found.turn
    if court.votes.bystanders and is_intrusion(court):
        return bool(court.monitor.doubt.held < LONGEST_HOLD) and not is_welcome(court)
    has_leapt = has_jumped(state.evidence) and bool(size > SLIGHT_ERROR)
    return bool(size < GROSS_ERROR) and (is_useless(court, state.standing.error) or has_leapt)


def judge_alone(court: Hearing) -> None:
    sensor, standing = court.heard.sensor, court.state.standing
    rank = sensor_settings(court.settings, sensor).rank
    stays_out = rank == Rank.USUAL and standing.is_dropped
    if rank == Rank.LOW or (stays_out and is_convicted(standing)):
        convict(court, sensor, Cause.OUTVOTED, court.heard.found.turn, 0)
    elif stays_out and is_accused_of(standing, Cause.OUTRANKED):
        hold(court, Cause.OUTRANKED)
    elif rank == Rank.USUAL and is_suspect(court):
        hold(court, Cause.DISPUTED)
    else:
        believe(court)


def overrule_opponents(court: Hearing) -> None:
    votes = court.votes
    winners = votes.supporters | sensor_bit(court.heard.sensor)
    for other in (i for i in range(WATCHED) if has_sensor(votes.opponents, i)):
        if votes.margin < DECISIVE_MARGIN:
            tolerate(court, other, Cause.OUTRANKED, votes.discrepancy)
        else:
            convict(court, other, Cause.OUTVOTED, votes.discrepancy, winners)
    believe(court)


def judge_draw(court: Hearing) -> None:
    cause, size = (
        Cause.DISPUTED if court.votes.margin == 0 else Cause.OUTRANKED,
        court.heard.found.turn,
    )
    is_new = size > USELESS * court.monitor.doubt.lasting
    if court.state.evidence.streak > 0 and is_intrusion(court) and is_new:
        hold(court, cause)
    else:
        tolerate(court, court.heard.sensor, cause, real_max(court.votes.discrepancy, size))


def judge_by_votes(court: Hearing) -> None:
    votes, standing = court.votes, court.state.standing
    has_lost = standing.is_dropped and is_convicted(standing)
    if votes.opponents | votes.supporters == 0:
        judge_alone(court)
    elif votes.opponents == 0 or votes.margin >= (DECISIVE_MARGIN if has_lost else 1):
        overrule_opponents(court)
    elif has_lost or votes.margin <= -DECISIVE_MARGIN:
        convict(court, court.heard.sensor, Cause.OUTVOTED, court.heard.found.turn, votes.opponents)
    else:
        judge_draw(court)


def judge_by_model(court: Hearing) -> None:
    found, streak = court.heard.found, court.state.evidence.streak
    size = found.turn + STRENGTH_IMPLIES * found.strength
    convict(
        court,
        court.heard.sensor,
        Cause.STRENGTH,
        size,
        court.votes.opponents | court.votes.bystanders,
    )
    if is_accused_of(court.state.standing, Cause.STRENGTH) and not 0 < streak < YOUNG_STREAK:
        court.needed.offset = found.turn + found.strength


def has_attempt_failed(court: Hearing) -> bool:
    return (
        not is_trusted(court.monitor)
        and not court.state.standing.is_dropped
        and sensor_settings(court.settings, court.heard.sensor).rank != Rank.LOW
        and court.votes.margin > -DECISIVE_MARGIN
        and bool(
            court.heard.found.turn
            > real_max(EXPLAINED * court.monitor.doubt.lasting, FAILED_ATTEMPT)
        )
    )


def time_hold(court: Hearing) -> None:
    doubt = court.monitor.doubt
    goes_on = court.state.standing.is_dropped and court.votes.opponents == 0
    held = real_min(doubt.held + abs(court.state.interval), LONGEST_HOLD)
    doubt.held = held if goes_on else type(held)(0)


def judge(monitor: Monitor, settings: CoreSettings, heard: Complaint) -> Remedy:
    zero, state = type(heard.variance)(0), monitor.sensor[heard.sensor]
    raise_flag(monitor, Flag.SENSOR_FAILING)
    votes = vote(monitor, settings, heard.sensor)
    court = Hearing(monitor, settings, heard, state, votes, Remedy(zero, zero, zero))
    time_hold(court)
    if has_attempt_failed(court):
        court.needed.must_restart = may_restart(monitor)
    elif STRENGTH_EXPLAINS * heard.found.strength > heard.found.turn or is_accused_of(
        state.standing, Cause.POSITION
    ):
        judge_by_model(court)
    else:
        judge_by_votes(court)
    return court.needed

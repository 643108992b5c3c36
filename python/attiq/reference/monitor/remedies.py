"""What the monitor can do about a dispute, from the mildest remedy to the harshest."""

from dataclasses import dataclass
from typing import NamedTuple

from attiq.core.codes import Cause, Flag
from attiq.core.types import Real
from attiq.reference.math.scalar import real_flush, real_max, real_min
from attiq.reference.monitor.agility import raise_wander, wander_of
from attiq.reference.monitor.dispute import Dispute
from attiq.reference.monitor.doubt import raised_doubt, sigma_floor
from attiq.reference.monitor.evidence import (
    LARGEST_SQUARE,
    clear_evidence,
    has_jumped,
    stands_apart,
)
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.monitor.gyro_watch import gyro_is_out, stated_noise
from attiq.reference.monitor.modes import may_restart, monitor_distrust
from attiq.reference.monitor.sensors import fix_attitude, has_sensor, is_trusted, sensor_bit
from attiq.reference.monitor.standing import SAMPLES_TO_FORGIVE, accuse, fails_model
from attiq.reference.monitor.vote import Tally
from attiq.reference.state import Monitor, SensorState, Standing
from attiq.settings.structs import CoreSettings

GROSS_ERROR = 0.25
EXPLAINED = 4
USELESS = 9
LARGEST_USELESS = 0.36
LINEAR_ERROR = 0.05
DRIFT_TIME = 200
MOST_BIAS_WIDENING = 1e-3
NOISE_GROWTH = 4
ORBIT_TIME = 6000


class Complaint(NamedTuple):
    sensor: int
    found: Dispute
    variance: Real
    can_widen: bool
    is_borne_out: bool


@dataclass
class Remedy:
    attitude: Real
    bias: Real
    offset: Real
    must_restart: bool = False


class Hearing(NamedTuple):
    monitor: Monitor
    settings: CoreSettings
    heard: Complaint
    state: SensorState
    votes: Tally
    needed: Remedy


def is_useless(court: Hearing, error: Real) -> bool:
    variance = court.heard.variance + court.monitor.doubt.lasting
    return bool(real_min(error, LARGEST_USELESS) > USELESS * variance)


def doubt_from(court: Hearing, cause: Cause, size: Real) -> Real:
    most = 0.5 * (court.settings.max_sigma * court.settings.max_sigma)
    return real_min(size, most) if cause == Cause.OUTRANKED else size


def tolerate(court: Hearing, sensor: int, cause: Cause, size: Real) -> None:
    standing, doubt = court.monitor.sensor[sensor].standing, court.monitor.doubt
    accuse(standing, cause)
    doubt.lasting = raised_doubt(doubt.lasting, doubt_from(court, cause, size))
    standing.error = real_max(real_min(size, doubt.lasting), standing.error)
    standing.is_dropped = False


def hold(court: Hearing, cause: Cause) -> None:
    standing, doubt, size = court.state.standing, court.monitor.doubt, court.heard.found.turn
    accuse(standing, cause)
    standing.is_dropped, standing.error = True, real_max(size, standing.error)
    doubt.disputed = raised_doubt(doubt.disputed, doubt_from(court, cause, size))


def widen(needed: Remedy, size: Real, duration: Real | int) -> None:
    needed.attitude += size
    needed.bias = real_min(
        needed.bias + real_flush(size / (duration * duration)), MOST_BIAS_WIDENING
    )


def drop(court: Hearing, standing: Standing) -> None:
    doubt = court.monitor.doubt
    if not standing.is_dropped:
        standing.is_dropped = True
        widen(court.needed, sigma_floor(doubt), DRIFT_TIME)
        doubt.lasting = doubt.disputed = type(doubt.lasting)(0)


def keep_in_use(court: Hearing, standing: Standing, others: int) -> None:
    monitor = court.monitor
    if standing.is_dropped:
        standing.error, standing.cause = type(standing.error)(0), int(Cause.DISPUTED)
        standing.probation, standing.is_dropped = SAMPLES_TO_FORGIVE, False
    if others == 0 and is_trusted(monitor) and standing.error > 2 * monitor.doubt.lasting:
        monitor_distrust(monitor)
    monitor.doubt.lasting = raised_doubt(monitor.doubt.lasting, standing.error)


def convict(court: Hearing, sensor: int, cause: Cause, size: Real, others: int) -> None:
    state = court.monitor.sensor[sensor]
    standing, before = state.standing, state.standing.error
    accuse(standing, cause)
    standing.error = real_max(real_min(size, LARGEST_SQUARE), before)
    is_apart = standing.is_dropped or stands_apart(state.evidence)
    if fix_attitude(others) or is_useless(court, standing.error if is_apart else before):
        drop(court, standing)
    else:
        keep_in_use(court, standing, others)


def acquit(monitor: Monitor, sensors: int) -> None:
    for i, sensor in enumerate(monitor.sensor):
        if has_sensor(sensors, i) and not fails_model(sensor.standing):
            sensor.standing.is_dropped, sensor.standing.error = False, type(sensor.age)(0)


def has_company(monitor: Monitor, sensor: int) -> bool:
    return any(i != sensor and other.age < ORBIT_TIME for i, other in enumerate(monitor.sensor))


def add_gyro_noise(court: Hearing, noise: Real) -> None:
    watch = court.monitor.gyro
    most = NOISE_GROWTH * (watch.added_noise + stated_noise(court.settings.gyro))
    watch.added_noise = real_min(watch.added_noise + real_min(noise, most), 1)
    raise_flag(court.monitor, Flag.GYRO_FAILING)


def blame_motion(court: Hearing, duration: Real) -> None:
    size = court.heard.found.turn
    if court.votes.opponents != 0 or has_jumped(court.state.evidence) or size >= GROSS_ERROR:
        return
    if not gyro_is_out(court.monitor.gyro):
        add_gyro_noise(court, real_flush(size / duration))
    elif is_trusted(court.monitor):
        raise_wander(court.monitor, court.settings, wander_of(size, duration))


def mend_estimate(court: Hearing) -> None:
    monitor, heard, votes = court.monitor, court.heard, court.votes
    duration = real_max(heard.found.duration, 1e-3)
    is_confirmed = fix_attitude(votes.supporters | votes.bystanders | sensor_bit(heard.sensor))
    was_sure = monitor.modes.is_fixed or monitor.modes.was_trusted
    is_seconded = has_company(monitor, heard.sensor) or heard.is_borne_out
    is_wrong_lock = not (is_confirmed or was_sure or is_seconded)
    blame_motion(court, duration)
    widen(court.needed, heard.found.turn, duration)
    if is_wrong_lock or not heard.can_widen:
        court.needed.must_restart = may_restart(monitor)
    if not is_confirmed and not court.needed.must_restart:
        monitor_distrust(monitor)


def believe(court: Hearing) -> None:
    monitor, size = court.monitor, court.heard.found.turn
    is_explained = size < EXPLAINED * monitor.doubt.lasting
    acquit(monitor, court.votes.supporters | sensor_bit(court.heard.sensor))
    if is_explained and court.state.evidence.streak == 0:
        return
    court.needed.must_restart = bool(size > LINEAR_ERROR) and may_restart(monitor)
    if is_explained:
        court.needed.attitude += size
    else:
        mend_estimate(court)
    for sensor in monitor.sensor:
        clear_evidence(sensor.evidence)

"""What the body may have done that neither its model nor its sensors show."""

from typing import NamedTuple

from attiq.core.types import Real
from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.dynamics import least_wander
from attiq.reference.estimator.filtering import UNKNOWN_RATE, attitude_variance
from attiq.reference.filters.qkf import widen_qkf
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.vector import vec3_square
from attiq.reference.monitor.agility import unseen_time
from attiq.reference.motion.motion import BY_DYNAMICS, BY_GYRO, manoeuvre_variance
from attiq.reference.state import Estimator

REFUTING_WANDER = 300
LIMIT_PER_WANDER = 4


class UnseenMotion(NamedTuple):
    turn: Real
    rate: Real


def missed_acceleration(estimator: Estimator) -> Real:
    most = estimator.settings.gyro.max_acceleration
    if estimator.carrier != BY_DYNAMICS:
        return most
    excess = estimator.monitor.wander - REFUTING_WANDER * least_wander(estimator)
    return real_min(real_sqrt(LIMIT_PER_WANDER * real_max(excess, 0)), most)


def unseen_motion(estimator: Estimator) -> UnseenMotion:
    acceleration = missed_acceleration(estimator)
    if acceleration <= 0:
        return UnseenMotion(estimator.real(0), estimator.real(0))
    time = unseen_time(estimator.monitor) + estimator.motion.pending.span.duration
    rate = real_flush(real_min(0.2 * (acceleration * time), UNKNOWN_RATE))
    return UnseenMotion(manoeuvre_variance(acceleration, time), rate * rate)


def motion_doubt(estimator: Estimator) -> Real:
    if estimator.carrier != BY_GYRO:
        return unseen_motion(estimator).turn
    return 0.25 * vec3_square(estimator.body.standby.divergence)


def doubted_variance(estimator: Estimator) -> Real:
    return attitude_variance(estimator) + 3 * motion_doubt(estimator)


def absorb_unseen(estimator: Estimator) -> None:
    turn, rate = unseen_motion(estimator)
    widen_qkf(qkf_of(estimator), real_min(turn, UNKNOWN_VARIANCE), rate)

"""How the estimator follows a motion that its model misses, while the gyro is out."""

from attiq.reference.estimator.blocks import qkf_of
from attiq.reference.estimator.dynamics import least_wander
from attiq.reference.estimator.filtering import attitude_of, filter_of
from attiq.reference.estimator.unseen import missed_acceleration
from attiq.reference.filters.qkf_predict import qkf_predict_freely
from attiq.reference.filters.transition import transition_cleared
from attiq.reference.math.quaternion import quat_axes
from attiq.reference.monitor.agility import (
    LEAST_WANDER,
    Surprise,
    adapt_wander,
    find_manoeuvre,
    surprise_of,
)
from attiq.reference.monitor.doubt import rests_on_photodiodes
from attiq.reference.monitor.evidence import GatedSample
from attiq.reference.monitor.sensors import PHOTODIODE_ARRAY, is_absent, is_trusted
from attiq.reference.motion.motion import BY_DYNAMICS, BY_NO_MODEL
from attiq.reference.motion.wander import Passage, add_wander
from attiq.reference.state import Estimator


def allow_manoeuvre(estimator: Estimator, sensor: int, sample: GatedSample) -> bool:
    is_refuted = sample.is_outlier and missed_acceleration(estimator) > 0
    if estimator.carrier != BY_NO_MODEL and not is_refuted:
        return False
    if (found := find_manoeuvre(estimator.monitor, estimator.settings, sensor, sample)) is None:
        return False
    step = transition_cleared(found.wander)
    add_wander(step, Passage(quat_axes(attitude_of(estimator)), found.duration), found.wander)
    qkf_predict_freely(qkf_of(estimator), step)
    estimator.covariance = filter_of(estimator).marginals(estimator.filter)
    return True


def follow_agility(estimator: Estimator, sensor: int, sample: GatedSample) -> None:
    monitor, zero = estimator.monitor, estimator.real(0)
    found, least = (
        surprise_of(monitor.sensor[sensor].evidence, sample),
        estimator.real(LEAST_WANDER),
    )
    if estimator.carrier == BY_DYNAMICS:
        if sensor == PHOTODIODE_ARRAY and not rests_on_photodiodes(monitor):
            return
        least = least_wander(estimator)
        if not monitor.modes.is_fixed and not monitor.modes.was_trusted:
            found = Surprise(found.gain, zero, zero, zero)
    adapt_wander(monitor, estimator.settings, found, least)


def follow_motion(estimator: Estimator, sensor: int, sample: GatedSample) -> bool:
    """True if the sample has shown a manoeuvre, and the covariance has been widened for it."""
    state = estimator.monitor.sensor[sensor]
    if allow_manoeuvre(estimator, sensor, sample):
        return True
    is_refused = sample.is_outlier and is_trusted(estimator.monitor)
    if not (is_absent(state) or state.standing.is_dropped or is_refused):
        follow_agility(estimator, sensor, sample)
    return False

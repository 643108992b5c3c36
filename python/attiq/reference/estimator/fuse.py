"""The way from an observation, through the monitor, into the filter."""

from attiq.core.codes import Cause, Flag, Status
from attiq.core.types import VECTORS, Real
from attiq.reference.estimator.body_block import reopen_body
from attiq.reference.estimator.filtering import (
    attitude_of,
    attitude_variance,
    filter_of,
    refresh,
    restart,
    total_bias_sigma,
)
from attiq.reference.estimator.learning import (
    correct_blocks,
    fade_blocks,
    refutes_blocks,
    set_blocks_aside,
)
from attiq.reference.estimator.manoeuvres import follow_motion
from attiq.reference.estimator.offset import reopen_offset
from attiq.reference.estimator.rate import get_rate
from attiq.reference.estimator.seed import seed
from attiq.reference.estimator.standby import call_witness
from attiq.reference.estimator.unseen import doubted_variance
from attiq.reference.filters.innovation import project_attitude
from attiq.reference.filters.observation import Observation
from attiq.reference.filters.states import LINEAR_VARIANCE, STATE_BIAS
from attiq.reference.math.scalar import real_max, real_sqrt
from attiq.reference.math.vector import vec3_square
from attiq.reference.monitor.coverage import PROBATION_TURN, note_coverage
from attiq.reference.monitor.dispute import Dispute, find_dispute, looks_white
from attiq.reference.monitor.doubt import doubt_wildness
from attiq.reference.monitor.evidence import GatedSample, is_wild, noise_scale, note_sample
from attiq.reference.monitor.frozen import MotionSince, note_reading, note_repeat
from attiq.reference.monitor.gate import (
    accept_sample,
    down_weight,
    is_beyond_gate,
    measure_innovation,
    raise_flag,
    raise_noise,
    refuse,
    soften,
)
from attiq.reference.monitor.modes import monitor_agreement, monitor_heard, sigma_is_below
from attiq.reference.monitor.photodiode_watch import light_bears_out
from attiq.reference.monitor.remedies import Complaint
from attiq.reference.monitor.sensors import (
    PHOTODIODE_ARRAY,
    is_tracker,
    is_trusted,
    sensor_settings,
)
from attiq.reference.monitor.standing import (
    accuse,
    forgive,
    is_accused,
    is_accused_of,
    is_convicted,
)
from attiq.reference.monitor.verdict import judge
from attiq.reference.motion.motion import BY_GYRO, BY_NO_MODEL
from attiq.reference.solvers.solvers import Pair
from attiq.reference.state import Estimator, Monitor

ADAPTIVE_WIDENING = 4
LASTING_SAMPLES = 32
MAY_BE_STILL = 9


def repeats_itself(
    estimator: Estimator, sensor: int, unit: Pair, elapsed: Real, own_sigma: Real
) -> bool:
    repetition, settings = estimator.monitor.repetition[sensor], estimator.settings
    if note_reading(repetition, unit):
        return False
    if is_tracker(sensor):
        sigma = real_sqrt(vec3_square(settings.tracker[sensor - VECTORS].sigma))
    else:
        sigma = settings.vector[sensor].sigma
    motion = MotionSince(elapsed, get_rate(estimator), total_bias_sigma(estimator))
    may_be_still = vec3_square(motion.rate) < MAY_BE_STILL * estimator.covariance.bias
    if estimator.carrier == BY_NO_MODEL and may_be_still:
        repetition.changes = 0
    note_repeat(repetition, unit, real_max(own_sigma, sigma), motion)
    return True


def weigh(estimator: Estimator, sensor: int, measurement: Observation) -> None:
    scale = noise_scale(estimator.monitor.sensor[sensor].evidence)
    set_blocks_aside(estimator, measurement)
    if scale > 1:
        raise_noise(measurement, scale, 0)


def compare(
    estimator: Estimator, sensor: int, measurement: Observation
) -> tuple[Real, GatedSample]:
    state, project = estimator.monitor.sensor[sensor], filter_of(estimator).project
    projected = project_attitude(estimator.covariance.attitude, measurement)
    if project is not None and measurement.states > STATE_BIAS:
        project(estimator.filter, measurement, projected)
        measurement.projection = projected.rows
    return measure_innovation(state.report, measurement, projected, attitude_of(estimator))


def update_filter(estimator: Estimator, measurement: Observation) -> None:
    measurement.is_near = bool(attitude_variance(estimator) < LINEAR_VARIANCE)
    filter_of(estimator).update(estimator.filter, measurement, estimator.settings.filter)
    correct_blocks(estimator)


def serve_probation(
    estimator: Estimator, sensor: int, measurement: Observation, sample: GatedSample
) -> None:
    state, fade = estimator.monitor.sensor[sensor], filter_of(estimator).fade
    is_white = not is_accused(state.standing) and looks_white(state.evidence, sample)
    fading = note_coverage(estimator.monitor.modes, measurement, is_white)
    if fade is not None and sigma_is_below(
        attitude_variance(estimator), estimator.settings.max_sigma
    ):
        fade(estimator.filter, fading)
    if estimator.monitor.modes.reference_turn < PROBATION_TURN:
        fade_blocks(estimator, fading)


def settle(estimator: Estimator, sensor: int, found: Dispute) -> bool:
    """False if the sample's rows no longer fit the filter after that."""
    widen_filter, were_open = filter_of(estimator).widen, estimator.learnt.is_open
    is_borne_out = light_bears_out(estimator.light, estimator.monitor.clock.now)
    can_widen = widen_filter is not None
    heard = Complaint(sensor, found, attitude_variance(estimator), can_widen, is_borne_out)
    needed = judge(estimator.monitor, estimator.settings, heard)
    if needed.must_restart:
        restart(estimator, keep_bias=is_trusted(estimator.monitor))
        return False
    reopen_offset(estimator, sensor, needed.offset)
    if widen_filter is not None and needed.attitude > 0:
        widen_filter(estimator.filter, needed.attitude, needed.bias)
        reopen_body(estimator)
    refresh(estimator)
    return were_open == estimator.learnt.is_open


def is_admitted(
    estimator: Estimator, sensor: int, measurement: Observation, sample: GatedSample
) -> bool:
    monitor, state = estimator.monitor, estimator.monitor.sensor[sensor]
    is_refused = sample.is_outlier and is_trusted(monitor)
    note_sample(monitor, sensor, sample)
    monitor_heard(monitor, sensor)
    if found := find_dispute(state, sample, is_strict=not monitor.modes.is_fixed):
        is_refused = not settle(estimator, sensor, found) or is_refused
        measurement.projection = None
    elif is_wild(state.evidence):
        doubt_wildness(monitor)
    elif not sample.is_outlier:
        forgive(state.standing, state.interval)
    is_dropped = state.standing.is_dropped or is_wild(state.evidence)
    if is_dropped or is_accused(state.standing) or noise_scale(state.evidence) > 1:
        raise_flag(monitor, Flag.VECTOR_0 << sensor)
    return not is_refused and not is_dropped


def allow_for_accusation(monitor: Monitor, sensor: int, measurement: Observation) -> None:
    standing = monitor.sensor[sensor].standing
    if is_convicted(standing) or is_accused_of(standing, Cause.OUTRANKED):
        raise_noise(measurement, 1, LASTING_SAMPLES * monitor.doubt.lasting)


def take_in(
    estimator: Estimator, sensor: int, measurement: Observation, sample: GatedSample
) -> None:
    monitor = estimator.monitor
    allow_for_accusation(monitor, sensor, measurement)
    if sensor != PHOTODIODE_ARRAY or sample.predicted > sample.noise:
        update_filter(estimator, measurement)
    if not monitor.modes.is_fixed and not sample.is_outlier:
        serve_probation(estimator, sensor, measurement, sample)
    refresh(estimator)


def fuse_coarse(estimator: Estimator, sensor: int, measurement: Observation) -> Status:
    if not estimator.learnt.is_open:
        update_filter(estimator, measurement)
        refresh(estimator)
    monitor_heard(estimator.monitor, sensor)
    return accept_sample(estimator.monitor, sensor)


def weigh_filtered(
    estimator: Estimator, sensor: int, measurement: Observation, sample: GatedSample
) -> None:
    if sample.is_outlier:
        accuse(estimator.monitor.sensor[sensor].standing, Cause.NOISY)
    soften(measurement, estimator.covariance.attitude)
    sample.is_outlier = False


def fuse(estimator: Estimator, sensor: int, measurement: Observation) -> Status:
    settings, monitor = estimator.settings, estimator.monitor
    has_sigma, adaptive = filter_of(estimator).covariance is not None, settings.filter.adaptive
    gate = sensor_settings(settings, sensor).gate * (ADAPTIVE_WIDENING if adaptive else 1)
    weigh(estimator, sensor, measurement)
    square, sample = compare(estimator, sensor, measurement)
    if measurement.is_coarse:
        return fuse_coarse(estimator, sensor, measurement)
    if refutes_blocks(estimator, sensor, measurement):
        restart(estimator, keep_bias=False)
        return refuse(monitor, sensor, Status.OUTLIER)
    sample.is_outlier = is_beyond_gate(monitor, sensor, square, gate)
    if estimator.carrier != BY_GYRO and follow_motion(estimator, sensor, sample):
        square, sample = compare(estimator, sensor, measurement)
        sample.is_outlier = is_beyond_gate(monitor, sensor, square, gate)
    if call_witness(estimator, sensor, measurement, sample):
        monitor_heard(monitor, sensor)
        return accept_sample(monitor, sensor)
    sample.should_be_white = has_sigma and not (
        adaptive or measurement.is_local or measurement.is_coloured
    )
    if measurement.is_local:
        weigh_filtered(estimator, sensor, measurement, sample)
    if not is_admitted(estimator, sensor, measurement, sample):
        return refuse(monitor, sensor, Status.OUTLIER)
    if sample.is_outlier:
        down_weight(measurement, gate)
    if monitor.modes.is_fixed or not seed(estimator, measurement):
        take_in(estimator, sensor, measurement, sample)
    if not sample.is_outlier:
        monitor_agreement(monitor, settings, doubted_variance(estimator), has_sigma)
    return accept_sample(monitor, sensor)


def fuse_row(estimator: Estimator, measurement: Observation, is_outlier: bool) -> None:
    if is_outlier:
        down_weight(measurement, estimator.real(1))
    allow_for_accusation(estimator.monitor, PHOTODIODE_ARRAY, measurement)
    update_filter(estimator, measurement)
    refresh(estimator)

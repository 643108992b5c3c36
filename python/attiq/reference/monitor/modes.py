"""The modes: when the estimate can be believed, and when to start again."""

from dataclasses import replace

from attiq.core.codes import Flag, Mode
from attiq.core.types import VECTORS, WATCHED, Real
from attiq.reference.body_state import Pulse
from attiq.reference.filters.states import UNKNOWN_VARIANCE
from attiq.reference.math.counts import count_up
from attiq.reference.math.quaternion import quat_from_angle, quat_multiply
from attiq.reference.math.scalar import WORD, real_flush, real_max, real_min
from attiq.reference.math.vector import vec3_scale, vec3_zero
from attiq.reference.monitor.coverage import BARELY_BEGUN, PROBATION_TURN
from attiq.reference.monitor.doubt import drop_doubts, fade_doubts, has_doubts, sigma_floor
from attiq.reference.monitor.evidence import clear_evidence, is_wild, no_residual
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.monitor.sensors import is_current, is_trusted
from attiq.reference.sensor_report import no_report
from attiq.reference.state import (
    Clock,
    Doubt,
    Evidence,
    GyroWatch,
    LaterRepetition,
    Modes,
    Monitor,
    PositionWatch,
    Repetition,
    SensorState,
    Standing,
)
from attiq.settings.structs import CoreSettings, Prior

LONG_AGO = 1e5
AGREEMENTS_TO_TRACK = 8
FIRST_ATTEMPT = 8
MOST_DOUBLINGS = 10
INTERVAL_DECAY = 0.875
GOLDEN_ANGLE = 2.4
ASTRAY_VARIANCE = 0.25


def sigma_is_below(variance: Real, limit: Real) -> bool:
    return bool(variance < limit * limit)


def with_floor(monitor: Monitor, variance: Real) -> Real:
    return variance + 3 * sigma_floor(monitor.doubt)


def forget_coverage(modes: Modes) -> None:
    modes.last_reference, modes.reference_turn = vec3_zero(modes.idle), type(modes.idle)(0)


def lose_trust(monitor: Monitor, variance: Real, by_fault: bool) -> None:
    modes = monitor.modes
    if is_trusted(monitor):
        modes.mode = Mode.LOST if by_fault else Mode.ACQUIRING
        modes.is_newly_lost = modes.was_trusted = True
    if variance > ASTRAY_VARIANCE:
        if modes.is_fixed:
            forget_coverage(modes)
        modes.is_fixed = False
        modes.reference_turn = real_min(modes.reference_turn, BARELY_BEGUN)
    modes.agreements = 0


def unheard(zero: Real) -> SensorState:
    return SensorState(
        report=no_report(zero),
        age=type(zero)(LONG_AGO),
        interval=zero,
        evidence=Evidence(no_residual(zero), no_residual(zero), zero, zero, zero),
        standing=Standing(zero),
    )


def monitor_start(settings: CoreSettings, variance: Real) -> Monitor:
    real = type(variance)
    zero, origin = real(0), vec3_zero(variance)
    modes = Modes(last_reference=origin, reference_turn=zero, idle=zero)
    if settings.has_initial_attitude:
        modes.is_fixed = sigma_is_below(variance, settings.max_sigma)
        modes.mode = Mode.COASTING if modes.is_fixed else Mode.ACQUIRING
    kinds = [Repetition] * VECTORS + [LaterRepetition] * (WATCHED - VECTORS)
    return Monitor(
        Clock(),
        modes,
        flags=0,
        sensor=[unheard(zero) for _ in range(WATCHED)],
        repetition=[kind(reference=origin, expected=origin, duration=zero) for kind in kinds],
        gain=[zero] * VECTORS,
        gyro=GyroWatch(origin, origin, zero, zero, zero, Pulse([zero] * 3)),
        wander=zero,
        position=PositionWatch(0, origin, zero),
        doubt=Doubt(zero, zero, zero),
    )


def review_trust(monitor: Monitor, settings: CoreSettings, variance: Real, was_blind: bool) -> None:
    if not sigma_is_below(with_floor(monitor, variance), 2 * settings.max_sigma):
        lose_trust(monitor, variance, was_blind)


def monitor_step(
    monitor: Monitor, settings: CoreSettings, duration: Real, variance: Real, was_blind: bool
) -> None:
    modes = monitor.modes
    for sensor in monitor.sensor:
        sensor.age = real_min(sensor.age + duration, LONG_AGO)
    modes.idle, modes.is_newly_lost = real_min(modes.idle + duration, LONG_AGO), False
    if has_doubts(monitor):
        fade_doubts(monitor, duration)
    review_trust(monitor, settings, variance, was_blind)
    if modes.mode == Mode.TRACKING and modes.idle > settings.coast_after:
        modes.mode = Mode.COASTING


def vary_attempt(modes: Modes, prior: Prior) -> Prior:
    twist = vec3_scale(modes.last_reference, 0 if modes.is_fixed else GOLDEN_ANGLE)
    return replace(
        prior,
        quaternion=quat_multiply(quat_from_angle(twist), prior.quaternion),
        bias_sigma=vec3_scale(prior.bias_sigma, (1, 1, 3, 9)[modes.attempts % 4]),
    )


def monitor_distrust(monitor: Monitor) -> None:
    lose_trust(monitor, type(monitor.modes.idle)(UNKNOWN_VARIANCE), by_fault=True)


def may_restart(monitor: Monitor) -> bool:
    failed = min(monitor.modes.attempts, MOST_DOUBLINGS)
    return is_trusted(monitor) or monitor.modes.measurements >= FIRST_ATTEMPT << failed


def monitor_restart(monitor: Monitor, variance: Real) -> None:
    modes, zero = monitor.modes, type(variance)(0)
    if not is_trusted(monitor):
        monitor.gyro.added_noise = zero
    drop_doubts(monitor)
    lose_trust(monitor, variance, by_fault=True)
    forget_coverage(modes)
    modes.measurements, modes.was_trusted, modes.attempts = 0, False, (modes.attempts + 1) & WORD
    raise_flag(monitor, Flag.RESTARTED)
    for sensor in monitor.sensor:
        clear_evidence(sensor.evidence)
        sensor.standing.is_dropped, sensor.standing.error = False, zero


def all_sensors_fit(monitor: Monitor) -> bool:
    return all(
        not is_current(each)
        or each.standing.is_dropped
        or is_wild(each.evidence)
        or each.evidence.streak == 0
        for each in monitor.sensor
    )


def monitor_agreement(
    monitor: Monitor, settings: CoreSettings, variance: Real, has_sigma: bool
) -> None:
    modes = monitor.modes
    modes.idle = type(variance)(0)
    if is_trusted(monitor):
        modes.mode = Mode.TRACKING
        return
    is_covered = modes.is_fixed or (modes.reference_turn >= PROBATION_TURN and has_sigma)
    if sigma_is_below(with_floor(monitor, variance), settings.max_sigma) and is_covered:
        modes.agreements = count_up(modes.agreements, AGREEMENTS_TO_TRACK)
    if modes.agreements == AGREEMENTS_TO_TRACK and all_sensors_fit(monitor):
        modes.mode, modes.is_fixed, modes.attempts = Mode.TRACKING, True, 0


def monitor_heard(monitor: Monitor, sensor: int) -> None:
    modes, state = monitor.modes, monitor.sensor[sensor]
    zero = type(state.age)(0)
    if state.interval > 0:
        latest = real_min(state.age, 2 * state.interval)
        state.interval = real_flush(real_max(latest, INTERVAL_DECAY * state.interval))
    else:
        state.interval = state.age if state.age < LONG_AGO else zero
    state.age, modes.measurements = zero, count_up(modes.measurements, WORD)
    was_lost = modes.mode == Mode.LOST and not modes.is_newly_lost
    if modes.mode == Mode.UNINITIALISED or was_lost:
        modes.mode = Mode.ACQUIRING

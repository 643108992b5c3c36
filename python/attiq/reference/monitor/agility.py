"""How fast the rate strays from its model when no gyro measures it."""

from typing import NamedTuple

from attiq.core.types import WATCHED, Real, Vec3
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.vector import vec3_dot, vec3_square
from attiq.reference.monitor.evidence import (
    MEAN_SHARE,
    SLIGHT_ERROR,
    GatedSample,
    is_wild,
    noise_share,
)
from attiq.reference.monitor.frozen import is_repeating
from attiq.reference.monitor.sensors import is_tracker, is_trusted
from attiq.reference.state import Evidence, Monitor, SensorState
from attiq.settings.structs import CoreSettings

MANOEUVRE_TIME = 10
LEAST_WANDER = 1e-20
LARGEST_SURPRISE = 8
SIZE_STEP = 0.7
DRIFT_STEP = 0.5
LIKENESS_WEIGHT = 2
LIKENESS_FADING = 40
DRIFT_GAIN = 0.125
CALMEST = 0.01
UNEXPECTED = 3.5
HIDDEN_SIGMAS = 5
LONGEST_UNSEEN = 200


class Surprise(NamedTuple):
    gain: Real
    size: Real
    drift: Real
    likeness: Real


class Manoeuvre(NamedTuple):
    wander: Real
    duration: Real


def wander_within(settings: CoreSettings, duration: Real | int) -> Real:
    acceleration = settings.gyro.max_acceleration
    lasting = real_min(type(acceleration)(duration), MANOEUVRE_TIME)
    return real_min((acceleration * acceleration) * lasting, 1e4)


def wander_of(square: Real, duration: Real) -> Real:
    return square / ((duration * duration) * duration)


def raise_wander(monitor: Monitor, settings: CoreSettings, wander: Real) -> None:
    possible = real_min(wander, wander_within(settings, MANOEUVRE_TIME))
    monitor.wander = real_max(possible, monitor.wander)


def is_sound(sensor: SensorState) -> bool:
    return not sensor.standing.is_dropped and not is_wild(sensor.evidence)


def surprise_of(evidence: Evidence, sample: GatedSample) -> Surprise:
    variance = sample.predicted + sample.noise
    gain = sample.predicted / variance
    white = gain + (sample.white / variance) * noise_share(evidence, 0)
    turn, before = sample.residual.turn, evidence.latest.turn
    both = (vec3_square(turn) + vec3_square(before)) + 1e-24
    return Surprise(
        gain,
        vec3_square(turn) / variance,
        vec3_square(evidence.mean.turn) / (MEAN_SHARE * white),
        (2 * vec3_dot(turn, before)) / both,
    )


def adapt_wander(
    monitor: Monitor, settings: CoreSettings, found: Surprise, least: Real | float
) -> None:
    gain = real_flush(found.gain)
    heeded = real_min(LIKENESS_FADING * (1 - gain), LIKENESS_WEIGHT)
    size, drift = (real_min(each, LARGEST_SURPRISE) - 1 for each in (found.size, found.drift))
    by_size = (SIZE_STEP * (gain * gain)) * (size + heeded * found.likeness)
    growth = by_size + (DRIFT_STEP * real_min(gain, DRIFT_GAIN)) * drift
    factor = 1 + abs(growth)
    wander = monitor.wander * factor if growth > 0 else monitor.wander / factor
    monitor.wander = real_min(real_max(wander, least), wander_within(settings, MANOEUVRE_TIME))


def is_seconded(monitor: Monitor, evidence: Evidence, turn: Vec3) -> bool:
    before = evidence.latest.turn
    along = vec3_dot(turn, before)
    is_alike = along > 0 and 2 * (along * along) > vec3_square(turn) * vec3_square(before)
    return bool(evidence.streak > 0 and monitor.modes.idle > 0 and is_alike)


def find_manoeuvre(
    monitor: Monitor, settings: CoreSettings, sensor: int, sample: GatedSample
) -> Manoeuvre | None:
    state, turn = monitor.sensor[sensor], sample.residual.turn
    size, variance = vec3_square(turn), sample.predicted + sample.noise
    if size < UNEXPECTED * variance or state.standing.is_dropped:
        return None
    duration = real_max(real_min(state.age, unseen_time(monitor)), monitor.modes.idle)
    by_acceleration = (settings.gyro.max_acceleration * duration) * duration
    if duration < 1e-4 or real_sqrt(size) > by_acceleration + HIDDEN_SIGMAS * real_sqrt(variance):
        return None
    is_modest = size < real_max(HIDDEN_SIGMAS**2 * sample.noise, SLIGHT_ERROR)
    if is_trusted(monitor) and not is_modest and not is_seconded(monitor, state.evidence, turn):
        return None
    found = Manoeuvre(wander_of(size, duration), duration)
    raise_wander(monitor, settings, found.wander)
    return found


def calmest_wander(monitor: Monitor) -> Real:
    least = type(monitor.wander)(0)
    for sensor in monitor.sensor:
        if is_sound(sensor) and sensor.age < 1.5 * sensor.interval:
            wander = wander_of(sensor.evidence.noise, real_max(sensor.interval, 1e-3))
            hidden = real_flush(CALMEST * wander)
            least = real_min(hidden, least) if least > 0 else hidden
    return least


def refused_turn(monitor: Monitor) -> Real:
    largest, idle = type(monitor.wander)(0), monitor.modes.idle
    for sensor in monitor.sensor if idle > 0 else ():
        if sensor.evidence.streak > 0 and sensor.age < idle:
            largest = real_max(vec3_square(sensor.evidence.latest.turn), largest)
    return largest


def unseen_by(monitor: Monitor, i: int) -> Real:
    sensor = monitor.sensor[i]
    if not is_sound(sensor):
        return type(sensor.age)(LONGEST_UNSEEN)
    is_unused = sensor.evidence.streak > 0 or is_repeating(monitor.repetition[i])
    return real_max(sensor.age, monitor.modes.idle) if is_unused else sensor.age


def unseen_time(monitor: Monitor) -> Real:
    latest = fixing = type(monitor.wander)(LONGEST_UNSEEN)
    for i in range(WATCHED):
        age = unseen_by(monitor, i)
        fixing = real_min(age if is_tracker(i) else real_max(age, latest), fixing)
        latest = real_min(age, latest)
    return fixing

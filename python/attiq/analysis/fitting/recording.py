"""From a log and its settings to the sensors as the estimator would see them."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.analysis.fitting import declared, defects
from attiq.analysis.fitting.given import Given, Tables, rounded
from attiq.analysis.fitting.sensors import (
    LIKELY_BIAS,
    GyroRates,
    Indices,
    Kind,
    Sensors,
    Witness,
    lengths,
)
from attiq.core.arrays import Floats, Mask
from attiq.core.codes import Role
from attiq.core.errors import InputError
from attiq.core.time import NANOSECONDS_PER_SECOND
from attiq.engines.bridging import bridged
from attiq.log import Log
from attiq.orbit import Tle, located, magnetic_field, sunlight_anywhere
from attiq.settings import Settings

FEWEST_SAMPLES = 20
GRAVITY = 9.80665

_LARGEST_READING = 1e15
_SEEN_TURN = 0.1


@dataclass
class Stream:
    """One sensor's usable raw readings in time order, and what is wrong with them."""

    rows: Indices
    time: Floats
    readings: Floats
    malformed: int
    disordered: int
    noisy: int
    """Samples that are left out, since their own sigmas are far above the sensor's usual."""
    clipped: Mask = field(init=False)
    frozen: Mask = field(init=False)
    rail: float = np.inf

    def __post_init__(self) -> None:
        self.clipped, self.frozen = np.zeros((2, len(self.time)), dtype=np.bool_)


@dataclass(frozen=True)
class Recording:
    """`sensors` have the given calibration applied. `unused` says why one is not among them."""

    log: Log
    given: Given
    streams: dict[str, Stream]
    sensors: Sensors
    unused: dict[str, str]

    def rounding(self, name: str) -> float:
        """The sigma, in radians per axis, that the rounding of a witness's readings alone gives."""
        readings = self.streams[name].readings
        is_tracker = readings.shape[1] == 4
        size = np.median(
            lengths(readings - (0 if is_tracker else self.given.correction(name).offset))
        )
        return float((1 + is_tracker) * defects.rounding_step(readings) / size / np.sqrt(12))

    def reach_for(self, settings: Settings) -> Tables:
        """A longer gyro history, if the delays of `settings` need one."""
        tables = [*settings.table("vector").values(), *settings.table("tracker").values()]
        longest = max((abs(table.get("delay", 0.0)) for table in tables), default=0.0)
        if longest <= self.given.in_force.max_delay / NANOSECONDS_PER_SECOND:
            return {}
        period = float(np.median(self.sensors.gyro.steps)) if self.sensors.gyro else 0.0
        return {"estimator": {"max_delay": rounded(1.1 * longest + period, 2)}}


def _stream(log: Log, given: Given, name: str, key: str, left_out: Mask | bool = False) -> Stream:
    values, present = log.series[key], log.has_sample(key)
    if f"{name}_valid" in log.series:
        present &= log.series[f"{name}_valid"][:, 0] != 0
    usable = present & (np.abs(values) < _LARGEST_READING).all(axis=1)
    if name != "gyro":
        usable &= (np.abs(values) > 1 / _LARGEST_READING).any(axis=1)
    usable &= ~declared.is_refused(log, given.setup, name)
    is_noisy = usable & left_out
    rows = np.flatnonzero(usable & ~is_noisy)
    disordered = int(np.sum(np.diff(log.time[rows]) <= 0))
    seconds = log.seconds
    rows = rows[np.unique(seconds[rows], return_index=True)[1]]
    malformed = int(np.sum(present & ~usable))
    return Stream(rows, seconds[rows], values[rows], malformed, disordered, int(is_noisy.sum()))


def _references(log: Log, name: str, role: Role | None, rows: Indices, utc: int) -> Floats | None:
    if role is Role.DIRECTION and f"{name}_ref" in log.series:
        return log.series[f"{name}_ref"][rows]
    if role in (Role.FIELD, Role.SUN):
        time = (log.time[rows] + utc).astype("datetime64[ns]")
        position = log.series_or_blank("pos", 3)[rows]
        if role is Role.FIELD:
            return magnetic_field(time, position)
        light = sunlight_anywhere(time, position)
        return np.where(light.eclipsed[:, None], np.nan, light.direction)
    return None


def _kind(name: str, role: Role | None) -> Kind:
    if role is Role.GRAVITY:
        return Kind.GRAVITY
    return Kind.FIELD if name == "mag" or role in (Role.FIELD, Role.COMPASS) else Kind.DIRECTION


def _is_only_a_direction(reference: Floats) -> bool:
    """A reference that moves and keeps its length says nothing of the true length."""
    usable = reference[np.isfinite(reference).all(axis=1)]
    scatter = float(lengths(usable.std(axis=0))) if len(usable) else 0.0
    return scatter > 0 and bool(lengths(usable).std() < 1e-3 * scatter)


def _witness(log: Log, given: Given, name: str, stream: Stream) -> Witness:
    if name in log.tracker_names:
        axes = Rotation.from_quat(stream.readings).as_matrix()
        reference = np.broadcast_to(np.eye(3), axes.shape)
        raw = Witness(name, Kind.TRACKER, stream.time, axes, reference)
        return raw.corrected(given.correction(name))
    role = given.setup.roles.get(name)
    known = _references(log, name, role, stream.rows, given.setup.utc_offset)
    vectors = None if known is None else known[:, None]
    raw = Witness(name, _kind(name, role), stream.time, stream.readings[:, None], vectors)
    witness = raw.corrected(given.correction(name))
    if known is not None and _is_only_a_direction(known):
        witness = replace(witness, kind=Kind.DIRECTION)
    if witness.kind is Kind.DIRECTION:
        size = np.maximum(lengths(witness.measured), 1e-300)
        witness = replace(witness, measured=witness.measured / size[..., None])
    return witness


def has_reference(witness: Witness) -> Mask:
    if witness.reference is None:
        return np.ones(len(witness), dtype=np.bool_)
    size = lengths(witness.reference[:, 0])
    return np.asarray((size > 0) & (size < _LARGEST_READING))


def _should_have_moved(witness: Witness, gyro: GyroRates | None, start: int, stop: int) -> bool:
    part = witness[start + np.linspace(0, stop - start - 1, 200).astype(np.intp)]
    if part.reference is not None:
        direction = part.reference[:, 0] / lengths(part.reference)[:, :1]
        if np.nanmax(lengths(direction - direction[0]), initial=0) > _SEEN_TURN:
            return True
    if gyro is None:
        return False
    turn = gyro.angle_at(part.time)
    across = np.cross((turn - turn[0])[:, None], part.measured[0] / witness.strength)
    allowed = _SEEN_TURN + (LIKELY_BIAS if not defects.has_noise(witness.measured[:, 0]) else 0) * (
        part.time - part.time[0]
    )
    return bool(np.any(lengths(across).max(axis=1) > allowed))


def _has_moved(witness: Witness, start: float, end: float) -> bool:
    readings = witness.measured[(witness.time >= start) & (witness.time <= end), 0]
    if len(readings) < 2:
        return False
    return bool(np.median(lengths(readings - readings[0])) > _SEEN_TURN * witness.strength)


def _mark_frozen(
    streams: dict[str, Stream], gyro: GyroRates | None, candidates: dict[str, Witness]
) -> None:
    """A reading that stands still is frozen only if another sensor shows that the body turned."""
    for name, stream in streams.items():
        for start, stop in defects.long_repeats(stream.readings):
            if name in candidates:
                frozen = _should_have_moved(candidates[name], gyro, start, stop)
            else:
                during = stream.time[start], stream.time[stop - 1]
                frozen = name == "gyro" and defects.has_noise(stream.readings)
                frozen &= any(_has_moved(witness, *during) for witness in candidates.values())
            stream.frozen[start + 1 : stop] = frozen and not stream.clipped[start]


def _gyro(stream: Stream, given: Given) -> GyroRates:
    if given.table("gyro").get("increments"):
        steps = np.diff(stream.time)
        stream.readings = stream.readings / np.append(steps[0], steps)[:, None]
    stream.clipped, stream.rail = defects.clipped(stream.readings)
    size = np.abs(stream.readings).max(axis=1)
    is_spike = size > 100 * np.quantile(size, 0.995) + 1
    rate = given.correction("gyro").apply(np.where(is_spike[:, None], 0, stream.readings))
    sound = ~(defects.after_gap(stream.time) | stream.clipped | is_spike)
    sound[0] = False
    return GyroRates(stream.time, rate - given.bias, sound)


def _why_unused(name: str, stream: Stream, given: Given) -> str | None:
    if not given.table(name).get("enabled", True):
        return "the settings disable it"
    if len(stream.time) < FEWEST_SAMPLES:
        return f"it has only {len(stream.time)} usable samples"
    if name == "accel" and name not in given.setup.roles:
        return "it has no direction in the run's reference frame"
    return None


def series_of(log: Log) -> dict[str, str]:
    """Each sensor's key among the log's series."""
    keys = {name: name for name in ("gyro", *log.vector_names) if name in log.series}
    return keys | {name: f"{name}_q" for name in log.tracker_names}


def placed(log: Log, settings: Settings, utc_offset: int, tle: Tle | None) -> tuple[Log, Given]:
    """The log as an engine takes it, and the run's choices."""
    first_time = int(log.time[0]) if len(log) else None
    given = Given.of(log.widths | ({"pos": 3} if tle else {}), settings, utc_offset, first_time)
    factors = declared.sigma_factors(log, given.setup)
    return located(log, given.setup, tle), replace(given, sigma_factors=factors)


def witness_of(log: Log, given: Given, name: str) -> Witness:
    """With every usable sample, whether or not it has a reference."""
    return _witness(log, given, name, _stream(log, given, name, series_of(log)[name]))


def load(log: Log, settings: Settings, utc_offset: int = 0, tle: Tle | None = None) -> Recording:
    log, given = placed(log, settings, utc_offset, tle)
    streams = {
        name: _stream(log, given, name, key, declared.is_noisy(log, given.setup, name))
        for name, key in series_of(log).items()
    }
    reasons = {name: _why_unused(name, stream, given) for name, stream in streams.items()}
    unused = {name: reason for name, reason in reasons.items() if reason}
    streams = {name: stream for name, stream in streams.items() if name not in unused}
    if not streams:
        causes = "".join(f"; {name}: {reason}" for name, reason in unused.items())
        raise InputError(f"the log has no sensor with {FEWEST_SAMPLES} samples to judge{causes}")

    gyro = _gyro(streams["gyro"], given) if "gyro" in streams else None
    in_place = bridged(log, given.setup)
    candidates = {
        name: _witness(in_place, given, name, s) for name, s in streams.items() if name != "gyro"
    }
    for name in (name for name, witness in candidates.items() if witness.kind.has_length):
        streams[name].clipped, streams[name].rail = defects.clipped(streams[name].readings)
    _mark_frozen(streams, gyro, candidates)

    witnesses = {}
    for name, witness in candidates.items():
        sound = witness[~streams[name].frozen & ~streams[name].clipped & has_reference(witness)]
        if len(sound) < FEWEST_SAMPLES:
            unused[name] = "its samples are frozen, clipped or without a reference"
        elif sound.kind is Kind.GRAVITY and sound.strength < GRAVITY / 20:
            unused[name] = "it shows no gravity"
        else:
            witnesses[name] = sound
    gyro = gyro and replace(gyro, sound=gyro.sound & ~streams["gyro"].frozen)
    return Recording(log, given, streams, Sensors(gyro, witnesses), unused)

"""What is to be simulated: every key of a scenario, with its unit, limits and default."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from attiq.core.errors import SettingsError
from attiq.core.time import parse_utc
from attiq.core.units import ANGLES, DEGREE, LENGTHS, TIMES, angles_per, factors
from attiq.settings.inertia import inertia as read_inertia
from attiq.settings.keys import KEYS
from attiq.settings.schema import (
    Reader,
    any_table,
    check_table,
    is_list,
    list_of,
    matrix,
    number,
    one_of,
    several,
    switch,
    table_of,
    text,
)

Vector = tuple[float, ...]

RATES = angles_per(1)
FIELDS = factors("mag", "µT", "uT", "nT", "gauss")
EARTH_RADIUS = 6378137.0
EARTH_GM = 3.986004418e14
IDENTITY = (0.0, 0.0, 0.0, 1.0)


def _amount(units: Mapping[str, float] | None = None, low: float = 0, high: float = 1e9) -> Reader:
    return number(low, high, units)


def _per_axis(each: Reader) -> Reader:
    three = several(3, each)
    return lambda value, where: three(value if is_list(value) else [value] * 3, where)


def _drawn_vector(units: Mapping[str, float]) -> Reader:
    """A vector, or the length of one whose direction the seed chooses."""
    vector, length = several(3, _amount(units, low=-1e9)), _amount(units)
    return lambda value, where: (vector if is_list(value) else length)(value, where)


def magnitude(value: float | Vector) -> float:
    return math.hypot(*value) if isinstance(value, tuple) else value


def nonzero(count: int, *, normalise: bool) -> Reader:
    def read(value: Any, where: str) -> list[float]:
        parts = several(count, _amount(low=-1e9))(value, where)
        if (length := math.hypot(*parts)) < 1e-12:
            raise SettingsError(f"{where} must not be zero")
        return [part / (length if normalise else 1) for part in parts]

    return read


Seconds = Annotated[float, _amount(TIMES)]
Interval = Annotated[float, _amount(TIMES, low=1e-4, high=3600)]
Delay = Annotated[float, _amount(TIMES, low=-60, high=60)]
Angle = Annotated[float, _amount(ANGLES, high=math.pi)]
AnyAngle = Annotated[float | None, _amount(ANGLES, low=-2 * math.pi, high=2 * math.pi)]
Mounting = Annotated[Vector | None, nonzero(4, normalise=True)]
Matrix = Annotated[tuple[Vector, ...] | None, matrix(1e9)]
DrawnRate = Annotated[float | Vector, _drawn_vector(RATES)]
Rate = Annotated[float, _amount(RATES)]
Field = Annotated[float, _amount(FIELDS)]
Amount = Annotated[float, _amount()]
Triple = Annotated[Vector, several(3, _amount(low=-1e9))]
TimeConstant = Annotated[float, _amount(TIMES, low=1)]
MatrixSigma = Annotated[float, _amount(high=0.2)]


def _unread(value: Any, where: str) -> Any:
    """For a key whose units depend on another key."""
    return value


@dataclass(frozen=True)
class Orbit:
    altitude: Annotated[float, _amount(LENGTHS, low=1e5, high=4e8)] = 550e3
    inclination: Angle = 97 * DEGREE
    node: AnyAngle = None
    phase: AnyAngle = None
    epoch: Annotated[int, parse_utc] = parse_utc("2026-03-01", "epoch")

    @property
    def radius(self) -> float:
        return EARTH_RADIUS + self.altitude

    @property
    def period(self) -> float:
        return 2 * math.pi * math.sqrt(self.radius**3 / EARTH_GM)


@dataclass(frozen=True)
class Environment:
    field_sigma: Field = 0.0
    field_time: TimeConstant = 300.0
    density: Annotated[float, _amount(high=1e-6)] = 5e-13
    albedo: Annotated[Vector, several(2, _amount(high=1))] = (0.1, 0.6)


@dataclass(frozen=True)
class Body:
    inertia: Annotated[tuple[Vector, ...], read_inertia]
    inertia_sigma: Annotated[float, _amount(high=0.5)] = 0.0
    dipole_sigma: Amount = 0.0
    gravity_gradient: Annotated[bool, switch] = True
    drag_area: Amount = 0.0
    pressure_centre: Triple = (0.01, 0.01, 0.01)


@dataclass(frozen=True)
class Wheels:
    momentum: Triple = (0.0, 0.0, 0.0)
    noise: Amount = 0.0
    interval: Annotated[float | None, _amount(TIMES, low=1e-4, high=3600)] = None


@dataclass(frozen=True)
class Torquers:
    max_dipole: Amount = 0.2
    interval: Annotated[float, _amount(TIMES, low=0.1, high=600)] = 10.0
    damping_time: TimeConstant = 1000.0


@dataclass(frozen=True)
class Outage:
    start: Seconds
    duration: Seconds = math.inf


@dataclass(frozen=True)
class Gnss:
    interval: Interval = 1.0
    sigma: Annotated[float, _amount(LENGTHS, high=1e6)] = 10.0
    has_velocity: Annotated[bool, switch] = True
    velocity_sigma: Annotated[float, _amount(high=1e3)] = 0.1
    outage: Annotated[tuple[Outage, ...], list_of(table_of(Outage))] = ()


@dataclass(frozen=True)
class Motion:
    kind: Annotated[str, one_of("tumble", "nadir", "inertial", "sway", "slews", "sun")] = "tumble"
    rate: DrawnRate = DEGREE
    inertia_ratio: Annotated[float, _amount(low=0.01, high=2)] = 1.0
    period: Annotated[float, _amount(TIMES, low=1e-3)] = 150.0
    quaternion: Mounting = None
    slew_angle: Angle = 60 * DEGREE
    slew_time: TimeConstant = 120.0


@dataclass(frozen=True)
class Slew:
    start: Seconds
    duration: Seconds
    rate: DrawnRate
    ramp: Seconds = 0.0


@dataclass(frozen=True)
class GyroSensor:
    interval: Interval = 0.5
    angle_random_walk: Annotated[Vector, _per_axis(_amount(angles_per(0.5)))] = (2.9e-5,) * 3
    rate_random_walk: Annotated[Vector, _per_axis(_amount(angles_per(1.5)))] = (3.4e-8,) * 3
    angle_noise: Angle = 0.0
    bias: DrawnRate = 0.1 * DEGREE
    range: Annotated[float | None, _amount(RATES, low=1e-9)] = None
    increments: Annotated[bool, switch] = False
    mounting: Mounting = None
    matrix: Matrix = None
    bias_sigma: Rate = 0.0
    matrix_sigma: MatrixSigma = 0.0
    bias_instability: Rate = 0.0
    thermal_drift: DrawnRate = 0.0
    thermal_time: TimeConstant = 1000.0
    enabled: Annotated[bool, switch] = True


@dataclass(frozen=True)
class OffsetStep:
    start: Seconds
    size: Annotated[float | Vector, _drawn_vector(FIELDS)]


@dataclass(frozen=True)
class VectorSensor:
    source: Annotated[str, one_of("field", "sun", "random", "fixed")] = "random"
    direction: Annotated[Vector, nonzero(3, normalise=False)] = (0.0, 0.0, 1.0)
    interval: Interval = 2.0
    phase: Seconds = 0.0
    delay: Delay = 0.0
    sigma: Angle = DEGREE
    field_of_view: Angle = math.pi
    boresight: Annotated[Vector, nonzero(3, normalise=True)] = (0.0, 0.0, 1.0)
    mounting: Mounting = None
    matrix: Matrix = None
    offset: Annotated[Vector | None, several(3, _amount(low=-1e9))] = None
    noise: Field = 0.0
    offset_sigma: Field = 0.0
    offset_walk: Amount = 0.0
    offset_step: Annotated[tuple[OffsetStep, ...], list_of(table_of(OffsetStep))] = ()
    matrix_sigma: MatrixSigma = 0.0
    mounting_sigma: Angle = 0.0
    panel_field: Field = 0.0
    torquer_field: Field = 0.0

    @property
    def needs_orbit(self) -> bool:
        return self.source in ("field", "sun")


@dataclass(frozen=True)
class Tracker:
    interval: Interval = 1.0
    phase: Seconds = 0.0
    delay: Delay = 0.0
    sigma: Annotated[Vector, _per_axis(_amount(ANGLES, high=math.pi))] = (1e-4,) * 3
    keep_out: Annotated[float | None, _amount(ANGLES, high=math.pi)] = None
    mounting: Mounting = None
    mounting_sigma: Angle = 0.0
    max_rate: Annotated[float | None, _amount(RATES)] = None
    blind_share: Annotated[float, _amount(high=0.99)] = 0.0
    blind_time: TimeConstant = 300.0


@dataclass(frozen=True)
class Photodiode:
    normal: Annotated[Vector, nonzero(3, normalise=True)]
    interval: Interval = 1.0
    phase: Seconds = 0.0
    full_scale: Annotated[float, _amount(low=1e-9)] = 1.0
    offset: Annotated[float, _amount(low=-1e9)] = 0.0
    sigma: Annotated[float, _amount(high=1)] = 0.01
    field_of_view: Annotated[float, _amount(ANGLES, low=0.01, high=math.pi / 2)] = math.pi / 2
    calibration_sigma: MatrixSigma = 0.0


@dataclass(frozen=True)
class Fault:
    """`read_fault` settles the keys that depend on its kind and its sensor."""

    kind: Annotated[str, text]
    sensor: Annotated[str | None, text] = None
    start: Seconds = 0.0
    duration: Seconds = math.inf
    fraction: Annotated[float, _amount(high=1)] = 1.0
    size: Annotated[float, _unread] = 0.0
    spell: TimeConstant = 0.0
    period: Annotated[float, _amount(TIMES, low=1e-3)] = 0.0
    value: Annotated[Vector | None, _unread] = None


def _read_vector(value: Any, where: str) -> VectorSensor:
    by_name = {"vector.mag": "field", "vector.sun": "sun"}.get(where, "random")
    source = "fixed" if "direction" in any_table(value, where) else by_name
    in_place_of_sigma = {"sigma": 0} if "noise" in value else {}
    return table_of(VectorSensor)({"source": source, **in_place_of_sigma, **value}, where)


def _read_gyro(value: Any, where: str) -> GyroSensor:
    in_place_of_bias = {"bias": 0} if "bias_sigma" in any_table(value, where) else {}
    return table_of(GyroSensor)({**in_place_of_bias, **value}, where)


def _read_motion(value: Any, where: str) -> Motion:
    period = {"period": 600} if table_of(Motion)(value, where).kind == "slews" else {}
    return table_of(Motion)({**period, **value}, where)


def _read_settings(value: Any, where: str) -> Mapping[str, Any]:
    return check_table(value, KEYS, where)


def _by_name(read: Reader) -> Reader:
    def read_all(value: Any, where: str) -> dict[str, Any]:
        for name in any_table(value, where):
            reserved = re.fullmatch(r"gyro|pos|true|time|scored|.*_(ref|valid|q)", str(name))
            if reserved or not re.fullmatch(r"[a-z][a-z0-9_]*", str(name)):
                reason = "is reserved" if reserved else "must be lower-case letters, digits and _"
                raise SettingsError(f"{where}.{name}: that name {reason}")
        return {name: read(item, f"{where}.{name}") for name, item in value.items()}

    return read_all


@dataclass(frozen=True)
class Scenario:
    """A checked scenario in SI units. Make one with `load_scenario`."""

    duration: Annotated[float, _unread] = 0.0
    references: Annotated[str, one_of("position", "vectors", "none")] = "position"
    orbit: Annotated[Orbit, table_of(Orbit)] = Orbit()
    motion: Annotated[Motion, _read_motion] = Motion()
    slew: Annotated[tuple[Slew, ...], list_of(table_of(Slew))] = ()
    gyro: Annotated[GyroSensor, _read_gyro] = GyroSensor()
    vector: Annotated[Mapping[str, VectorSensor], _by_name(_read_vector)] = field(
        default_factory=dict
    )
    tracker: Annotated[Mapping[str, Tracker], _by_name(table_of(Tracker))] = field(
        default_factory=dict
    )
    fault: Annotated[tuple[Fault, ...], _unread] = ()
    settings: Annotated[Mapping[str, Any], _read_settings] = field(default_factory=dict)
    campaign: Annotated[Mapping[str, Any], any_table] = field(default_factory=dict)
    environment: Annotated[Environment, table_of(Environment)] = Environment()
    body: Annotated[Body | None, table_of(Body)] = None
    wheels: Annotated[Wheels, table_of(Wheels)] = Wheels()
    torquers: Annotated[Torquers | None, table_of(Torquers)] = None
    gnss: Annotated[Gnss | None, table_of(Gnss)] = None
    photodiode: Annotated[Mapping[str, Photodiode], _by_name(table_of(Photodiode))] = field(
        default_factory=dict
    )

    @property
    def sensors(self) -> list[VectorSensor | Tracker | Photodiode]:
        return [*self.vector.values(), *self.tracker.values(), *self.photodiode.values()]

    def series_of(self, name: str) -> str:
        """The key of a sensor's samples in the log."""
        return name + ("_q" if name in self.tracker else "_light" * (name in self.photodiode))

    @property
    def located(self) -> list[str]:
        """The sensors with whose samples the log gives the position."""
        names = [name for name, vector in self.vector.items() if vector.needs_orbit]
        return [*names, *self.photodiode] if self.references == "position" else []

    @property
    def has_position(self) -> bool:
        """The torques on a body depend on where it is, as the field and the Sun do."""
        is_wanted = self.body is not None or self.gnss is not None
        return bool(self.located) or (is_wanted and self.references == "position")

    @property
    def has_wheels(self) -> bool:
        points = self.body is not None and not self.is_free_body
        return points or any(self.wheels.momentum) or self.wheels.noise > 0

    @property
    def wheel_interval(self) -> float:
        return self.wheels.interval or self.gyro.interval

    @property
    def is_free_body(self) -> bool:
        """Whether the attitude follows from the torques, and is not given in closed form."""
        return self.body is not None and self.motion.kind == "tumble"

    @property
    def start(self) -> int:
        """The first time stamp: Unix time where anything depends on the date, and else zero."""
        is_modelled = any(sensor.needs_orbit for sensor in self.vector.values())
        dated = self.body or self.gnss or self.photodiode or is_modelled
        return self.orbit.epoch if dated else 0

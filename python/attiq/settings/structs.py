"""The settings structs of the C headers, member for member and in stored order.

This is the one place where a setting is declared: its type, its stored kind and range, its default
and its table. The validator, the blob, the exported C and the report all follow from it.
"""

import math
from dataclasses import dataclass
from typing import Annotated

from attiq.core.codes import FilterKind, Frame, GainRule, Rank, Role
from attiq.core.fields import (
    AMOUNT,
    BOUNDED,
    DELAY,
    FRACTION,
    NOT_STORED,
    POSITIVE,
    RATE,
    REAL,
    SWITCH,
    TIME,
    UNIT,
    choice,
)
from attiq.core.record import Layout, record_write
from attiq.core.types import (
    PHOTODIODES,
    TRACKERS,
    UNKNOWN_SIGMA,
    VECTORS,
    Mat3,
    Quat,
    Real,
    RealType,
    Vec3,
)
from attiq.settings.declaration import Derived, Key, Struct, filled
from attiq.settings.inertia import NO_INERTIA, inertia
from attiq.settings.schema import direction, number


@dataclass(frozen=True)
class Gain:
    rule: Annotated[GainRule, choice(max(GainRule)), Derived("statistical")]
    fixed: Annotated[Real, FRACTION, Derived(0.1)]


@dataclass(frozen=True)
class FilterSettings:
    kind: Annotated[FilterKind, choice(max(FilterKind)), Derived("qkf")]
    gain: Gain
    adaptive: Annotated[bool, SWITCH, Key(False)]


@dataclass(frozen=True)
class Prior:
    quaternion: Annotated[Quat, UNIT, Key((0, 0, 0, 1))]
    sigma: Annotated[Real, AMOUNT, Key(UNKNOWN_SIGMA)]
    bias: Annotated[Vec3, RATE, Key((0, 0, 0))]
    bias_sigma: Annotated[Vec3, AMOUNT, Key(0.01, "gyro")]


@dataclass(frozen=True)
class Calibration:
    matrix: Annotated[Mat3, BOUNDED, Key(((1, 0, 0), (0, 1, 0), (0, 0, 1)))]
    offset: Annotated[Vec3, BOUNDED, Key((0, 0, 0))]


@dataclass(frozen=True)
class GyroNoise:
    angle_random_walk: Annotated[Vec3, AMOUNT, Key(3e-4)]
    rate_random_walk: Annotated[Vec3, AMOUNT, Key(3e-6)]
    angle_noise: Annotated[Real, AMOUNT, Key(0)]
    scale_sigma: Annotated[Real, AMOUNT, Key(0)]


@dataclass(frozen=True)
class GyroSettings:
    calibration: Calibration
    noise: GyroNoise
    range: Annotated[Real, POSITIVE, Key(35)]
    max_acceleration: Annotated[Real, POSITIVE, Key(0.01)]
    increments: Annotated[bool, SWITCH, Key(False)]
    matrix_sigma: Annotated[Real, FRACTION.since(2), Key(0)]


@dataclass(frozen=True)
class SensorSettings:
    delay: Annotated[int, DELAY, Key(0)]
    gate: Annotated[Real, POSITIVE, Key(5)]
    enabled: Annotated[bool, SWITCH, Key(True)]
    rank: Annotated[Rank, choice(max(Rank)).since(2), Key("usual")]


@dataclass(frozen=True)
class VectorSettings:
    sensor: SensorSettings
    calibration: Calibration
    sigma: Annotated[Real, POSITIVE, Key(0.02)]
    role: Annotated[Role, choice(max(Role)), Key("direction")]
    noise: Annotated[Real, AMOUNT.since(2), Key(0)]
    offset_sigma: Annotated[Real, AMOUNT.since(2), Key(0)]
    offset_walk: Annotated[Real, FRACTION.since(2), Key(0)]
    matrix_sigma: Annotated[Real, FRACTION.since(2), Key(0)]
    mounting_sigma: Annotated[Real, FRACTION.since(2), Key(0)]


@dataclass(frozen=True)
class TrackerSettings:
    sensor: SensorSettings
    mounting: Annotated[Quat, UNIT, Key((0, 0, 0, 1))]
    sigma: Annotated[Vec3, POSITIVE, Key(5e-4)]
    mounting_sigma: Annotated[Real, FRACTION.since(2), Key(0)]


@dataclass(frozen=True)
class BodySettings:
    inertia: Annotated[Mat3, BOUNDED.since(2), Key(NO_INERTIA, read=inertia)]
    dipole: Annotated[Vec3, RATE.since(2), Key((0, 0, 0))]
    inertia_sigma: Annotated[Real, FRACTION.since(2), Key(0)]
    dipole_sigma: Annotated[Real, AMOUNT.since(2), Key(0)]
    torque_noise: Annotated[Real, AMOUNT.since(2), Key(0)]
    has_wheels: Annotated[bool, SWITCH.since(2), Key(False)]


@dataclass(frozen=True)
class PhotodiodeSettings:
    normal: Annotated[Vec3, RATE.since(2), Key((0, 0, 0), read=direction)]
    full_scale: Annotated[Real, REAL.since(2), Key(1, read=number(1e-11, 1e12))]
    offset: Annotated[Real, REAL.since(2), Key(0, read=number(-1e12, 1e12))]
    sigma: Annotated[Real, FRACTION.since(2), Key(0.02, read=number(1e-6, 1))]
    field_of_view: Annotated[Real, AMOUNT.since(2), Key(0, read=number(0, math.pi / 2 + 0.01))]
    calibration_sigma: Annotated[Real, FRACTION.since(2), Key(0)]


@dataclass(frozen=True)
class PhotodiodeArray:
    sensor: SensorSettings
    albedo: Annotated[Real, FRACTION.since(2), Key(0.3)]
    albedo_sigma: Annotated[Real, FRACTION.since(2), Key(0.1)]
    each: Annotated[list[PhotodiodeSettings], Struct("photodiode", PHOTODIODES)]


@dataclass
class CoreSettings:
    """`attiq_settings`. Its own keys are in `[estimator]`."""

    filter: Annotated[FilterSettings, Struct("filter")]
    initial: Annotated[Prior, Struct("initial")]
    has_initial_attitude: Annotated[bool, SWITCH, Derived(False)]
    max_delay: Annotated[int, DELAY, Key(0.5, read=number(0, 1000))]
    utc_offset: Annotated[int, TIME, Derived(0)]
    max_sigma: Annotated[Real, POSITIVE, Key(0.1)]
    coast_after: Annotated[Real, POSITIVE, Key(12)]
    covariance_interval: Annotated[Real, AMOUNT, Key(0.5)]
    gyro: Annotated[GyroSettings, Struct("gyro")]
    vector: Annotated[list[VectorSettings], Struct("vector", VECTORS)]
    tracker: Annotated[list[TrackerSettings], Struct("tracker", TRACKERS)]
    field_sigma: Annotated[Real, AMOUNT.since(2), Key(0)]
    field_time: Annotated[Real, AMOUNT.since(2), Key(0)]
    body: Annotated[BodySettings, Struct("body")]
    photodiodes: Annotated[PhotodiodeArray, NOT_STORED, Struct("photodiodes")]


@dataclass
class WithPhotodiodes:
    """Settings that have any are a second variant of the record."""

    plain: CoreSettings
    photodiodes: PhotodiodeArray


@dataclass(frozen=True)
class AhrsSettings:
    """`attiq_ahrs_settings`, in `[ahrs]`. `attiq_ahrs_check_settings` sets the narrower limits."""

    frame: Annotated[Frame, choice(max(Frame)), Key("enu")]
    declination: Annotated[Real, RATE, Key(0, read=number(-math.pi, math.pi))]
    interval: Annotated[int, DELAY, Key(0.2, read=number(0, 1))]
    gravity_time: Annotated[Real, POSITIVE, Key(1.5, read=number(0.01, 100))]
    gravity_noise: Annotated[Real, POSITIVE, Key(0.004)]
    speed_change: Annotated[Real, POSITIVE, Key(15)]
    field_noise: Annotated[Real, POSITIVE, Key(0.025)]
    offset_sigma: Annotated[Real, AMOUNT, Key(0.3, read=number(0, 10))]
    lag_sigma: Annotated[Real, FRACTION, Key(0.02)]
    rest_rate: Annotated[Real, FRACTION, Key(0.015)]

    @property
    def real(self) -> RealType:
        return type(self.gravity_time)


# The structs that no other holds, by the table of their own keys.
ROOTS: dict[str, type] = {"estimator": CoreSettings, "ahrs": AhrsSettings}


def default_settings(real: RealType) -> CoreSettings:
    return filled(CoreSettings, real, {}, {})


def ahrs_default_settings(real: RealType) -> AhrsSettings:
    return filled(AhrsSettings, real, {}, {})


def uses_front_end(settings: CoreSettings) -> bool:
    return any(vector.role in (Role.GRAVITY, Role.COMPASS) for vector in settings.vector)


def has_normal(photodiode: PhotodiodeSettings) -> bool:
    return any(photodiode.normal)


def settings_layout(real: RealType, *, with_photodiodes: bool = False) -> Layout:
    return Layout(b"ATQS", 2, real, int(with_photodiodes))


def settings_record(settings: CoreSettings) -> tuple[Layout, CoreSettings | WithPhotodiodes]:
    has_any = any(map(has_normal, settings.photodiodes.each))
    layout = settings_layout(type(settings.max_sigma), with_photodiodes=has_any)
    return layout, WithPhotodiodes(settings, settings.photodiodes) if has_any else settings


def ahrs_settings_layout(real: RealType) -> Layout:
    return Layout(b"ATQA", 1, real)


def save_settings(settings: CoreSettings) -> bytes:
    return record_write(*settings_record(settings))


def ahrs_save_settings(settings: AhrsSettings) -> bytes:
    """What the blob for an accelerometer begins with."""
    return record_write(ahrs_settings_layout(settings.real), settings)

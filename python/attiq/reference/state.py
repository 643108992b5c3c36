"""The estimator's state, as `attiq/state.h` declares it."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from attiq.core.codes import Cause, Mode
from attiq.core.fields import (
    AMOUNT,
    BOUNDED,
    FRACTION,
    NOT_STORED,
    REAL,
    SWITCH,
    TIME,
    WORD,
    byte,
    choice,
)
from attiq.core.types import Real, RealType, Vec3
from attiq.reference.body_state import Body, Pulse
from attiq.reference.filters.filter import FilterState, Marginals
from attiq.reference.learnt_state import Learnt
from attiq.reference.light_state import Light
from attiq.reference.math.vector import vec3_zero
from attiq.reference.sensor_report import SensorReport
from attiq.settings.structs import CoreSettings

HISTORY_SLOTS = 16


class Span(NamedTuple):
    angle: Vec3
    duration: Real


@dataclass
class History:
    open: Annotated[Span, REAL]
    closed: Annotated[list[Span], REAL]
    slot_duration: Annotated[Real, NOT_STORED]
    newest: Annotated[int, choice(HISTORY_SLOTS - 1)] = 0


@dataclass
class Clock:
    now: Annotated[int, TIME] = 0
    stray: Annotated[int, TIME] = 0
    strays: Annotated[int, WORD] = 0
    started: Annotated[bool, SWITCH] = False
    is_restored: Annotated[bool, NOT_STORED] = False


@dataclass
class GyroState:
    stamp: Annotated[int, TIME]
    rate: Annotated[Vec3, REAL]
    period: Annotated[Real, AMOUNT]
    silence: Annotated[Real, AMOUNT]
    clipped: Annotated[Real, AMOUNT]
    refused: Annotated[int, WORD]
    offset: Annotated[Vec3, BOUNDED.since(2)]
    reading: Annotated[Real, REAL.since(2)]
    bias_variance: Annotated[Real, NOT_STORED]
    """A checkpoint holds it further on."""


@dataclass
class Pending:
    span: Annotated[Span, REAL]
    samples: Annotated[int, WORD] = 0


class Residual(NamedTuple):
    turn: Vec3
    strength: Real


@dataclass
class Evidence:
    latest: Annotated[Residual, BOUNDED.since(2)]
    mean: Annotated[Residual, REAL.since(2)]
    noise: Annotated[Real, REAL.since(2)]
    excess: Annotated[Real, BOUNDED.since(2)]
    onset: Annotated[Real, AMOUNT.since(2)]
    streak: Annotated[int, byte().since(2)] = 0
    erratic: Annotated[int, byte().since(2)] = 0
    strays: Annotated[int, byte().since(2)] = 0
    has_returned: Annotated[bool, SWITCH.since(2)] = False


@dataclass
class Standing:
    error: Annotated[Real, AMOUNT.since(2)]
    cause: Annotated[int, byte(Cause.DISPUTED).since(2)] = 0
    probation: Annotated[int, byte().since(2)] = 0
    is_dropped: Annotated[bool, SWITCH.since(2)] = False


@dataclass(kw_only=True)
class SensorState:
    report: SensorReport
    age: Annotated[Real, BOUNDED]
    mean_normalised: Annotated[tuple[()], REAL.retired(2, count=1)] = ()
    peak_innovation: Annotated[tuple[()], AMOUNT.retired(2, count=1)] = ()
    outliers: Annotated[tuple[()], WORD.retired(2, count=1)] = ()
    interval: Annotated[Real, BOUNDED.since(2)]
    evidence: Evidence
    standing: Standing


@dataclass(kw_only=True)
class Repetition:
    body: Annotated[tuple[()], BOUNDED.retired(2, count=3)] = ()
    fingerprint: Annotated[int, WORD.since(2)] = 0
    reference: Annotated[Vec3, BOUNDED]
    expected: Annotated[Vec3, REAL]
    duration: Annotated[Real, BOUNDED]
    frozen: Annotated[bool, SWITCH] = False
    has_moved: Annotated[bool, SWITCH.since(2)] = False
    changes: Annotated[int, byte().since(2)] = 0
    has_sigmas: Annotated[bool, SWITCH.since(2)] = False


@dataclass(kw_only=True)
class LaterRepetition(Repetition):
    """Of a tracker or the photodiodes. Version 1 has none."""

    body: Annotated[tuple[()], NOT_STORED] = ()
    reference: Annotated[Vec3, BOUNDED.since(2)]
    expected: Annotated[Vec3, REAL.since(2)]
    duration: Annotated[Real, BOUNDED.since(2)]
    frozen: Annotated[bool, SWITCH.since(2)] = False


@dataclass
class GyroWatch:
    rate: Annotated[Vec3, REAL.since(2)]
    change: Annotated[Vec3, REAL.since(2)]
    duration: Annotated[Real, REAL.since(2)]
    spike: Annotated[Real, AMOUNT.since(2)]
    added_noise: Annotated[Real, FRACTION.since(2)]
    pulse: Pulse


@dataclass
class PositionWatch:
    stamp: Annotated[int, TIME.since(2)]
    position: Annotated[Vec3, REAL.since(2)]
    speed: Annotated[Real, BOUNDED.since(2)]


@dataclass
class Doubt:
    lasting: Annotated[Real, AMOUNT.since(2)]
    disputed: Annotated[Real, AMOUNT.since(2)]
    held: Annotated[Real, AMOUNT.since(2)]


@dataclass(kw_only=True)
class Modes:
    lost_at: Annotated[tuple[()], TIME.retired(2, count=1)] = ()
    last_reference: Annotated[Vec3, BOUNDED]
    reference_turn: Annotated[Real, AMOUNT]
    idle: Annotated[Real, BOUNDED]
    mode: Annotated[int, choice(max(Mode))] = Mode.UNINITIALISED
    measurements: Annotated[int, WORD] = 0
    agreements: Annotated[int, WORD] = 0
    attempts: Annotated[int, WORD] = 0
    is_fixed: Annotated[bool, SWITCH] = False
    was_trusted: Annotated[bool, SWITCH.since(2)] = False
    is_newly_lost: Annotated[bool, SWITCH.since(2)] = False


@dataclass
class Motion:
    gyro: GyroState
    pending: Pending
    history: History
    gyro_bias: Vec3


@dataclass
class Monitor:
    clock: Clock
    modes: Modes
    flags: int
    sensor: list[SensorState]
    repetition: list[Repetition]
    gain: list[Real]
    gyro: GyroWatch
    wander: Real
    position: PositionWatch
    doubt: Doubt


@dataclass
class Estimator:
    settings: CoreSettings
    motion: Motion
    covariance: Marginals
    monitor: Monitor
    filter: FilterState
    learnt: Learnt
    body: Body
    light: Light
    blocks: int = 0
    carrier: int = 0

    @property
    def real(self) -> RealType:
        return type(self.settings.max_sigma)


def empty_span(like: Real) -> Span:
    return Span(vec3_zero(like), type(like)(0))

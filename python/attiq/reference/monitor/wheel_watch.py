"""The wheels' samples against what wheels can do."""

from typing import NamedTuple

from attiq.core.codes import Cause
from attiq.core.types import Vec3
from attiq.reference.body_state import Pulse, Wheels
from attiq.reference.math.counts import count_down, count_up
from attiq.reference.math.vector import vec3_square
from attiq.reference.monitor.frozen import CHANGES_OF_NOISE
from attiq.reference.monitor.gyro_watch import possible_change
from attiq.reference.monitor.pulse import has_stopped, note_pulse
from attiq.settings.structs import GyroSettings

NOTABLE_LEAP = 1e-6
ROUNDING = 1e-12
LINE_SAMPLES = 2
CALM_SAMPLES = 8


class WheelSample(NamedTuple):
    spin: Vec3
    is_unexpected: bool


def suspect(pulse: Pulse, cause: Cause, samples: int) -> None:
    if samples >= pulse.probation:
        pulse.cause, pulse.probation = int(cause), samples


def is_held_frozen(pulse: Pulse) -> bool:
    return pulse.probation > 0 and pulse.cause == Cause.FROZEN


def has_frozen(wheels: Wheels, sample: WheelSample) -> bool:
    size = vec3_square(sample.spin)
    repeats = wheels.period > 0 and vec3_square(wheels.torque) <= 0
    is_odd = sample.is_unexpected or (size > 0 and wheels.pulse.unrest == 0)
    was_moving = wheels.changes >= CHANGES_OF_NOISE and vec3_square(wheels.miss) > ROUNDING * size
    wheels.changes = 0 if repeats else count_up(wheels.changes, CHANGES_OF_NOISE)
    return bool(repeats and (is_held_frozen(wheels.pulse) or (was_moving and is_odd)))


def watch_wheels(wheels: Wheels, settings: GyroSettings, sample: WheelSample) -> None:
    pulse, spin = wheels.pulse, sample.spin
    possible = possible_change(settings, wheels.period + wheels.period)
    is_frozen = has_frozen(wheels, sample)
    note_pulse(pulse, (spin.x + spin.y) + spin.z, ROUNDING * vec3_square(spin))
    pulse.probation = count_down(pulse.probation)
    if is_frozen or has_stopped(pulse):
        pulse.probation = 0
        suspect(pulse, Cause.FROZEN, LINE_SAMPLES)
    elif vec3_square(wheels.miss) > possible * possible:
        suspect(pulse, Cause.WILD, CALM_SAMPLES)
    elif is_held_frozen(pulse) and vec3_square(wheels.miss) < NOTABLE_LEAP:
        pulse.probation = 0

"""Finds a gyro or a tachometer whose noise has stopped."""

from attiq.core.types import Real
from attiq.reference.body_state import Pulse
from attiq.reference.math.counts import count_down, count_up
from attiq.reference.math.scalar import real_flush

REPEATS_OF_FROZEN = 4
UNREST_OF_NOISE = 16


def has_stopped(pulse: Pulse) -> bool:
    return pulse.repeats >= REPEATS_OF_FROZEN


def note_pulse(pulse: Pulse, reading: Real, least: Real) -> None:
    first = real_flush(reading - pulse.reading[0])
    second = first - pulse.reading[1]
    if abs(first) <= 0:
        if pulse.unrest >= UNREST_OF_NOISE:
            pulse.repeats = count_up(pulse.repeats, 2 * REPEATS_OF_FROZEN)
        else:
            pulse.unrest = 0
        return
    if pulse.repeats > 0 and not has_stopped(pulse):
        pulse.unrest = 0
    wavers = second * pulse.reading[2] < -least
    pulse.unrest = (
        count_up(pulse.unrest, 2 * UNREST_OF_NOISE) if wavers else count_down(pulse.unrest)
    )
    pulse.repeats, pulse.reading = 0, [reading, first, second]

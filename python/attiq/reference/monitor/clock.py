"""Whether time stamps are in sequence, and when a run of strays means that the clock was set."""

from attiq.reference.math.scalar import WORD, time_between
from attiq.reference.state import Clock

LONGEST_STEP = 3_600_000_000_000
STRAYS_TO_FOLLOW = 3


def is_in_sequence(step: int) -> bool:
    return 0 < step <= LONGEST_STEP


def is_now(clock: Clock, stamp: int) -> bool:
    return clock.started and stamp == clock.now


def clock_set(clock: Clock, now: int) -> None:
    clock.now, clock.strays, clock.is_restored = now, 0, False


def clock_note_lead(clock: Clock, stamp: int) -> None:
    clock.stray, clock.strays = stamp, 1


def clock_note_stray(clock: Clock, stamp: int) -> bool:
    if clock.strays > 0 and stamp == clock.stray:
        return False
    continues = clock.strays > 0 and is_in_sequence(time_between(clock.stray, stamp))
    clock.strays = (clock.strays + 1) & WORD if continues else 1
    clock.stray = stamp
    return clock.strays >= STRAYS_TO_FOLLOW

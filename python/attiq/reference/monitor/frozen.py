"""Finds a sensor whose reading stays the same, to the bit, though it should have moved."""

import sys
from functools import reduce
from typing import NamedTuple

from attiq.core.types import Real, Vec3
from attiq.reference.math.counts import count_up
from attiq.reference.math.scalar import WORD, real_flush, real_sqrt
from attiq.reference.math.vector import (
    vec3_add_scaled,
    vec3_cross,
    vec3_flush,
    vec3_square,
    vec3_subtract,
    vec3_zero,
)
from attiq.reference.monitor.coverage import DISTINCT
from attiq.reference.solvers.solvers import Pair
from attiq.reference.state import Repetition

CHANGES_OF_NOISE = 16
LONGEST_COMPARISON = 60
LARGEST_SWEEP = 0.25
STILL_REPEATING = 1e-3


class MotionSince(NamedTuple):
    elapsed: Real
    rate: Vec3
    rate_sigma: Real


def is_repeating(repetition: Repetition) -> bool:
    return repetition.frozen or (
        repetition.changes >= CHANGES_OF_NOISE and bool(repetition.duration > 0)
    )


def mixed(fingerprint: int, part: Real) -> int:
    bits = int.from_bytes(real_flush(part).tobytes(), sys.byteorder)
    return (fingerprint * 0x9E3779B1 + (bits ^ bits >> 32)) & WORD


def begin_comparison(repetition: Repetition, reference: Vec3, duration: float) -> None:
    repetition.reference, repetition.expected = vec3_flush(reference), vec3_zero(reference.x)
    repetition.duration = type(reference.x)(duration)


def note_reading(repetition: Repetition, unit: Pair) -> bool:
    fingerprint = reduce(mixed, unit.body, 1)
    if fingerprint == repetition.fingerprint:
        return False
    repetition.fingerprint, repetition.frozen = fingerprint, False
    repetition.changes = (
        0 if repetition.duration > 0 else count_up(repetition.changes, CHANGES_OF_NOISE)
    )
    moved = vec3_subtract(vec3_flush(unit.reference), repetition.reference)
    repetition.has_moved = bool(vec3_square(moved) > DISTINCT)
    begin_comparison(repetition, unit.reference, 0)
    return True


def note_repeat(repetition: Repetition, unit: Pair, sigma: Real, motion: MotionSince) -> None:
    if repetition.frozen:
        return
    is_attitude = vec3_square(unit.reference) <= 0
    sweep = motion.rate if is_attitude else vec3_cross(motion.rate, vec3_flush(unit.body))
    repetition.expected = vec3_flush(vec3_add_scaled(repetition.expected, sweep, motion.elapsed))
    repetition.duration += motion.elapsed
    by_body = real_sqrt(vec3_square(repetition.expected))
    by_reference = real_sqrt(
        vec3_square(vec3_subtract(vec3_flush(unit.reference), repetition.reference))
    )
    tolerance = 4 * (sigma + motion.rate_sigma * repetition.duration) + 0.05 * by_body
    repetition.frozen = bool(
        motion.elapsed <= LONGEST_COMPARISON and abs(by_body - by_reference) > tolerance
    )
    if repetition.duration > LONGEST_COMPARISON or by_reference > LARGEST_SWEEP:
        begin_comparison(repetition, unit.reference, STILL_REPEATING)

"""Whether the measurements so far can have fixed all three axes."""

from attiq.core.types import Real
from attiq.reference.filters.observation import Observation
from attiq.reference.math.scalar import real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.vector import vec3_cross, vec3_flush, vec3_square
from attiq.reference.state import Modes

DISTINCT = 0.03
PROBATION_TURN = 4.5
BARELY_BEGUN = 0.05
FADING = 2
RECENT = 60
SETBACK = 2


def note_coverage(modes: Modes, measurement: Observation, is_white: bool) -> Real:
    """Returns the factor by which a filter on probation should widen its covariance."""
    real = type(modes.idle)
    if measurement.is_local:
        modes.reference_turn = real(PROBATION_TURN)
        return real(1)
    if measurement.rank == 3:
        modes.is_fixed = True
        return real(1)
    reference = vec3_flush(measurement.pair.reference)
    apart = vec3_square(vec3_cross(modes.last_reference, reference))
    step = real_flush(real_sqrt(apart))
    modes.last_reference = reference
    is_second = apart >= DISTINCT
    modes.is_fixed = bool(is_second and modes.idle < RECENT and modes.reference_turn < BARELY_BEGUN)
    if is_white or is_second:
        modes.reference_turn = real_min(modes.reference_turn + step, PROBATION_TURN)
    elif modes.reference_turn > BARELY_BEGUN:
        modes.reference_turn = real_max(modes.reference_turn - SETBACK * step, BARELY_BEGUN)
    return real(1) if modes.is_fixed else 1 + FADING * step

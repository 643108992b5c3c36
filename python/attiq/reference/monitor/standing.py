"""What the disputes so far have found of a sensor, and how it is forgiven."""

from attiq.core.codes import Cause
from attiq.core.types import Real
from attiq.reference.math.counts import count_down, faded
from attiq.reference.state import Standing

SAMPLES_TO_FORGIVE = 32
FORGETTING_TIME = 200


def is_accused(standing: Standing) -> bool:
    return standing.probation > 0


def is_accused_of(standing: Standing, *causes: Cause) -> bool:
    return is_accused(standing) and standing.cause in causes


def fails_model(standing: Standing) -> bool:
    return is_accused_of(standing, Cause.POSITION, Cause.STRENGTH)


def is_convicted(standing: Standing) -> bool:
    return fails_model(standing) or is_accused_of(standing, Cause.OUTVOTED)


def accuse(standing: Standing, cause: Cause) -> None:
    if not fails_model(standing) or cause == Cause.POSITION:
        standing.cause = int(cause)
    standing.probation = SAMPLES_TO_FORGIVE


def forgive(standing: Standing, interval: Real) -> None:
    standing.error = faded(standing.error, interval, FORGETTING_TIME)
    standing.probation = count_down(standing.probation)
    standing.is_dropped = standing.is_dropped and is_accused(standing)

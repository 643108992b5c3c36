"""`attiq_sensor_report`."""

from dataclasses import dataclass
from typing import Annotated

from attiq.core.codes import Status
from attiq.core.fields import BOUNDED, REAL, WORD, choice
from attiq.core.types import Real, Vec3
from attiq.reference.math.vector import vec3_zero


@dataclass
class SensorReport:
    innovation: Annotated[Vec3, BOUNDED]
    variance: Annotated[Real, REAL]
    normalised: Annotated[Real, REAL]
    status: Annotated[int, choice(Status.NO_ORBIT)] = 0
    accepted: Annotated[int, WORD] = 0
    refused: Annotated[int, WORD] = 0


def no_report(zero: Real) -> SensorReport:
    return SensorReport(vec3_zero(zero), zero, zero)

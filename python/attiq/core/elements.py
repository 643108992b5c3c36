"""Mean elements for SGP4, as `attiq/elements.h` declares them and an upload holds them."""

from dataclasses import dataclass
from typing import Annotated

from attiq.core.fields import FRACTION, RATE, TIME, WORD
from attiq.core.record import Layout
from attiq.core.types import Real, RealType


@dataclass
class MeanElements:
    epoch: Annotated[int, TIME]
    mean_motion: Annotated[int, WORD]
    """In 1e-8 revolutions a day."""
    eccentricity: Annotated[Real, FRACTION]
    inclination: Annotated[Real, RATE]
    node: Annotated[Real, RATE]
    perigee: Annotated[Real, RATE]
    mean_anomaly: Annotated[Real, RATE]
    drag: Annotated[Real, RATE]


def elements_layout(real: RealType) -> Layout:
    return Layout(b"ATQE", 1, real)

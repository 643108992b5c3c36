"""What the estimator keeps of the photodiodes, as `attiq/light_state.h` declares it."""

from dataclasses import dataclass
from typing import Annotated

from attiq.core.codes import Cause
from attiq.core.fields import AMOUNT, BOUNDED, RATE, SWITCH, TIME, UNIT, byte
from attiq.core.types import PHOTODIODES, Quat, Real, Vec3
from attiq.reference.math.quaternion import quat_identity
from attiq.reference.math.vector import vec3_zero
from attiq.reference.sensor_report import SensorReport, no_report


@dataclass
class PhotodiodeWatch:
    report: SensorReport
    share: Annotated[Real, RATE]
    innovation: Annotated[Real, RATE]
    excess: Annotated[Real, BOUNDED]
    mean: Annotated[Real, RATE]
    lasting: Annotated[Real, AMOUNT]
    error: Annotated[Real, AMOUNT]
    changes: Annotated[int, byte()] = 0
    strikes: Annotated[int, byte()] = 0
    cause: Annotated[int, byte(Cause.SATURATED)] = 0
    is_dropped: Annotated[bool, SWITCH] = False
    repeats: Annotated[bool, SWITCH] = False


@dataclass
class Light:
    stamp: Annotated[int, TIME]
    sighted: Annotated[int, TIME]
    down: Annotated[Vec3, RATE]
    clouds: Annotated[Vec3, RATE]
    mounting: Annotated[Quat, UNIT]
    watch: list[PhotodiodeWatch]


def no_light(zero: Real) -> Light:
    watches = [
        PhotodiodeWatch(no_report(zero), zero, zero, zero, zero, zero, zero)
        for _ in range(PHOTODIODES)
    ]
    return Light(0, 0, vec3_zero(zero), vec3_zero(zero), quat_identity(zero), watches)

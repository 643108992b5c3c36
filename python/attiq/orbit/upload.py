"""Published elements in the form that the spacecraft takes."""

import math
from typing import NamedTuple

import numpy as np

from attiq.core.codes import Status
from attiq.core.elements import MeanElements, elements_layout
from attiq.core.errors import InputError
from attiq.core.fields import screened
from attiq.core.record import record_write
from attiq.core.time import NANOSECONDS_PER_DAY, NANOSECONDS_PER_SECOND, format_utc
from attiq.core.types import PRECISIONS, RealType
from attiq.engines.native.orbit import NativeOrbit
from attiq.orbit.elements import STALE_DAYS, ElementSet

MOTION_UNITS = 1440 / math.tau * 1e8
"""Of an upload's mean motion, in a radian a minute."""


class Upload(NamedTuple):
    elements: MeanElements
    precision: str

    @property
    def record(self) -> bytes:
        return record_write(elements_layout(PRECISIONS[self.precision]), self.elements)

    @property
    def minutes_per_revolution(self) -> float:
        return 1440e8 / self.elements.mean_motion

    def on_board(self) -> NativeOrbit:
        orbit = NativeOrbit(self.precision)
        orbit.load_elements(self.record)
        return orbit

    def decay(self) -> int | None:
        """The minute at which the spacecraft comes down, if that is before they are stale."""
        ages = np.arange(0, STALE_DAYS * NANOSECONDS_PER_DAY, 60 * NANOSECONDS_PER_SECOND)
        utc, absent = self.elements.epoch + ages, np.full((len(ages), 3), np.nan)
        rows = self.on_board().follow(utc, absent, absent, np.zeros(len(utc)), False)
        down = utc[rows["status"] == Status.DECAYED]
        return int(down[0]) if len(down) else None


def upload_of(published: ElementSet, precision: str, where: object) -> Upload:
    """Refuses what the spacecraft would refuse."""
    upload = Upload(_mean_elements(published, PRECISIONS[precision]), precision)
    status = NativeOrbit(precision).load_elements(upload.record)
    if status == Status.OK:
        return upload
    if status == Status.DEEP_SPACE:
        reason = (
            f"have a period of {upload.minutes_per_revolution:,.0f} minutes. The on-board SGP4 is "
            "for periods under 225 minutes; higher orbits need a receiver's fixes"
        )
    elif status == Status.DECAYED:
        reason = "are of a spacecraft that has decayed: they put it below the ground at their epoch"
    else:
        reason = "describe no orbit: the mean motion, eccentricity or inclination is out of range"
    raise InputError(f"the elements in {where}, of {format_utc(published.epoch)}, {reason}")


def _mean_elements(published: ElementSet, real: RealType) -> MeanElements:
    given = published.sgp4
    angles = (real(angle % math.tau) for angle in (given.nodeo, given.argpo, given.mo))
    motion = int(np.clip(np.nan_to_num(given.no_kozai * MOTION_UNITS).round(), 0, 2**32 - 1))
    with np.errstate(over="ignore"):
        reals = [real(given.ecco), real(given.inclo), *angles, real(given.bstar)]
    return screened(MeanElements(published.epoch, motion, *reals))

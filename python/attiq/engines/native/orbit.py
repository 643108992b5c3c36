"""The C core's orbit over arrays."""

import numpy as np
from numpy.typing import NDArray

from attiq.core.arrays import Floats, Nanoseconds
from attiq.core.codes import Status
from attiq.engines.native import Library


class NativeOrbit:
    def __init__(self, precision: str) -> None:
        self.c = Library(precision)
        self.state = self.c.new("attiq_orbit")
        self.c.call("orbit_start", self.state)

    def load_elements(self, upload: bytes) -> Status:
        return Status(self.c.call("orbit_load_elements", self.state, upload, len(upload)))

    def save(self) -> bytes:
        room, length = np.empty(self.c.lib.ATTIQ_ORBIT_CAPACITY, np.uint8), self.c.new("size_t")
        self.c.call("orbit_save", self.state, room, len(room), length)
        return room[: length[0]].tobytes()

    def follow(
        self,
        utc: Nanoseconds,
        position: Floats,
        velocity: Floats,
        sigma: Floats,
        is_earth_fixed: bool,
    ) -> NDArray[np.void]:
        """A position or velocity of NaN is absent. So is the estimate of a row that has none."""
        c = self.c
        vectors = [("position", c.real, 3), ("velocity", c.real, 3), ("sigma", c.real)]
        switches = [("has_velocity", np.bool_), ("is_earth_fixed", np.bool_)]
        fixes = np.zeros(len(utc), np.dtype([("utc", np.int64), *vectors, *switches], align=True))
        fixes["utc"], fixes["is_earth_fixed"] = utc, is_earth_fixed
        fixes["has_velocity"] = ~np.isnan(velocity).all(axis=1)
        estimate = np.dtype([*vectors, ("source", np.uint32)], align=True)
        row = [("estimate", estimate), ("status", np.uint32), ("fix_status", np.uint32)]
        results = np.zeros(len(utc), np.dtype(row, align=True))
        for name, values in (("position", position), ("velocity", velocity), ("sigma", sigma)):
            fixes[name], results["estimate"][name] = c.reals(values), np.nan
        present = ~np.isnan(position).all(axis=1)
        c.call("orbit_follow", self.state, fixes, present, len(utc), results)
        return results

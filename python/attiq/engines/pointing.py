"""The calls that an engine takes between rows: the orbit's inputs, and a controller's questions."""

from copy import deepcopy
from typing import Any

import numpy as np

from attiq.core.codes import OrbitSource, Status
from attiq.core.types import Quat, RealType, Vec3
from attiq.engines.c import CEngine
from attiq.engines.engine import Engine
from attiq.engines.model import ModelEngine
from attiq.engines.native import Library, from_c
from attiq.reference.estimator import pointing
from attiq.reference.estimator.in_orbit import add_fix
from attiq.reference.estimator.pointing import FieldInBody, Pointing, SunInBody
from attiq.reference.orbit.orbit import orbit_locate
from attiq.reference.orbit.records import orbit_load_elements
from attiq.reference.orbit.state import Fix, OrbitEstimate

__all__ = ["Fix", "OrbitEstimate", "calls_of", "nowhere"]


def nowhere(real: RealType) -> OrbitEstimate:
    zero = Vec3(*[real(0)] * 3)
    return OrbitEstimate(zero, zero, real(0), OrbitSource.FIXES)


class NativeCalls:
    def __init__(self, engine: CEngine) -> None:
        self._c, self._runner = Library(engine.setup.precision), engine.runner
        self._estimator, self._orbit = (
            self._c.ffi.addressof(self._runner, member) for member in ("estimator", "orbit")
        )
        zero = self._c.real(0)
        vector = Vec3(zero, zero, zero)
        motion = (
            "attiq_pointing",
            Pointing(Quat(*vector, zero), vector, vector, vector, 0, 0, False),
        )
        self._results: dict[str, tuple[str, Any]] = {
            "pointing": motion,
            "in_orbit_frame": motion,
            "sun": ("attiq_sun_in_body", SunInBody(vector, zero, zero, False, False)),
            "field": ("attiq_field_in_body", FieldInBody(vector, zero)),
        }

    def time(self) -> int:
        return int(self._c.call("get_time", self._estimator))

    def load_elements(self, upload: bytes) -> Status:
        self._runner.has_orbit = True
        return Status(self._c.call("orbit_load_elements", self._orbit, upload, len(upload)))

    def add_fix(self, fix: Fix) -> Status:
        self._runner.has_orbit, given = True, self._c.new("attiq_fix", fix)
        while (
            status := self._c.call("add_fix", self._estimator, self._orbit, given)
        ) == Status.PENDING:
            pass
        return Status(status)

    def locate(self, utc: int) -> OrbitEstimate:
        orbit, place = (
            self._c.new("attiq_orbit", self._orbit[0]),
            self._c.new("attiq_orbit_estimate"),
        )
        while self._c.call("orbit_locate", orbit, utc, place) == Status.PENDING:
            pass
        found: OrbitEstimate = from_c(place, nowhere(self._c.real))
        return found

    def predict(self, what: str, time: int, *place: OrbitEstimate) -> tuple[Any, Status]:
        c_type, template = self._results[what]
        result, places = (
            self._c.new(c_type),
            (self._c.new("attiq_orbit_estimate", p) for p in place),
        )
        status = self._c.call(f"predict_{what}", self._estimator, time, *places, result)
        return from_c(result, template), Status(status)


class ModelCalls:
    def __init__(self, engine: ModelEngine) -> None:
        self._runner = engine.runner

    def time(self) -> int:
        return pointing.get_time(self._runner.estimator)

    def load_elements(self, upload: bytes) -> Status:
        self._runner.has_orbit = True
        return orbit_load_elements(self._runner.orbit, upload)

    @np.errstate(all="ignore")
    def add_fix(self, fix: Fix) -> Status:
        self._runner.has_orbit = True
        while (
            status := add_fix(self._runner.estimator, self._runner.orbit, fix)
        ) == Status.PENDING:
            pass
        return status

    @np.errstate(all="ignore")
    def locate(self, utc: int) -> OrbitEstimate:
        orbit = deepcopy(self._runner.orbit)
        while (found := orbit_locate(orbit, utc)) is Status.PENDING:
            pass
        return nowhere(orbit.real) if isinstance(found, Status) else found

    @np.errstate(all="ignore")
    def predict(self, what: str, time: int, *place: OrbitEstimate) -> tuple[Any, Status]:
        result, status = getattr(pointing, f"predict_{what}")(self._runner.estimator, time, *place)
        return result, status


def calls_of(engine: Engine) -> NativeCalls | ModelCalls:
    """`locate` works on a copy of the orbit, so that asking changes no later bit."""
    if isinstance(engine, CEngine):
        return NativeCalls(engine)
    if isinstance(engine, ModelEngine):
        return ModelCalls(engine)
    raise TypeError("a board answers only by rows")

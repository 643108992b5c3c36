"""What a controller asks of the stepwise estimator, and the orbit that it asks with."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from attiq.core.arrays import Reals, as_switch, shaped
from attiq.core.codes import Flag, Mode, OrbitSource, Status
from attiq.core.errors import InputError
from attiq.core.time import EARLIEST, NANOSECONDS_PER_SECOND, nanoseconds
from attiq.core.types import vec3_of
from attiq.engines import Engine
from attiq.engines.pointing import Fix, OrbitEstimate, calls_of
from attiq.orbit.published import Tle, TleSource
from attiq.settings.structs import uses_front_end


@dataclass(frozen=True)
class Pointing:
    """The body's motion relative to a frame. The vectors are in body axes."""

    quaternion: Reals
    rate: Reals
    sigma: Reals
    rate_sigma: Reals
    mode: Mode
    flags: Flag
    is_trusted: bool
    """It is tracking or coasting, and this sigma is below twice `max_sigma`."""


@dataclass(frozen=True)
class SunInBody:
    direction: Reals
    sigma: float
    """The expected angle from the true direction. It can be small with the attitude unknown."""
    fraction: float | None
    """Of the Sun's diameter that is clear of the Earth. This and the next need a position."""
    is_eclipsed: bool | None


@dataclass(frozen=True)
class FieldInBody:
    vector: Reals
    """µT, by the model."""
    sigma: float
    """The expected angle from the true direction."""


@dataclass(frozen=True)
class Place:
    """In GCRF. The velocity is zero while all that is known is one position."""

    position: Reals
    velocity: Reals
    sigma: float
    from_elements: bool


@dataclass(frozen=True)
class Prediction:
    """A member is None if the position or the date that it needs is not known."""

    inertial: Pointing
    orbit_frame: Pointing | None
    """Its z is toward the Earth's centre, y opposite to the orbit's momentum, and x ahead."""
    sun: SunInBody | None
    field: FieldInBody | None
    place: Place | None


class InFlight:
    """The calls of `Estimator` that go between its steps. Times are on the clock of `step`."""

    _engine: Engine

    @property
    def time(self) -> float:
        """Of the latest estimate, in seconds; zero before the first."""
        return calls_of(self._engine).time() / NANOSECONDS_PER_SECOND

    def set_elements(self, tle: TleSource) -> None:
        """Upload the newest elements of a TLE or OMM file, in place of any earlier ones."""
        published = tle if isinstance(tle, Tle) else Tle(tle)
        upload = published.upload(self._engine.setup.precision)
        calls_of(self._engine).load_elements(upload.record)

    def add_fix(
        self,
        time: float | np.datetime64,
        position: ArrayLike,
        velocity: ArrayLike | None = None,
        *,
        sigma: float = 0,
        earth_fixed: bool = False,
    ) -> Status:
        """Give the orbit a receiver's fix, which may be late. `sigma` is 0 for a usual receiver."""
        real = self._engine.setup.real
        place = shaped("position", position, 3)
        speed = np.zeros(3) if velocity is None else shaped("velocity", velocity, 3)
        with np.errstate(over="ignore"):
            reals = vec3_of(real, place), vec3_of(real, speed), real(shaped("sigma", [sigma], 1)[0])
        switches = velocity is not None, as_switch("earth_fixed", earth_fixed)
        return calls_of(self._engine).add_fix(Fix(self._utc(_stamp(time)), *reals, *switches))

    def predict(self, time: float | np.datetime64 | None = None) -> Prediction:
        """For that instant, or else for the estimate's own. It changes nothing."""
        calls, setup = calls_of(self._engine), self._engine.setup
        stamp = calls.time() if time is None else _stamp(time)
        inertial, status = calls.predict("pointing", stamp)
        if status != Status.OK:
            raise InputError(
                f"cannot predict to {time}: that is too far from the estimate, which is at "
                f"{self.time:.3f} s. The limit is an hour"
            )
        motion = _pointing_of(inertial, setup.filter.has_covariance)
        if uses_front_end(setup.core) or self._utc(stamp) < EARLIEST:
            return Prediction(motion, None, None, None, None)
        place = calls.locate(self._utc(stamp))
        answers = (calls.predict(what, stamp, place) for what in ("in_orbit_frame", "sun", "field"))
        relative, sun, field = (found if code == Status.OK else None for found, code in answers)
        return Prediction(
            motion,
            relative and _pointing_of(relative, setup.filter.has_covariance),
            sun and _sun_of(sun),
            field and FieldInBody(np.array(field.vector), float(field.sigma)),
            _place_of(place),
        )

    def _utc(self, stamp: int) -> int:
        return stamp + self._engine.setup.utc_offset


def _stamp(time: float | np.datetime64) -> int:
    if np.ndim(time) != 0:
        raise InputError("time must be one instant")
    return int(nanoseconds([time])[0])


def _pointing_of(found: Any, has_sigma: bool) -> Pointing:
    quaternion, rate, sigma, rate_sigma = map(np.array, found[:4])
    if not has_sigma:
        sigma[:] = rate_sigma[:] = np.nan
    codes = Mode(found.mode), Flag(found.flags)
    return Pointing(quaternion, rate, sigma, rate_sigma, *codes, found.is_trusted)


def _sun_of(found: Any) -> SunInBody:
    shadow = (float(found.fraction), found.is_eclipsed) if found.has_place else (None, None)
    return SunInBody(np.array(found.direction), float(found.sigma), *shadow)


def _place_of(found: OrbitEstimate) -> Place | None:
    if not any(found.position):
        return None
    vectors = np.array(found.position), np.array(found.velocity)
    return Place(*vectors, float(found.sigma), found.source == OrbitSource.ELEMENTS)

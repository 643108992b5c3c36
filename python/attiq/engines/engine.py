"""What the C core, the model and a target board have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from attiq.core.arrays import Floats
from attiq.core.codes import Status
from attiq.core.errors import InputError
from attiq.core.result import Health, Learnt, LearntBody, Result, SensorReports
from attiq.core.types import SENSORS, RealType
from attiq.log import Log
from attiq.setup import Setup

GYRO_SLOT, WHEELS_SLOT, DIPOLE_SLOT, POSITION_SLOT = range(SENSORS, SENSORS + 4)
FIX_SLOT, VELOCITY_SLOT = POSITION_SLOT + 1, POSITION_SLOT + 2
PHOTODIODE_SLOT = VELOCITY_SLOT + 1
"""Of the first."""
T = TypeVar("T")

_REFUSALS = {
    Status.CORRUPT: "is damaged, cut short, or not a {what}",
    Status.INCOMPATIBLE: "is for another filter or precision, or from a later version of attiq",
    Status.UNSUPPORTED: "names a filter or a part that this build lacks",
    Status.NO_ROOM: "needs more states than this build holds: raise its ATTIQ_MAX_STATES",
}


@dataclass(frozen=True)
class Wanted:
    """What to record for each row beside the estimate."""

    details: bool = False
    covariance: bool = False
    digest: bool = False
    health: bool = False
    """Without the other details."""


ESTIMATES_ONLY = Wanted()


@dataclass(frozen=True)
class Feed:
    """A sensor's columns in a log."""

    slot: int
    measured: Floats
    reference: Floats | None
    valid: Floats | None
    sigma: Floats | None


def estimate_dtype(real: RealType) -> np.dtype[np.void]:
    """The layout of `attiq_estimate`."""
    vectors = [("quaternion", real, (4,)), ("bias", real, (3,)), ("sigma", real, (3,))]
    return np.dtype([*vectors, ("mode", np.uint32), ("flags", np.uint32)], align=True)


def report_dtype(real: RealType) -> np.dtype[np.void]:
    """The layout of `attiq_sensor_report`."""
    reals = [("innovation", real, (3,)), ("variance", real), ("normalised", real)]
    words = [(name, np.uint32) for name in ("status", "accepted", "refused")]
    return np.dtype([*reals, *words], align=True)


def calibration_dtype(real: RealType) -> np.dtype[np.void]:
    """The layout of `attiq_calibration_report`."""
    shapes = [(3, 3), (3,), (3, 3), (3,), (4,), (3,)]
    members = zip(fields(Learnt), shapes, strict=True)
    return np.dtype([(member.name, real, shape) for member, shape in members])


def body_dtype(real: RealType) -> np.dtype[np.void]:
    """The layout of `attiq_body_report`."""
    members = zip(fields(LearntBody), [(3, 3), (3,)] * 2, strict=True)
    return np.dtype([(member.name, real, shape) for member, shape in members])


def health_dtype(real: RealType) -> np.dtype[np.void]:
    """The layout of `attiq_health`."""
    words = [("use", np.uint32), ("cause", np.uint32)]
    return np.dtype([*words, ("noise", real), ("error", real)], align=True)


def slots_with_gyro(setup: Setup) -> dict[str, int]:
    return {**setup.slots, "gyro": GYRO_SLOT}


def photodiode_slots(setup: Setup) -> dict[str, int]:
    return {name: PHOTODIODE_SLOT + i for i, name in enumerate(setup.photodiodes)}


def watched_slots(setup: Setup) -> dict[str, int]:
    """Of all that has a health."""
    wheels = {"wheels": WHEELS_SLOT} if setup.has_wheels else {}
    return setup.slots | photodiode_slots(setup) | {"gyro": GYRO_SLOT} | wheels


def input_slots(setup: Setup) -> dict[str, int]:
    """Of all that a row can hold. A direction may have the name of one of the body's inputs."""
    actuators = {"wheels": WHEELS_SLOT, "dipole": DIPOLE_SLOT} if setup.has_body else {}
    position = {"pos": POSITION_SLOT} if setup.has_body or setup.photodiodes else {}
    return actuators | position | slots_with_gyro(setup) | photodiode_slots(setup)


class Records:
    """The arrays that an engine fills, laid out as the C structs are."""

    def __init__(self, setup: Setup, rows: int, wanted: Wanted) -> None:
        def array(is_wanted: bool, dtype: Any, *shape: int) -> NDArray[Any] | None:
            return np.zeros((rows, *shape), dtype) if is_wanted else None

        real = setup.real
        self.estimate = np.empty(rows, estimate_dtype(real))
        self.rate = array(wanted.details, real, 3)
        self.rate_sigma = array(wanted.details, real, 3)
        self.body = array(wanted.details and setup.has_body, body_dtype(real))
        self.albedo = array(wanted.details and bool(setup.photodiodes), real, 2)
        self.bias_sigma = array(wanted.details, real, 3)
        self.covariance = array(wanted.covariance, real, 6, 6)
        self.digest = array(wanted.digest, np.uint32)
        slots = (setup.slots | photodiode_slots(setup)).values() if wanted.details else ()
        self.report = {slot: np.zeros(rows, report_dtype(real)) for slot in slots}
        learning = (slots_with_gyro(setup)[name] for name in setup.learns if wanted.details)
        self.calibration = {slot: np.zeros(rows, calibration_dtype(real)) for slot in learning}
        watched = watched_slots(setup).values() if wanted.details or wanted.health else ()
        self.health = {slot: np.zeros(rows, health_dtype(real)) for slot in watched}


class Engine(ABC):
    """Runs the estimator over chunks of a log. No result depends on where the chunks are cut.

    With `bridges` the log's positions are fixes for the orbit. Without, each sample of the field
    or the Sun comes with the position on its row, as it does in a build that has no orbit.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.bridges = True

    @abstractmethod
    def fill(self, log: Log, records: Records) -> None:
        """Apply the log's rows, and record each."""

    @abstractmethod
    def save(self) -> bytes:
        """The whole state, as a checkpoint."""

    @abstractmethod
    def try_restore(self, checkpoint: bytes) -> Status: ...

    @abstractmethod
    def try_configure(self, blob: bytes) -> Status: ...

    def process(self, log: Log, wanted: Wanted = ESTIMATES_ONLY) -> Result:
        records = Records(self.setup, len(log), wanted)
        self.fill(log, records)
        return self._result(log, records)

    def restore(self, checkpoint: bytes) -> None:
        require_ok(self.try_restore(bytes(checkpoint)), "checkpoint")

    def configure(self, setup: Setup) -> None:
        """Go on with other settings for the same sensors."""
        if (setup.slots, setup.photodiodes) != (self.setup.slots, self.setup.photodiodes):
            raise InputError("the sensors cannot be added to or renamed during a run")
        require_ok(self.try_configure(setup.blob), "settings blob")
        self.setup = setup

    def feeds(self, log: Log) -> list[Feed]:
        """The sensors that the log has, the gyro and the body's inputs among them."""
        setup, slots = self.setup, input_slots(self.setup)
        feeds = _fixes(log, setup) if self.bridges and setup.uses_orbit else []
        if self.bridges:
            slots.pop("pos", None)
        for name, slot in slots.items():
            measured = log.series.get(setup.series_of(name))
            if measured is not None:
                valid = log.series.get(f"{name}_valid")
                sigma = log.sigmas(name) if setup.takes_sigmas(name) else None
                feeds.append(Feed(slot, measured, self._reference(log, name), valid, sigma))
        return feeds

    def _reference(self, log: Log, name: str) -> Floats | None:
        if name not in self.setup.roles:
            return None
        if (key := self.setup.reference_series(name)) != "pos":
            return log.series.get(key)
        if self.bridges or "pos" not in log.series:
            return None
        return np.where(log.has_sample("pos")[:, None], log.series["pos"], 0.0)

    def _result(self, log: Log, records: Records) -> Result:
        kind, estimate = self.setup.filter, records.estimate
        lacking = []
        if not kind.estimates_bias:
            lacking += [estimate["bias"], records.bias_sigma]
        if not kind.has_covariance:
            lacking += [estimate["sigma"], records.rate_sigma, records.bias_sigma]
            lacking += [records.covariance]
        for values in lacking:
            if values is not None:
                values[:] = np.nan
        return Result(
            log.time,
            estimate["quaternion"],
            estimate["bias"],
            estimate["sigma"],
            estimate["mode"],
            estimate["flags"],
            records.rate,
            records.bias_sigma,
            self._by_name(SensorReports, records.report),
            records.covariance,
            records.digest,
            self._by_name(Learnt, records.calibration),
            self._by_name(Health, records.health),
            records.rate_sigma,
            None if records.body is None else _of_members(LearntBody, records.body),
            *((None, None) if records.albedo is None else records.albedo.T),
        )

    def _by_name(self, kind: Callable[..., T], by_slot: Mapping[int, NDArray[Any]]) -> dict[str, T]:
        return {
            name: _of_members(kind, rows)
            for name, slot in watched_slots(self.setup).items()
            if (rows := by_slot.get(slot)) is not None
        }


def _fixes(log: Log, setup: Setup) -> list[Feed]:
    if "pos" not in log.series:
        return []
    feeds = [Feed(FIX_SLOT, log.series["pos"], None, log.series.get("pos_valid"), None)]
    if (velocities := setup.velocities(log)) is not None:
        feeds.append(Feed(VELOCITY_SLOT, velocities, None, None, None))
    return feeds


def _of_members(kind: Callable[..., T], rows: NDArray[Any]) -> T:
    return kind(*(rows[member] for member in rows.dtype.names or ()))


def require_ok(status: int, what: str) -> None:
    if status != Status.OK:
        reason = _REFUSALS.get(Status(status), "holds a value that is out of range")
        raise InputError(f"the {what} {reason.format(what=what)}")

"""Estimate the attitude one time stamp at a time."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from attiq.api.arrays import by_name, check_actuators, log_of_arrays
from attiq.api.pointing import InFlight
from attiq.core.arrays import Floats, Reals, as_switch, shaped
from attiq.core.chunks import combined
from attiq.core.codes import Cause, Flag, Mode, Status, Use
from attiq.core.errors import InputError
from attiq.core.result import Health, Learnt, LearntBody, Result, SensorReports
from attiq.engines import Wanted, make_engine
from attiq.engines.calibration import upload_settings
from attiq.log import Log, actuator_names, has_velocity, photodiode_names
from attiq.settings import Settings, SettingsSource, load_settings
from attiq.setup import Setup, plan


@dataclass(frozen=True)
class SensorReport:
    """One row of `SensorReports`."""

    innovation: Reals
    variance: float
    normalised: float
    status: Status
    accepted: int
    refused: int


@dataclass(frozen=True)
class Estimate:
    """One row of a `Result` with details."""

    quaternion: Reals
    bias: Reals
    sigma: Reals
    mode: Mode
    flags: Flag
    rate: Reals
    bias_sigma: Reals
    sensors: Mapping[str, SensorReport]
    learnt: Mapping[str, Learnt] = field(default_factory=dict)
    health: Mapping[str, Health] = field(default_factory=dict)
    rate_sigma: Reals = field(default_factory=lambda: np.full(3, np.nan))
    body: LearntBody | None = None
    albedo: float | None = None
    albedo_sigma: float | None = None


class Estimator(InFlight):
    """Gives, row by row, the same bits as `attiq.estimate` gives for all the rows at once.

    Name the sensors here. `vectors` are the directions that come with references; with `orbit`,
    `mag` and the vector `sun` take theirs from the position instead. The gyro, the wheels and the
    dipole need no naming, and the settings name the photodiodes.
    """

    def __init__(
        self,
        *,
        accel: bool = False,
        mag: bool = False,
        vectors: Iterable[str] = (),
        trackers: Iterable[str] = (),
        orbit: bool = False,
        settings: SettingsSource = None,
        filter: str = "qkf",
        precision: str = "f32",
        engine: str = "c",
        frame: str | None = None,
    ) -> None:
        names, orbit = _names("vectors", vectors), as_switch("orbit", orbit)
        referenced = [name for name in names if not (orbit and name in ("mag", "sun"))]
        chosen = [
            key
            for key, on in (("accel", accel), ("mag", mag), ("pos", orbit))
            if as_switch(key, on)
        ]
        triples = ["gyro", *chosen, *names, *(f"{name}_ref" for name in referenced)]
        self._series = dict.fromkeys(triples, 3) | {
            f"{name}_q": 4 for name in _names("trackers", trackers)
        }
        self._choices: dict[str, Any] = {"filter": filter, "precision": precision, "frame": frame}
        self._engine = make_engine(engine, self._setup(settings))

    def step(
        self,
        time: float | np.datetime64,
        gyro: ArrayLike | None = None,
        accel: ArrayLike | None = None,
        mag: ArrayLike | None = None,
        *,
        vectors: Mapping[str, Any] | None = None,
        trackers: Mapping[str, ArrayLike] | None = None,
        photodiodes: Mapping[str, float] | None = None,
        position: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        wheels: ArrayLike | None = None,
        dipole: ArrayLike | None = None,
        valid: Mapping[str, bool] | None = None,
        sigmas: Mapping[str, float] | None = None,
    ) -> Estimate:
        """Apply the samples that share a time stamp: one row of `attiq.estimate`'s arguments."""
        plain = {"gyro": gyro, "accel": accel, "mag": mag, "pos": position}
        plain |= {"vel": velocity, "wheels": wheels, "dipole": dipole}
        log = log_of_arrays(
            [time],
            {key: _row(key, values, 3) for key, values in plain.items() if values is not None},
            {name: _vector_row(name, given) for name, given in by_name("vectors", vectors).items()},
            {name: _row(name, values, 4) for name, values in by_name("trackers", trackers).items()},
            {name: [mark] for name, mark in by_name("valid", valid).items()},
            {name: [sigma] for name, sigma in by_name("sigmas", sigmas).items()},
            {name: [light] for name, light in by_name("photodiodes", photodiodes).items()},
        )
        check_actuators(log, vectors or (), self._engine.setup.roles)
        self._admit(log)
        return _estimate_of(self._engine.process(log, Wanted(details=True)))

    def configure(self, settings: SettingsSource) -> None:
        """Go on with other settings, without a restart."""
        self._engine.configure(self._setup(settings))

    def learnt_settings(self) -> Settings:
        """The settings for the next upload: those in force, with what has been learnt so far."""
        return upload_settings(self._engine)

    def save(self) -> bytes:
        """The whole state, as a checkpoint that a flight processor can read too."""
        return self._engine.save()

    def restore(self, checkpoint: bytes) -> None:
        """Go on from a checkpoint. A refusal leaves the state as it was."""
        if not isinstance(checkpoint, bytes | bytearray | memoryview):
            raise InputError(f"a checkpoint is bytes, not {type(checkpoint).__name__}")
        self._engine.restore(checkpoint)

    def _admit(self, log: Log) -> None:
        """An actuator joins the run with its first sample, and so do a sensor's sigmas."""
        new = {key: width for key, width in log.widths.items() if key not in self._series}
        new = {key: width for key, width in new.items() if not key.endswith("_valid")}
        if undescribed := photodiode_names(new):
            raise InputError(f"the settings have no [photodiode.{undescribed[0]}] with its normal")
        if has_velocity(log.widths):
            new.pop("vel", None)
        if unknown := [key for key in new if new[key] > 1 and key not in actuator_names(new)]:
            raise InputError(f"{unknown[0]} was not named when the estimator was made")
        if new:
            before = self._engine.setup
            setup = plan(self._series | new, before.settings, **self._choices)
            self._engine.configure(setup)
            self._series |= new
            for note in (note for note in setup.notes if note not in before.notes):
                warnings.warn(note, stacklevel=3)

    def _setup(self, settings: SettingsSource) -> Setup:
        given = load_settings(settings)
        self._series |= {f"{name}_light": 1 for name in given.table("photodiode")}
        return plan(self._series, given, **self._choices)


def _names(argument: str, given: Iterable[str]) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{argument} must be the sensors' names")
    return names


def _row(name: str, values: Any, width: int) -> Floats:
    return shaped(name, values, width)[None]


def _vector_row(name: str, given: Any) -> tuple[Floats, Floats | None]:
    if not (isinstance(given, tuple | list) and len(given) == 2):
        return _row(name, given, 3), None
    return _row(name, given[0], 3), _row(f"the reference of {name}", given[1], 3)


def _report_of(reports: SensorReports) -> SensorReport:
    return SensorReport(
        reports.innovation[0],
        float(reports.variance[0]),
        float(reports.normalised[0]),
        Status(reports.status[0]),
        int(reports.accepted[0]),
        int(reports.refused[0]),
    )


def _health_of(rows: Health) -> Health:
    codes: tuple[Any, Any] = Use(rows.use[0]), Cause(rows.cause[0])
    return Health(*codes, rows.noise[0], rows.error[0])


def _only_row(arrays: list[Reals]) -> Any:
    return arrays[0][0]


def _estimate_of(row: Result) -> Estimate:
    return Estimate(
        row.quaternion[0],
        row.bias[0],
        row.sigma[0],
        Mode(row.mode[0]),
        Flag(int(row.flags[0])),
        np.ravel(row.rate),  # type: ignore[arg-type]
        np.ravel(row.bias_sigma),  # type: ignore[arg-type]
        {name: _report_of(reports) for name, reports in row.sensors.items()},
        combined([row.learnt], _only_row),
        {name: _health_of(health) for name, health in row.health.items()},
        np.ravel(row.rate_sigma),  # type: ignore[arg-type]
        combined([row.body], _only_row),
        *(None if rows is None else float(rows[0]) for rows in (row.albedo, row.albedo_sigma)),
    )

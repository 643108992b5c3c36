"""The standard missions without a sound gyro, and how the filter does on them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from attiq import Flag, Result, estimate_log
from attiq.analysis.motion import carriers
from attiq.analysis.score import attitude_error
from attiq.core.arrays import Floats, Mask
from attiq.settings import SettingsSource
from attiq.sim import Flight, load_scenario, simulate
from attiq.sim.campaign.misleading import is_misleading, is_trusted
from attiq.sim.flight import chunks_in
from attiq.sim.scenario import changed
from attiq.sim.sensors import World
from bench._integrity_flights import scenario
from bench._learning import THIRD_ORBIT, mean_square, mission

Tables = Mapping[str, Any]

TORQUE_NOISE = 1e-7  # N m √s, of the yardstick
AS_GOOD, MOSTLY = 1.5, 0.95

# Both are in the middle of a slew.
FAULT_START, FAULT_END = 8340, 11_340
GYRO_FAULTS = ("silent", "frozen", "stuck", "jump", "wild", "creep")
WHEEL_FAULTS = ("silent", "nan", "frozen", "stuck", "jump", "wild", "creep", "scale", "late")

DRAG = {"body.drag_area": 0.06}  # m²: the largest face of a 6U CubeSat
DENSE_DRAG = DRAG | {"environment.density": 5e-12}
NOISY_WHEELS = {"wheels.noise": 2e-5}
WRONG_INERTIA = {"body.inertia_sigma": 0.2}
HARDSHIPS: dict[str, Tables] = {
    "none": {},
    "drag": DRAG,
    "ten times the drag": DENSE_DRAG,
    "noisy tachometers": NOISY_WHEELS,
    "inertia 20% off, told 2%": WRONG_INERTIA | {"settings.body.inertia_sigma": 0.02},
    "inertia 20% off, told 20%": WRONG_INERTIA,
}


@dataclass(frozen=True)
class Figures:
    """Of a stretch of a flight."""

    error: float
    """Degrees RMS of the whole angle, trusted or not."""
    trusted: float
    normalised: float
    """The mean of (error / sigma)² over the trusted rows."""
    rate_normalised: float
    misleading: float
    """The share of all the rows of the flight."""
    misleading_time: float
    """The same in seconds."""
    wheels_flagged: bool


@dataclass(frozen=True)
class Run:
    """A flight's estimates, in float32 and from an unknown attitude and rate."""

    flight: Flight
    result: Result
    error: Floats
    """About each body axis."""

    @property
    def seconds(self) -> Floats:
        return self.flight.seconds

    @property
    def trusted(self) -> Mask:
        return is_trusted(self.result.mode)

    @property
    def misleading(self) -> Mask:
        return is_misleading(self.error, self.result.sigma, self.trusted)

    @property
    def rate_error(self) -> Floats:
        assert self.flight.dynamics is not None
        assert self.result.rate is not None
        return self.result.rate - self.flight.dynamics.rate

    @property
    def without_gyro(self) -> Floats:
        """The times at which something else carried the attitude."""
        return np.asarray(self.seconds[carriers(self.result.flags) != 0])

    def has(self, flag: Flag) -> Mask:
        return np.asarray(self.result.flags & int(flag) != 0)

    def between(self, start: float, end: float = np.inf) -> Mask:
        return np.asarray((self.seconds >= start) & (self.seconds < end))

    def figures(self, start: float, end: float = np.inf) -> Figures:
        assert self.result.rate_sigma is not None
        rows, misleading = self.between(start, end), self.misleading
        sure = rows & self.trusted
        return Figures(
            float(np.degrees(np.sqrt(3 * mean_square(self.error[rows])))),
            float(self.trusted[rows].mean()),
            mean_square((self.error / self.result.sigma)[sure]),
            mean_square((self.rate_error / self.result.rate_sigma)[sure]),
            float(misleading.mean()),
            float(np.diff(self.seconds, prepend=0)[misleading].sum()),
            bool(self.has(Flag.WHEELS)[rows].any()),
        )

    def third_orbit(self) -> Figures:
        return self.figures(THIRD_ORBIT * self.seconds[-1])


def fly(flight: Flight, settings: SettingsSource) -> Run:
    result = estimate_log(flight.log, settings=settings, details=True)
    return Run(flight, result, attitude_error(result.quaternion, flight.log.series["true_q"]).body)


def gyroless(name: str, changes: Tables | None = None) -> dict[str, Any]:
    return changed(standard(name), {"gyro.enabled": False, **(changes or {})})


def standard(name: str) -> dict[str, Any]:
    """A standard mission, or the standard slews with the field and the Sun."""
    if name == "field_sun_slews":
        return scenario("slews", "field_sun") | {"body": mission("trackers_slews")["body"]}
    return mission(name)


def calibrated(tables: Tables) -> dict[str, Any]:
    """Only the inertia and the dipole are drawn."""
    if "tracker" in tables:
        return changed(tables, {"tracker.b.mounting_sigma": 0})
    errors = ("vector.mag.offset_sigma", "vector.mag.matrix_sigma", "environment.field_sigma")
    return changed(tables, dict.fromkeys(errors, 0))


def fly_without_body(flight: Flight) -> Run:
    series = {name: each for name, each in flight.log.series.items() if name != "wheels"}
    settings = {name: table for name, table in flight.settings.items() if name != "body"}
    return fly(replace(flight, log=replace(flight.log, series=series)), settings)


def third_orbit(tables: Tables, seed: int) -> Figures:
    flight = simulate(tables, seed)
    return fly(flight, flight.settings).third_orbit()


def with_inertia_alone(tables: Tables, seed: int) -> Figures:
    flight = simulate(tables, seed)
    settings = flight.settings | {"body": {"inertia": tables["body"]["inertia"]}}
    return fly(flight, settings).third_orbit()


@dataclass(frozen=True)
class Comparison:
    """Of the third orbit, by seed."""

    runs: Sequence[Figures]
    best: Floats
    """The yardstick's RMS error in degrees."""
    best_normalised: Floats

    @property
    def ratios(self) -> Floats:
        return np.asarray([run.error for run in self.runs] / self.best)

    @property
    def as_good(self) -> int:
        pairs = zip(self.ratios, self.runs, strict=True)
        return sum(bool(ratio <= AS_GOOD and run.trusted >= MOSTLY) for ratio, run in pairs)


def compare(
    tables: Tables | list[Tables], seeds: range, oracles: str = "tests.oracles"
) -> Comparison:
    runs: list[Figures] = []
    best = import_module(f"{oracles}.yardstick").fly(
        tables,
        seeds,
        torque_noise=TORQUE_NOISE,
        rival=lambda flight: runs.append(fly(flight, flight.settings).third_orbit()),
    )
    return Comparison(runs, np.degrees(best.rms(THIRD_ORBIT)), best.normalised(THIRD_ORBIT))


def struck(tables: Tables, seed: int, sensor: str, kinds: Sequence[str]) -> Iterator[Flight]:
    """One flight for each kind of fault. They share the work on the true motion."""
    world = World(load_scenario(tables), seed)
    for kind in kinds:
        fault = {"kind": kind, "sensor": sensor, "start": FAULT_START}
        faulty = load_scenario({**tables, "fault": [fault | {"duration": FAULT_END - FAULT_START}]})
        (flight,) = chunks_in(world, *faulty.fault)
        yield flight


@dataclass(frozen=True)
class Handover:
    during: Figures
    left_after: float
    """Seconds from the fault's start until the gyro was first left; infinite if it never was."""
    back_after: float
    """From its end until the gyro was in use for good; infinite if it is still out."""


def hand_over(run: Run) -> Handover:
    out = run.without_gyro[run.without_gyro >= FAULT_START]
    last = out.max(initial=0)
    return Handover(
        run.figures(FAULT_START, FAULT_END),
        float(out.min(initial=np.inf)) - FAULT_START,
        np.inf if last == run.seconds[-1] else max(last + 1 - FAULT_END, 0.0),
    )


def gyro_faults(name: str, seed: int) -> dict[tuple[str, bool], Handover]:
    """By kind, and by whether the settings have a `[body]`."""
    flights = struck(standard(name), seed, "gyro", GYRO_FAULTS)
    return {
        (kind, has_body): hand_over(
            fly(flight, flight.settings) if has_body else fly_without_body(flight)
        )
        for kind, flight in zip(GYRO_FAULTS, flights, strict=True)
        for has_body in (True, False)
    }


def wheel_faults(name: str, seed: int) -> dict[str, tuple[Figures, Figures]]:
    """By kind: during the fault, and after it."""
    flights = struck(gyroless(name), seed, "wheels", WHEEL_FAULTS)
    runs = (fly(flight, flight.settings) for flight in flights)
    return {
        kind: (run.figures(FAULT_START, FAULT_END), run.figures(FAULT_END))
        for kind, run in zip(WHEEL_FAULTS, runs, strict=True)
    }

"""Flights of the standard mission with a photodiode on each face."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from attiq import estimate_log
from attiq.analysis.calibrate import calibrate
from attiq.core.arrays import Floats
from attiq.core.codes import Use
from attiq.core.result import Result
from attiq.core.rotations import inverse, lengths, rotate, turn_between
from attiq.log import Log
from attiq.settings import Settings, load_settings
from attiq.sim import load_scenario, simulate
from attiq.sim.campaign.matrix.trace import trace_of
from attiq.sim.flight import Flight, chunks_in
from attiq.sim.sensors import World
from bench import _learning, _suchai
from bench._learning import THIRD_ORBIT

Tables = Mapping[str, Any]

FAULT_START, FAULT_DURATION = 6000.0, 5700.0
# The face that looks away from the Earth at nadir, and so has the most sunlight.
STRUCK = "mz"


def mission(motion: str = "tumble", *, has_field: bool = True, **each: Any) -> dict[str, Any]:
    """`each` changes every photodiode."""
    tables = _learning.mission("photodiodes_tumble")
    tables["photodiode"] = {name: own | each for name, own in tables["photodiode"].items()}
    tables["motion"] = tables["motion"] if motion == "tumble" else {"kind": motion}
    return tables if has_field else tables | {"vector": {}}


def with_gyro_alone(flight: Flight) -> Settings:
    """The yardstick has no model of the body."""
    return load_settings({table: own for table, own in flight.settings.items() if table != "body"})


def _estimate(flight: Flight, settings: Settings, details: bool = False) -> Result:
    series = {key: own for key, own in flight.log.series.items() if key != "wheels"}
    return estimate_log(Log(flight.log.time, series), settings=settings, details=details)


def normals_alone(flight: Flight) -> Settings:
    faces = flight.scenario.photodiode
    return load_settings({"photodiode": {n: {"normal": own.normal} for n, own in faces.items()}})


@dataclass(frozen=True)
class Figures:
    """RMS errors in degrees, of the attitude and of the Sun's direction, over the third orbit. The
    share of misleading rows is of the whole flight."""

    error: float
    sun_error: float
    trusted: float
    misleading: float


def _sun_in_body(flight: Flight, seed: int) -> Floats:
    sun = World(flight.scenario, seed).sky.sun(flight.seconds)[0]
    return rotate(inverse(flight.log.series["true_q"]), sun)


def _across_sun(error: Floats, sun: Floats) -> float:
    """Over the third orbit, of errors that are turns in body axes."""
    rows = slice(int(THIRD_ORBIT * len(sun)), None)
    moved = Rotation.from_rotvec(error[rows]).apply(sun[rows]) - sun[rows]
    return float(np.degrees(np.sqrt(np.mean(lengths(moved) ** 2))))


def figures(flight: Flight, seed: int, result: Result) -> Figures:
    trace = trace_of(flight, result)
    rows = trace.between(THIRD_ORBIT * flight.seconds[-1])
    error = turn_between(flight.log.series["true_q"], result.quaternion)
    assert trace.misleading is not None
    return Figures(
        float(np.degrees(trace.rms(rows))),
        _across_sun(error, _sun_in_body(flight, seed)),
        float(trace.trusted[rows].mean()),
        float(trace.misleading.mean()),
    )


def untuned(tables: Tables, seed: int) -> Figures:
    flight = simulate(tables, seed)
    return figures(flight, seed, _estimate(flight, normals_alone(flight)))


@dataclass(frozen=True)
class Comparison:
    runs: Sequence[Figures]
    best: Floats
    best_sun: Floats


def compare(tables: Tables, seeds: range, oracles: str = "tests.oracles") -> Comparison:
    runs: list[Figures] = []
    suns: list[Floats] = []

    def rival(flight: Flight) -> None:
        seed, result = seeds[len(runs)], _estimate(flight, with_gyro_alone(flight))
        runs.append(figures(flight, seed, result))
        suns.append(_sun_in_body(flight, seed))

    best = import_module(f"{oracles}.yardstick").fly(tables, seeds, rival=rival)
    across = [_across_sun(error, sun) for error, sun in zip(best.error, suns, strict=True)]
    return Comparison(runs, np.degrees(best.rms(THIRD_ORBIT)), np.array(across))


@dataclass(frozen=True)
class Strike:
    """`unfound` counts the spoiled readings that were used, of those that were a fifth of the full
    scale wrong. `wronged` is the longest that another was dropped, in rows."""

    unfound: int
    was_dropped: bool
    wronged: int
    misleading_time: float
    is_readmitted: bool


def struck(tables: Tables, kinds: Sequence[str], seed: int) -> list[Strike]:
    world = World(load_scenario(tables), seed)
    (sound,) = chunks_in(world)
    found = []
    for kind in kinds:
        fault = {"kind": kind, "sensor": STRUCK, "start": FAULT_START, "duration": FAULT_DURATION}
        (flight,) = chunks_in(world, *load_scenario({**tables, "fault": [fault]}).fault)
        found.append(_strike(flight, sound))
    return found


def _strike(flight: Flight, sound: Flight) -> Strike:
    result = _estimate(flight, with_gyro_alone(flight), details=True)
    key, reports = f"{STRUCK}_light", result.sensors[STRUCK]
    is_wrong = np.abs(flight.log.series[key] - sound.log.series[key])[:, 0] > 0.2
    dropped = {name: result.health[name].use == Use.DROPPED for name in result.sensors}
    own = dropped.pop(STRUCK)
    return Strike(
        int(np.count_nonzero(is_wrong & (reports.status == 0))),
        bool(own.any()),
        max(int(rows.sum()) for rows in dropped.values()),
        trace_of(flight, result).misleading_time or 0.0,
        not own[-1],
    )


def calibration_errors(tables: Tables, seed: int) -> Floats:
    """For each photodiode that is found from no settings of its own: the error of its normal in
    rad and of its scale as a share, and the `calibration_sigma` that is written."""
    flight = simulate(tables, seed)
    found = calibrate(flight.log).settings.table("photodiode")
    rows = []
    for name, own in found.items():
        truth, normal = flight.response[name], np.array(own["normal"])
        scale = np.linalg.norm(truth)
        turn = np.linalg.norm(normal - truth / scale)
        rows.append([turn, own["full_scale"] / scale - 1, own["calibration_sigma"]])
    return np.reshape(rows, (-1, 3))


def suchai(bias_sigmas: Sequence[float]) -> dict[str, list[float]]:
    """How the prediction of `sun4` correlates with it, when `sun3` is fused."""
    log, bare, counts = _suchai.telemetry()
    log = _suchai.with_light(log, counts, "sun3")
    drawn = bare.merged({"photodiode": {"sun3": {"normal": _suchai.FACES["sun3"][1]}}})
    fitted = calibrate(log, drawn).settings
    scale = {"full_scale": fitted.table("photodiode", "sun3")["full_scale"]}
    choices = {
        "calibrated": load_settings({k: v for k, v in fitted.tables.items() if k != "initial"}),
        "normal and full_scale alone": drawn.merged({"photodiode": {"sun3": scale}}),
    }

    def correlation(settings: Settings, value: float) -> float:
        result = estimate_log(log, settings=settings.merged({"gyro": {"bias_sigma": value}}))
        return _suchai.against_photodiodes(log, counts, result.quaternion.astype(float))["sun4"]

    return {name: [correlation(own, v) for v in bias_sigmas] for name, own in choices.items()}

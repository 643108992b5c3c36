"""What is counted: each driver with its data, and the name of the work behind each label."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from attiq.log import Log
from attiq.logs import read_log
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate
from attiq_hil.boards import Board
from bench._cost import firmware, orbit_calls, tape, toolchain
from bench._cost.tape import Tape
from bench._data import recording
from bench._flights import FACES

PROPAGATION = "qkf propagation with covariance"
TRACKER = "qkf star-tracker update while tracking"
DIRECTION = "qkf direction update while tracking"
GYRO = "Gyro sample between covariance steps"
BARE_HQF = "Bare hqf: propagation and one update"
NINE_AXIS = "Whole 9-axis sample on BROAD"
SECOND = "A second of flight, nothing learnt"
LEARNING_SECOND = "A second of flight, 30 states"
GYROLESS_SECOND = "A second of flight, dynamics and no gyro"
FAST_WHEELS_SECOND = "A second of flight, dynamics with wheels at 10 Hz"
STANDBY_SECOND = "A second of flight, gyro and dynamics"

STEP = 0.1
BROAD_TRIAL = "broad/01_undisturbed_slow_rotation_A.mat"
BROAD_SAMPLES = 14_000
_TUMBLE = {"kind": "tumble", "rate": "3 deg/s", "inertia_ratio": 0.6}
_IN_ORBIT: dict[str, Any] = {
    "orbit": {"inclination": "97 deg", "node": "70 deg"},  # never in the Earth's shadow
    "vector": {"mag": {"interval": 1}, "sun": {"interval": 1}},
}
_EVERY_SENSOR = {**_IN_ORBIT, "references": "position", "tracker": {"star": {"interval": 1}}}
_PHOTODIODES = _IN_ORBIT | {
    "references": "position",
    "vector": {"mag": {"interval": 1}},
    "photodiode": FACES,
}
_THIRTY_STATES = {
    "gyro": {"matrix_sigma": 0.005},
    "vector": {
        "mag": {"noise": 0.5, "offset_sigma": 10, "offset_walk": 1e-3, "matrix_sigma": 0.02}
    },
}
_BODY = {
    "body": {
        "inertia": [[0.09, 0.002, -0.001], [0.002, 0.125, 0.0015], [-0.001, 0.0015, 0.055]],
        "inertia_sigma": 0.02,
        "dipole_sigma": 0.01,
    },
    "motion": {"kind": "tumble", "rate": "3 deg/s"},
    "settings": _THIRTY_STATES | {"body": {"has_wheels": True}},
}
_WHEELS = {"momentum": [0, 0.001, 0], "noise": 2e-6, "interval": 1}
_NO_GYRO = {"interval": STEP, "enabled": False}
_EVERY_STEP = {"estimator": {"covariance_interval": 0}}


@dataclass(frozen=True)
class Workload:
    """`make_tape` is given the share of the data to use. A name may add up several labels."""

    driver: str
    make_tape: Callable[[float], Tape]
    labels: Mapping[str, str]
    states: int = 6

    def build(self, board: Board, share: float = 1) -> Path:
        objects = toolchain.driver(board, self.driver, self.states)
        objects += toolchain.library(board, self.states)
        return toolchain.link(board, objects, self.make_tape(share))

    def count(self, board: Board, share: float = 1) -> dict[str, list[int]]:
        return named(self.labels, firmware.count(board, self.build(board, share)))


def named(labels: Mapping[str, str], counts: Mapping[str, list[int]]) -> dict[str, list[int]]:
    return {
        name: [sum(parts) for parts in zip(*(counts[label] for label in letters), strict=True)]
        for name, letters in labels.items()
    }


def _scenario(share: float, **sensors: Any) -> dict[str, Any]:
    common = {"motion": _TUMBLE, "gyro": {"interval": STEP}, "references": "vectors"}
    return {**common, "duration": 120 * share, **sensors}


def _flight(share: float, **sensors: Any) -> Tape:
    flight = simulate(_scenario(share, **sensors))
    return tape.estimator_calls(flight.log, plan(flight.log.widths, load_settings(flight.settings)))


def _seconds(share: float, **changes: Any) -> Tape:
    flight = simulate(_scenario(share, **_EVERY_SENSOR, **changes))
    log, setup = flight.log[1:], plan(flight.log.widths, load_settings(flight.settings))
    made = tape.blob(setup.blob)
    for second in log.chunks(10):
        slow = [second.series[name][-1] for name in ("star_q", "mag", "sun", "pos")]
        rates = second.series.get("gyro", np.full((10, 3), np.nan))
        fast = np.hstack([rates, second.series["wheels"]]) if setup.has_body else rates
        for time, values in zip(second.time, fast, strict=True):
            made += tape.nanoseconds(time) + tape.floats(values)
        made += tape.floats(*slow)
    return made


def _bare(share: float) -> Tape:
    often = {"interval": STEP}
    log = simulate(_scenario(share, vector={"v": often}, tracker={"star": often})).log
    log = log[log.has_sample("gyro") & log.has_sample("v")]
    samples = np.hstack([log.series[name][1:] for name in ("gyro", "v", "v_ref", "star_q")])
    return tape.floats(log.series["true_q"][0], STEP, samples)


@cache
def broad_trial() -> Log:
    return read_log(recording(BROAD_TRIAL))


def moving_samples(share: float) -> tuple[Log, Tape]:
    """From the moment at which the movement begins: the log, and its step and samples as a tape."""
    log = broad_trial()
    first = int(np.argmax(log.series["scored"][:, 0] == 1))
    log = log[first : first + round(BROAD_SAMPLES * share)]
    samples = np.hstack([log.series[name] for name in ("gyro", "accel", "mag")])
    return log, tape.floats(log.seconds[-1] / (len(log) - 1), samples)


def _nine_axis(share: float) -> Tape:
    log, samples = moving_samples(share)
    return tape.blob(plan(log.widths, load_settings(None)).blob) + samples


def _with_body(name: str, **tables: Any) -> Workload:
    return Workload("seconds", partial(_seconds, **_BODY, **tables), {name: "S"}, 30)


ORBIT = Workload("orbit", orbit_calls.make_tape, orbit_calls.LABELS)
SIMULATED = (
    Workload("seconds", partial(_seconds, settings={}), {SECOND: "S"}),
    Workload("seconds", partial(_seconds, settings=_THIRTY_STATES), {LEARNING_SECOND: "S"}, 30),
    _with_body(GYROLESS_SECOND, gyro=_NO_GYRO, wheels=_WHEELS),
    _with_body(FAST_WHEELS_SECOND, gyro=_NO_GYRO, wheels=_WHEELS | {"interval": STEP}),
    _with_body(STANDBY_SECOND, wheels=_WHEELS),
    Workload(
        "estimator",
        partial(_flight, tracker={"star": {"interval": STEP}}, settings=_EVERY_STEP),
        {PROPAGATION: "P", TRACKER: "s", "Reading the estimate": "E"},
    ),
    Workload(
        "estimator",
        partial(_flight, vector={"v": {"interval": STEP}}, settings=_EVERY_STEP),
        {DIRECTION: "a", "qkf direction update while acquiring": "-"},
    ),
    Workload(
        "estimator",
        partial(_flight, tracker={"star": {"interval": 0.5, "delay": 0.2}}),
        {GYRO: "G", "Late star-tracker update, with any covariance step due": "s"},
    ),
    Workload(
        "estimator",
        partial(_flight, references="position", **_IN_ORBIT, settings=_EVERY_STEP),
        {"Magnetometer update with IGRF": "a", "Sun-sensor update with ephemeris": "b"},
    ),
    Workload(
        "estimator",
        partial(_flight, **_EVERY_SENSOR, settings=_THIRTY_STATES),
        {
            "30 states: gyro sample with a covariance step": "P",
            "30 states: gyro sample between steps": "G",
            "30 states: star-tracker update": "s",
            "30 states: magnetometer update with IGRF": "a",
            "30 states: Sun-sensor update with ephemeris": "b",
            "30 states: update while acquiring": "-",
        },
        30,
    ),
    Workload(
        "estimator",
        partial(_flight, **_PHOTODIODES, settings=_THIRTY_STATES),
        {"33 states: a scan of six photodiodes": "l"},
        33,
    ),
    Workload(
        "bare",
        _bare,
        {
            BARE_HQF: "H",
            "Bare qkf: propagation": "P",
            "Bare qkf: direction update": "V",
            "Bare qkf: attitude update": "T",
        },
    ),
    ORBIT,
)
RECORDED = Workload(
    "nine_axis",
    _nine_axis,
    {NINE_AXIS: "GAM", "9-axis: gyro": "G", "9-axis: accelerometer": "A", "9-axis: compass": "M"},
)
ALL = (*SIMULATED, RECORDED)

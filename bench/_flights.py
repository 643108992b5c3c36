"""Short simulated logs that take the firmware down its rare branches."""

from typing import Any

import numpy as np

from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import Setup, plan
from attiq.sim import simulate

Flight = tuple[Log, dict[str, Any]]

FACES = {
    f"{side}{name}": {"normal": (sign * axis).tolist()}
    for name, axis in zip("xyz", np.eye(3), strict=True)
    for side, sign in (("p", 1), ("m", -1))
}
_FAULTS = [
    ("nan", "mag"),
    ("wild", "star"),
    ("frozen", "mag"),
    ("infinite", "gyro"),
    ("invalid", "mag"),
    ("huge", "sun"),
    ("silent", "gyro"),
    ("zero", "star"),
    ("flip", "star"),
]


def faulty_orbit() -> Flight:
    """One orbit with a magnetometer, a Sun sensor and a late star tracker, failing in turn."""
    faults = [
        {"kind": kind, "sensor": sensor, "start": 300 + 500 * index, "duration": 100}
        for index, (kind, sensor) in enumerate(_FAULTS)
    ]
    faults += [
        {"kind": "clock_stuck", "start": 4700, "duration": 20},
        {"kind": "upset", "start": 4900},
    ]
    flight = simulate(
        {
            "duration": "1 orbits",
            "motion": {"kind": "tumble", "rate": "1 deg/s"},
            "gyro": {"interval": 5, "bias": "0.05 deg/s"},
            "vector": {"mag": {"interval": 10}, "sun": {"interval": 10}},
            "tracker": {"star": {"interval": 10, "delay": 0.2}},
            "fault": faults,
        }
    )
    return flight.log, flight.settings


def learning_orbit() -> Flight:
    """Every kind of block, in 36 states. The offset is fitted, handed to the filter, and then
    steps. An upset and a gap in the gyro close the blocks, which open again."""
    mag = {"interval": 2, "delay": 0.2, "noise": 0.15, "offset_sigma": 10, "matrix_sigma": 0.02}
    flight = simulate(
        {
            "duration": 420,
            "orbit": {"inclination": "97 deg", "node": "70 deg"},
            "motion": {"rate": "4 deg/s"},
            "gyro": {"interval": 2, "matrix_sigma": 0.005},
            "vector": {"mag": mag, "sun": {"interval": 2, "sigma": 0.004, "mounting_sigma": 0.003}},
            "tracker": {"star": {"interval": 6, "mounting_sigma": 0.002}},
            "fault": [
                {"kind": "silent", "sensor": "star", "duration": 100},
                {"kind": "wild", "sensor": "mag", "start": 4, "duration": 20, "fraction": 0.3},
                {"kind": "jump", "sensor": "mag", "start": 150},
                {"kind": "upset", "start": 220},
                {"kind": "silent", "sensor": "gyro", "start": 320, "duration": 20},
            ],
            "settings": {
                "vector": {"mag": {"offset_walk": 1e-3}},
                "estimator": {"field_sigma": 0.03, "field_time": 300},
            },
        }
    )
    return flight.log, flight.settings


def dynamic_orbit() -> Flight:
    """The standard mission's 30 states, on a body with wheels and torquers that slews. The gyro
    dies and returns, and each of the body's inputs fails while it is out."""
    mag = {"interval": 2, "noise": 0.15, "offset_sigma": 10, "matrix_sigma": 0.02}
    inertia = [[0.09, 0.002, -0.001], [0.002, 0.125, 0.0015], [-0.001, 0.0015, 0.055]]
    flight = simulate(
        {
            "duration": 240,
            "orbit": {"inclination": "97 deg", "node": "70 deg"},
            "body": {"inertia": inertia, "inertia_sigma": 0.02, "dipole_sigma": 0.01},
            "wheels": {"noise": 2e-6},
            "torquers": {"max_dipole": 0.2},
            "motion": {"kind": "slews", "period": 120},
            "gyro": {"interval": 1},
            "vector": {"mag": mag, "sun": {"interval": 2, "sigma": 0.004}},
            "tracker": {"star": {"interval": 4}},
            "fault": [
                {"kind": "silent", "sensor": "gyro", "start": 80, "duration": 80},
                {"kind": "nan", "sensor": "wheels", "start": 100, "duration": 2},
                {"kind": "invalid", "sensor": "wheels", "start": 120, "duration": 10},
            ],
            "settings": {"estimator": {"field_sigma": 0.03, "field_time": 300}},
        }
    )
    return flight.log, flight.settings


def bridged_orbit() -> Flight:
    """A body and a late field, placed by a receiver that starts late, fails in turn and stops.
    The tracker brings its own sigmas, and the last fixes no velocity."""
    faults = [("jump", 60), ("late", 100), ("frozen", 150), ("nan", 180), ("wild", 200)]
    flight = simulate(
        {
            "duration": 320,
            "orbit": {"node": "70 deg"},
            "body": {"inertia": [[0.09, 0, 0], [0, 0.125, 0], [0, 0, 0.055]]},
            "gyro": {"interval": 2},
            "vector": {"mag": {"delay": 0.2, "noise": 0.15, "offset_sigma": 10}, "sun": {}},
            "tracker": {"star": {"interval": 20}},
            "gnss": {
                "interval": 4,
                "outage": [{"start": 0, "duration": 10}, {"start": 230, "duration": 50}],
            },
            "fault": [
                {"kind": kind, "sensor": "pos", "start": start, "duration": 16}
                for kind, start in faults
            ],
        }
    )
    seconds = flight.seconds[:, None]
    velocities = np.where(seconds < 280, flight.log.series["vel"], np.nan)
    return flight.log.with_series(vel=velocities, star_sigma=1e-4 + 1e-6 * seconds), flight.settings


def sunlit_orbit() -> Flight:
    """Six photodiodes that fail in turn, beside a field. An upset moves them all, and then comes
    the Earth's shadow."""
    kinds = {"px": "zero", "my": "saturated", "pz": "frozen", "mx": "jump", "py": "nan"}
    faults = [
        {"kind": kind, "sensor": name, "start": 60 + 20 * place, "duration": 30}
        for place, (name, kind) in enumerate(kinds.items())
    ]
    flight = simulate(
        {
            "duration": 330,
            "orbit": {"node": "340 deg", "phase": "96 deg"},
            "motion": {"rate": "5 deg/s"},
            "gyro": {"interval": 2},
            "vector": {"mag": {"noise": 0.15, "offset_sigma": 3}},
            "photodiode": {
                name: face | {"interval": 2, "calibration_sigma": 0.005}
                for name, face in FACES.items()
            },
            "fault": [*faults, {"kind": "upset", "start": 200}],
        }
    )
    return flight.log, flight.settings


def every_input() -> Flight:
    """Photodiodes, sigmas of single samples, fixes with velocities that stop, wheels and torquers,
    in 36 states. The gyro dies, and so does a photodiode."""
    flight = simulate(
        {
            "duration": 200,
            "orbit": {"node": "70 deg"},
            "body": {"inertia": [[0.09, 0, 0], [0, 0.125, 0], [0, 0, 0.055]], "dipole_sigma": 0.01},
            "wheels": {"noise": 2e-6},
            "torquers": {"max_dipole": 0.2},
            "motion": {"kind": "slews", "period": 120},
            "gyro": {"interval": 2},
            "vector": {"mag": {"noise": 0.15, "offset_sigma": 10, "matrix_sigma": 0.02}},
            "tracker": {"star": {"interval": 4}},
            "photodiode": {
                name: face | {"interval": 2, "calibration_sigma": 0.01}
                for name, face in FACES.items()
            },
            "gnss": {"interval": 4, "outage": [{"start": 100, "duration": 60}]},
            "fault": [
                {"kind": "silent", "sensor": "gyro", "start": 140},
                {"kind": "zero", "sensor": "px", "start": 60},
                {"kind": "invalid", "sensor": "mz", "start": 30, "duration": 10},
            ],
            "settings": {"estimator": {"field_sigma": 0.03, "field_time": 300}},
        }
    )
    growing = 1 + flight.seconds[:, None] / 200
    sigmas = {"star_sigma": 1e-4 * growing, "mag_sigma": 0.15 * growing, "py_sigma": 0.01 * growing}
    return flight.log.with_series(**sigmas), flight.settings


def tracker_alone() -> Flight:
    """No gyro and no model. The tracker falls silent, and most rows have no sample at all."""
    flight = simulate(
        {
            "duration": 60,
            "references": "none",
            "gyro": {"enabled": False, "interval": 0.5},
            "tracker": {"star": {"interval": 2}},
            "fault": [{"kind": "silent", "sensor": "star", "start": 30, "duration": 10}],
        }
    )
    return flight.log, flight.settings


def on_the_table() -> Flight:
    """A swaying IMU with an accelerometer and a compass."""
    directions = {"accel": [0, 0, 9.81], "mag": [0, 20, -40]}
    flight = simulate(
        {
            "duration": 4,
            "references": "none",
            "motion": {"kind": "sway"},
            "gyro": {"interval": 0.01},
            "vector": {name: {"interval": 0.01, "direction": v} for name, v in directions.items()},
        }
    )
    return flight.log, {}


def setup_for(log: Log, settings: dict[str, Any], name: str, precision: str = "f32") -> Setup:
    return plan(log.widths, load_settings(settings), filter=name, precision=precision)

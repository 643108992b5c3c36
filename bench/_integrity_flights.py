"""The standard mission's sensors, in four suites and any motion."""

from typing import Any

from attiq import estimate_log
from attiq.settings import SettingsSource
from attiq.sim import Flight
from attiq.sim.campaign.matrix.trace import Trace, trace_of
from bench._learning import mission

MOTIONS = ("tumble", "nadir", "slews")
SUITES = {
    "field": ("mag",),
    "field_sun": ("mag", "sun"),
    "field_sun_tracker": ("mag", "sun", "a"),
    "trackers": ("a", "b"),
}


def scenario(motion: str, suite: str) -> dict[str, Any]:
    """Three orbits. `motion` is one of `MOTIONS`, or "inertial"."""
    tumbling, slewing = mission("field_sun_tumble"), mission("trackers_slews")
    vectors, trackers = tumbling["vector"], slewing["tracker"]
    tables = {key: tumbling[key] for key in ("duration", "orbit", "environment", "gyro")}
    tables["motion"] = slewing["motion"] if motion == "slews" else {"kind": motion}
    if motion == "tumble":  # in any other motion the body changes no sample
        tables |= {key: tumbling[key] for key in ("motion", "body")}
        for tracker in trackers.values():
            del tracker["max_rate"]
    for group, sensors in (("vector", vectors), ("tracker", trackers)):
        tables[group] = {name: table for name, table in sensors.items() if name in SUITES[suite]}
    return tables


def trace(flight: Flight, settings: SettingsSource, *, details: bool = False) -> Trace:
    """In float32, from an unknown attitude."""
    return trace_of(flight, estimate_log(flight.log, settings=settings, details=details))

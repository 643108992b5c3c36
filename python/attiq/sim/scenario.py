"""Read a scenario, change its values by key, and check that its parts fit together."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from attiq.core.errors import SettingsError, suggestion
from attiq.core.units import DEGREE, TIMES
from attiq.log import ACTUATORS
from attiq.settings.schema import any_table, is_list, list_of, number, table_of
from attiq.settings.toml import read_toml
from attiq.sim.fault_keys import read_fault
from attiq.sim.keys import Orbit, Scenario, Slew, Wheels, magnitude

STANDARD_SENSORS = {
    "vector": {"mag": {}, "sun": {"interval": 1, "sigma": "0.5 deg", "field_of_view": "90 deg"}},
    "tracker": {"star": {"delay": 0.2, "keep_out": "30 deg", "mounting": [0, 1, 0, 0]}},
}

GROUPS = ("vector", "tracker", "photodiode")

ScenarioSource = str | PathLike[str] | Mapping[str, Any] | None


def read_tables(source: ScenarioSource) -> dict[str, Any]:
    """A scenario's tables, unchecked. One that names no sensors gets the standard ones."""
    tables = read_toml(Path(source)) if isinstance(source, str | PathLike) else source or {}
    names_sensors = any(group in any_table(tables, "a scenario") for group in GROUPS)
    return {**({} if names_sensors else STANDARD_SENSORS), **tables}


def changed(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with values replaced by keys such as `gyro.bias`, or `fault.1.size` in a list."""
    result = dict(tables)
    for key, value in changes.items():
        path = key.split(".")
        if path[0] in GROUPS and len(path) > 2:  # else a slip would add a sensor
            _require_sensor(key, path[1], any_table(result.get(path[0], {}), path[0]))
        result = _replaced(result, path, value, key)
    return result


def _replaced(inside: Any, path: list[str], value: Any, key: str) -> Any:
    """A copy of nested tables and lists, with another value at the end of a path."""
    if not path:
        return value
    first, *rest = path
    if isinstance(inside, Mapping):
        return {**inside, first: _replaced(inside.get(first, {}), rest, value, key)}
    places = [str(place) for place in range(1, len(inside) + 1)] if is_list(inside) else []
    if first not in places:
        raise SettingsError(f"cannot set {key}: the scenario has nothing at {first!r} there")
    pairs = zip(places, inside, strict=True)
    return [_replaced(item, rest, value, key) if p == first else item for p, item in pairs]


def _require_sensor(where: str, name: str, sensors: Mapping[str, Any]) -> None:
    if name not in sensors:
        hint = f"; {suggestion(name, sensors)}" if sensors else ""
        raise SettingsError(f"{where}: the scenario has no such sensor{hint}")


def load_scenario(source: Scenario | ScenarioSource = None) -> Scenario:
    """Check a scenario, given as the path of a TOML file or as its tables."""
    if isinstance(source, Scenario):
        return source
    tables = read_tables(source)
    period = table_of(Orbit)(tables.get("orbit", {}), "orbit").period
    read_duration = number(1e-3, 1e9, {**TIMES, "orbit": period, "orbits": period})
    duration = read_duration(tables.get("duration", "2 orbits"), "duration")
    scenario = table_of(Scenario)({**tables, "duration": duration}, "")
    _check_sensors(scenario)
    _check_motion(scenario)
    _check_stray_fields(scenario)
    _check_rates(scenario)
    faults = list_of(partial(read_fault, scenario))(tables.get("fault", []), "fault")
    return replace(scenario, fault=tuple(faults))


def _check_sensors(scenario: Scenario) -> None:
    for name in scenario.vector.keys() & scenario.tracker.keys():
        raise SettingsError(f"{name} names both a vector and a tracker")
    for name in scenario.photodiode.keys() & {
        *scenario.vector,
        *scenario.tracker,
        *ACTUATORS,
        "vel",
    }:
        raise SettingsError(f"photodiode.{name}: that name is taken")
    for name in ACTUATORS:
        if scenario.body and name in [*scenario.vector, *scenario.tracker]:
            raise SettingsError(f"with a [body], no other sensor may be named {name}")
    if scenario.gnss and scenario.references != "position":
        raise SettingsError('[gnss] writes positions, so it needs references = "position"')
    if scenario.gnss and "vel" in [*scenario.vector, *scenario.tracker]:
        raise SettingsError("with [gnss], no sensor may be named vel")
    if not (scenario.gyro.enabled or scenario.sensors):
        raise SettingsError("with gyro.enabled = false, the scenario needs another sensor")
    for group in GROUPS:
        for name in scenario.settings.get(group, {}):
            _require_sensor(f"settings.{group}.{name}", name, getattr(scenario, group))


def _check_motion(scenario: Scenario) -> None:
    motion = scenario.motion
    if motion.kind == "slews" and motion.slew_time > motion.period:
        raise SettingsError("motion.slew_time must not be longer than motion.period")
    if scenario.is_free_body and scenario.slew:
        raise SettingsError("a [body] that tumbles freely cannot slew: choose another motion.kind")
    if scenario.body and motion.inertia_ratio != 1:
        raise SettingsError("give either motion.inertia_ratio or body.inertia")
    if not scenario.body and (scenario.torquers or scenario.wheels != Wheels()):
        raise SettingsError("wheels and torquers need a [body] with its inertia")


def _check_stray_fields(scenario: Scenario) -> None:
    for name, vector in scenario.vector.items():
        if vector.source != "field" and (vector.panel_field or vector.torquer_field):
            raise SettingsError(f"vector.{name} is no magnetometer, so it feels no stray field")
        if vector.torquer_field and not scenario.torquers:
            raise SettingsError(f"vector.{name}.torquer_field needs [torquers]")


def _check_rates(scenario: Scenario) -> None:
    """Samples are taken from the attitudes at their ends, which hide a whole turn."""
    motion = scenario.motion
    fastest = {
        "inertial": 0.0,
        "sun": 0.0,
        "nadir": 2 * math.pi / scenario.orbit.period,
        "slews": 2 * motion.slew_angle / motion.slew_time,
    }.get(motion.kind, magnitude(motion.rate))
    fastest += max((_slew_rate(scenario.slew, slew.start) for slew in scenario.slew), default=0)
    if fastest * scenario.gyro.interval >= math.pi:
        raise SettingsError(
            f"at {fastest / DEGREE:.4g}°/s the body turns half a turn or more between gyro "
            f"samples; set gyro.interval below {math.pi / fastest:.3g} s"
        )


def _slew_rate(slews: tuple[Slew, ...], time: float) -> float:
    return sum(magnitude(s.rate) for s in slews if s.start <= time < s.start + s.duration + s.ramp)

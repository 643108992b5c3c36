"""Each kind of fault: what it can strike, and the units and defaults of its keys."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from attiq.core.errors import SettingsError, suggestion
from attiq.core.units import ANGLES, DEGREE, LENGTHS, TIMES
from attiq.settings.schema import is_list, number, one_of, several, table_of
from attiq.sim.keys import FIELDS, RATES, Fault, Scenario, nonzero


class Size(NamedTuple):
    units: Mapping[str, float] | None
    default: float
    least: float = -1e9


# How far each kind of sensor is displaced.
DISPLACEMENTS = {
    "gyro": Size(RATES, 0.5 * DEGREE),
    "magnetometer": Size(FIELDS, 10.0),
    "direction": Size(ANGLES, 10 * DEGREE),
    "tracker": Size(ANGLES, 5 * DEGREE),
    "position": Size(LENGTHS, 1e6),
    "wheels": Size(None, 1e-3),
    "photodiode": Size(None, 0.2),
}
VECTORS = ("magnetometer", "direction")
ROTATABLE = ("gyro", *VECTORS, "tracker", "position", "wheels")

# For each kind of fault, its size on each kind of sensor that it can strike.
SENSOR_FAULTS: dict[str, Mapping[str, Size | None]] = {
    **dict.fromkeys(
        ("silent", "frozen", "stuck", "nan", "infinite", "huge", "zero"),
        dict.fromkeys(DISPLACEMENTS),
    ),
    **dict.fromkeys(("jump", "creep", "swing", "intermittent"), DISPLACEMENTS),
    "late": dict.fromkeys(DISPLACEMENTS, Size(TIMES, 5.0, least=0)),
    "wild": dict.fromkeys(DISPLACEMENTS)
    | {"gyro": Size(RATES, 10 * DEGREE), "wheels": Size(None, 0.01)},
    "misaligned": dict.fromkeys(ROTATABLE, Size(ANGLES, 30 * DEGREE)),
    "invalid": dict.fromkeys(("gyro", *VECTORS, "tracker", "wheels", "photodiode")),
    "scale": dict.fromkeys(
        ("gyro", *VECTORS, "position", "wheels", "photodiode"), Size(None, 0.03)
    ),
    "drift": {"gyro": Size(RATES, 0.1 * DEGREE)},
    "flip": {"tracker": None},
    "shadowed": {"photodiode": Size(None, 0.8, least=0)},
    "saturated": {"photodiode": Size(None, 1.2, least=0)},
}
OTHER_FAULTS = {
    "upset": Size(ANGLES, 120 * DEGREE),
    "clock_step": Size(TIMES, -10.0),
    "clock_stuck": None,
}


def sensor_kinds(scenario: Scenario) -> dict[str, str]:
    """By name, for all that a fault can strike."""
    kinds = {"gyro": "gyro"} if scenario.gyro.enabled else {}
    for name, vector in scenario.vector.items():
        kinds[name] = "magnetometer" if vector.source == "field" else "direction"
    kinds |= dict.fromkeys(scenario.tracker, "tracker")
    kinds |= dict.fromkeys(scenario.photodiode, "photodiode")
    if scenario.has_position:
        kinds["pos"] = "position"
    if scenario.has_wheels:
        kinds["wheels"] = "wheels"
    return kinds


def read_fault(scenario: Scenario, table: Any, where: str) -> Fault:
    fault = table_of(Fault)(table, where)
    kind = one_of(*SENSOR_FAULTS, *OTHER_FAULTS)(fault.kind, f"{where}.kind")
    target = _target(scenario, fault, where) if kind in SENSOR_FAULTS else None
    size = SENSOR_FAULTS[kind][target] if target else OTHER_FAULTS[kind]
    takes = {
        **dict.fromkeys(("sensor", "fraction", "spell"), target is not None),
        "size": size is not None,
        "duration": kind != "upset",
        "period": kind in ("creep", "swing"),
        "value": kind == "stuck",
    }
    for key in table:
        if not takes.get(key, True):
            raise SettingsError(f"{where}: a fault of kind {kind} takes no {key}")

    defaults: dict[str, dict[str, Any]] = {
        "creep": {"period": 1000.0},
        "swing": {"period": scenario.orbit.period},
        "intermittent": {"fraction": 0.5, "spell": 10.0},
    }
    settled = {key: value for key, value in defaults.get(kind, {}).items() if key not in table}
    if size:
        read_size = number(size.least, 1e9, size.units)
        settled["size"] = read_size(table.get("size", size.default), f"{where}.size")
    if "value" in table:
        any_number = number(-1e9, 1e9)
        readers = {"tracker": nonzero(4, normalise=True), "photodiode": any_number}
        value = readers.get(str(target), several(3, any_number))(table["value"], f"{where}.value")
        settled["value"] = tuple(value) if is_list(value) else (value,)
    return replace(fault, **settled)


def _target(scenario: Scenario, fault: Fault, where: str) -> str:
    targets = SENSOR_FAULTS[fault.kind]
    kinds = {name: kind for name, kind in sensor_kinds(scenario).items() if kind in targets}
    if fault.sensor not in kinds:
        wanted = "" if kinds == sensor_kinds(scenario) else " or ".join(targets) + " "
        hint = suggestion(fault.sensor, kinds) if kinds else "the scenario has none"
        raise SettingsError(f"{where}.sensor must name a {wanted}sensor; {hint}")
    return kinds[fault.sensor]

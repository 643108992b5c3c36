"""Fill the structs from the tables that a user gave and the choices of a run."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from attiq.core.codes import FilterKind, GainRule, Role
from attiq.core.errors import SettingsError
from attiq.core.time import NANOSECONDS_PER_SECOND
from attiq.core.types import RealType
from attiq.settings import Settings, merged_tables
from attiq.settings.blocks import MAX_STATES, count_states
from attiq.settings.declaration import Tables, filled
from attiq.settings.keys import GAIN_RULES
from attiq.settings.structs import CoreSettings
from attiq.settings.typical import MAGNETOMETER_KEYS, typical_body, typical_errors


def run_defaults(
    settings: Settings,
    kind: FilterKind,
    roles: Mapping[str, Role],
    trackers: Sequence[str],
    frame: str | None,
    has_wheels: bool = False,
) -> Settings:
    """A table for each sensor, in the slots' order, and the defaults that depend on the run."""
    tables: dict[str, Any] = {
        "filter": {"gain": "statistical"},
        "vector": {name: {"role": role.name.lower()} for name, role in roles.items()},
        "tracker": {name: {} for name in trackers},
        "ahrs": {"frame": frame} if frame else {},
    }
    if "body" in settings.tables:
        _check_body(settings.table("body"), kind, roles)
        tables["body"] = typical_body(settings.table("body")) | {"has_wheels": has_wheels}
    if names := sorted(settings.table("photodiode")):
        _check_photodiodes(settings.table("photodiode"), kind, roles)
        tables["photodiode"] = {name: {} for name in names}
    gravity = [name for name, role in roles.items() if role == Role.GRAVITY]
    if gravity:
        return Settings(merged_tables(tables, _on_earth(kind, gravity)))
    learnt = typical_errors(settings, roles, trackers) if kind == FilterKind.QKF else {}
    return Settings(merged_tables(tables, learnt))


def _check_body(table: Tables, kind: FilterKind, roles: Mapping[str, Role]) -> None:
    if "inertia" not in table:
        raise SettingsError("body.inertia is missing: give three rows of three, in kg m²")
    if kind != FilterKind.QKF:
        raise SettingsError(
            f"{kind.label} cannot use a model of the body. Choose the filter qkf, or remove [body]"
        )
    if {Role.GRAVITY, Role.COMPASS} & set(roles.values()):
        raise SettingsError("[body] is for a spacecraft in free flight: on Earth, remove it")


def _check_photodiodes(tables: Tables, kind: FilterKind, roles: Mapping[str, Role]) -> None:
    for name, table in tables.items():
        if "normal" not in table:
            raise SettingsError(
                f"photodiode.{name}.normal is missing: give it in body axes, or let "
                "`attiq calibrate` find it"
            )
    if kind != FilterKind.QKF:
        raise SettingsError(
            f"{kind.label} cannot use photodiodes. Choose the filter qkf, or remove their tables"
        )
    if {Role.GRAVITY, Role.COMPASS} & set(roles.values()):
        raise SettingsError("photodiodes are for a spacecraft in orbit: on Earth, remove them")


def _on_earth(kind: FilterKind, gravity: Sequence[str]) -> Tables:
    """As `attiq_ahrs_suit_settings`."""
    learns_bias = kind.has_covariance and kind != FilterKind.SQKF
    return {
        "gyro": {
            "angle_random_walk": 5e-4 if learns_bias else 5e-3,
            "rate_random_walk": 3e-5,
            "scale_sigma": 4e-3,
            "max_acceleration": 10.0,
        },
        "estimator": {"coast_after": 3.0},
        "vector": {name: {"sigma": 0.01} for name in gravity},
    }


def core_settings(
    settings: Settings, defaults: Settings, real: RealType, kind: FilterKind, utc_offset: int
) -> CoreSettings:
    tables = merged_tables(defaults.tables, settings.tables)
    tables["filter"] = {**tables["filter"], "kind": kind, **gain_members(tables["filter"]["gain"])}
    tables["gyro"] = _mounted(tables.get("gyro", {}))
    tables["vector"] = {  # the run has settled which vectors are used, and in what role
        name: {**_mounted(tables["vector"][name]), "role": default["role"]}
        for name, default in defaults.table("vector").items()
    }
    tables["photodiode"] = {n: _unit_normal(t) for n, t in tables.get("photodiode", {}).items()}
    own = {
        **tables.get("estimator", {}),
        "has_initial_attitude": "quaternion" in settings.table("initial"),
        "utc_offset": utc_offset,
    }
    core = filled(CoreSettings, real, tables, own)
    _check_delays(tables, core.max_delay)
    _check_learning(tables, core)
    return core


def gain_members(gain: str | float) -> dict[str, Any]:
    if isinstance(gain, str):
        return {"rule": GAIN_RULES[gain]}
    return {"rule": GainRule.FIXED, "fixed": gain}


def _mounted(table: Tables) -> Tables:
    """Folds the mounting into the matrix, in float64 and without BLAS, so that hosts agree."""
    if "mounting" not in table:
        return table
    x, y, z, w = table["mounting"]
    unit = np.array([x, y, z, w]) * (1 / np.sqrt((x * x + y * y) + (z * z + w * w)))
    columns = np.transpose(table.get("matrix", np.eye(3)))
    twice = 2 * np.cross(unit[:3], columns)
    return {**table, "matrix": ((columns + twice * unit[3]) + np.cross(unit[:3], twice)).T}


def _unit_normal(table: Tables) -> Tables:
    x, y, z = table["normal"]
    return {**table, "normal": np.array([x, y, z]) / np.sqrt((x * x + y * y) + z * z)}


def _sensor_tables(tables: Tables) -> dict[str, Tables]:
    return {f"{g}.{name}": t for g in ("vector", "tracker") for name, t in tables[g].items()}


def _check_delays(tables: Tables, max_delay: int) -> None:
    places = _sensor_tables(tables) | {"photodiodes": tables.get("photodiodes", {})}
    for place, table in places.items():
        if abs(round(table.get("delay", 0) * NANOSECONDS_PER_SECOND)) > max_delay:
            raise SettingsError(
                f"{place}.delay is {table['delay']:g} s, but the gyro history covers "
                f"only {max_delay / NANOSECONDS_PER_SECOND:g} s: raise estimator.max_delay"
            )


def _check_learning(tables: Tables, core: CoreSettings) -> None:
    for place, table in {"gyro": tables["gyro"], **_sensor_tables(tables)}.items():
        for key in filter(table.get, (*MAGNETOMETER_KEYS, "mounting_sigma")):
            if reason := _why_not(key, table.get("role"), core.filter.kind):
                raise SettingsError(f"{place}.{key} cannot be used: {reason}")
    if (states := count_states(core)) > MAX_STATES:
        raise SettingsError(
            f"the settings need {states} states, and the filter holds at most {MAX_STATES}: set a "
            "matrix_sigma (9 states), an offset_sigma or a mounting_sigma (3 each) to zero"
        )


def _why_not(key: str, role: str | None, kind: FilterKind) -> str | None:
    if role in ("gravity", "compass"):
        return "on Earth the [ahrs] table says what is learnt. Remove the key"
    if role == "sun" and key in MAGNETOMETER_KEYS:
        return "it is for a magnetometer. A Sun sensor takes sigma and mounting_sigma"
    if kind != FilterKind.QKF:
        return f"{kind.label} learns no sensor's errors. Choose the filter qkf, or remove the key"
    return None

"""What is assumed of a spacecraft's sensor whose errors the settings do not speak of."""

from collections.abc import Mapping, Sequence
from typing import Any

from attiq.core.codes import Role
from attiq.settings import Settings

GYRO = {"matrix_sigma": 0.01}
MAGNETOMETER = {"noise": 0.3, "offset_sigma": 20.0, "offset_walk": 1e-3, "matrix_sigma": 0.03}
SUN_SENSOR = {"mounting_sigma": 0.01}
TRACKER = {"mounting_sigma": 0.005}
PHOTODIODE = {"calibration_sigma": 0.03}
FIELD_MODEL = {"field_sigma": 0.03, "field_time": 300.0}

MAGNETOMETER_KEYS = tuple(MAGNETOMETER)
_ERROR_KEYS = {
    *MAGNETOMETER_KEYS,
    *("sigma", "mounting_sigma", "scale_sigma", "calibration_sigma"),
    *("angle_random_walk", "rate_random_walk", "angle_noise"),
}


def typical_errors(
    settings: Settings, roles: Mapping[str, Role], trackers: Sequence[str]
) -> dict[str, Any]:
    """The first tracker defines the body's axes, or without one the first Sun sensor."""
    suns = [name for name, role in roles.items() if role == Role.SUN]
    fields = [name for name, role in roles.items() if _is_field(name, role)]
    vectors = dict.fromkeys(fields, MAGNETOMETER) | dict.fromkeys(suns[not trackers :], SUN_SENSOR)

    def unless_told(typical: Mapping[str, float], *path: str) -> Mapping[str, float]:
        return {} if _ERROR_KEYS & settings.table(*path).keys() else typical

    assumed = {name: unless_told(part, "vector", name) for name, part in vectors.items()}
    tables = (*assumed.values(), *settings.table("vector").values())
    has_magnetometer = any(table.get(key) for table in tables for key in MAGNETOMETER_KEYS)
    return {
        "gyro": unless_told(GYRO, "gyro"),
        "vector": assumed,
        "tracker": {name: unless_told(TRACKER, "tracker", name) for name in trackers[1:]},
        "photodiode": {
            name: unless_told(PHOTODIODE, "photodiode", name)
            for name in settings.table("photodiode")
        },
        "estimator": FIELD_MODEL if has_magnetometer else {},
    }


def typical_body(table: Mapping[str, Any]) -> dict[str, float]:
    """Scaled from a 6U CubeSat's: the dipole as the mass, and the torques as the inertia."""
    moment = sum(table["inertia"][i][i] for i in range(3)) / 3
    errors = {"inertia_sigma": 0.05, "dipole_sigma": float(f"{0.1 * moment**0.6:.2g}")}
    is_told = any(key in table for key in errors)
    return ({} if is_told else errors) | {"torque_noise": float(f"{1e-6 * moment:.2g}")}


def _is_field(name: str, role: Role) -> bool:
    return role == Role.FIELD or (role == Role.DIRECTION and name == "mag")

"""A digest of a campaign that stays the same when scenarios gain new keys."""

import hashlib
from dataclasses import MISSING, Field, fields, is_dataclass
from typing import Any

# For each table, its name in journals of version 1, and how many keys it then had. A later key
# counts only if it is not at its default.
FIRST_KEYS = {
    "Design": ("Design", 7),
    "Scenario": ("Scenario", 11),
    "Orbit": ("Orbit", 5),
    "Motion": ("Motion", 5),
    "Slew": ("Slew", 4),
    "GyroSensor": ("Gyro", 9),
    "VectorSensor": ("VectorSensor", 10),
    "Tracker": ("Tracker", 6),
    "Fault": ("Fault", 6),
}


class _Text(str):
    __repr__ = str.__str__


def fingerprint(value: Any) -> str:
    return hashlib.sha256(repr(_without_later_defaults(value)).encode()).hexdigest()


def _default(key: Field[Any]) -> Any:
    return key.default if key.default_factory is MISSING else key.default_factory()


def _without_later_defaults(value: Any) -> Any:
    if is_dataclass(value):
        name, count = FIRST_KEYS.get(type(value).__name__, (type(value).__name__, 0))
        members = (
            f"{key.name}={_without_later_defaults(getattr(value, key.name))!r}"
            for place, key in enumerate(fields(value))
            if place < count or getattr(value, key.name) != _default(key)
        )
        return _Text(f"{name}({', '.join(members)})")
    if isinstance(value, dict):
        return {key: _without_later_defaults(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_without_later_defaults, value))
    return value

"""The validator of every TOML table: settings, scenarios and `[columns]`.

A reader takes a value and its dotted key. It returns the value in plain Python, or raises a
`SettingsError` that names the key.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields
from functools import cache
from numbers import Integral, Real
from typing import Any, NoReturn, TypeAlias, TypeVar, get_type_hints

import numpy as np

from attiq.core.errors import SettingsError, near_miss, shown, suggestion

T = TypeVar("T")
Reader: TypeAlias = Callable[[Any, str], Any]
Schema: TypeAlias = Mapping[str, "Reader | Schema"]


def refuse(where: str, wanted: str, value: Any, hint: str = "") -> NoReturn:
    raise SettingsError(f"{where} must be {wanted}, not {shown(value)}{hint}")


def check_table(table: Any, schema: Schema, where: str = "") -> dict[str, Any]:
    checked = {}
    for key, value in any_table(table, where or "the settings").items():
        path = f"{where}.{key}" if where else str(key)
        if key not in schema:
            raise SettingsError(f"unknown setting {path!r}: {suggestion(key, schema)}")
        rule = schema[key]
        plain = value.tolist() if isinstance(value, np.ndarray | np.number | np.bool_) else value
        checked[key] = rule(plain, path) if callable(rule) else check_table(plain, rule, path)
    return checked


@dataclass(frozen=True)
class Named:
    """A table of tables whose names the user chooses, as in `[vector.NAME]`."""

    schema: Schema

    def __call__(self, value: Any, where: str) -> dict[str, Any]:
        for name, inner in any_table(value, where).items():
            if not isinstance(inner, Mapping):
                raise SettingsError(f"{name!r} belongs under a sensor's name, as in [{where}.NAME]")
        return {str(k): check_table(v, self.schema, f"{where}.{k}") for k, v in value.items()}


def table_of(cls: type[T]) -> Callable[[Any, str], T]:
    """Reads a table into a dataclass, each of whose members is annotated with its reader."""

    def read(value: Any, where: str) -> T:
        checked = check_table(value, _readers(cls), where)  # type: ignore[arg-type]
        for member in fields(cls):  # type: ignore[arg-type]
            if member.default is member.default_factory is MISSING and member.name not in checked:
                raise SettingsError(f"{where}.{member.name} is missing")
        return cls(**{key: _frozen(item) for key, item in checked.items()})

    return read


@cache
def _readers(cls: type) -> Schema:
    hints = get_type_hints(cls, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def instance(kind: type, wanted: str) -> Reader:
    return lambda value, where: value if isinstance(value, kind) else refuse(where, wanted, value)


switch = instance(bool, "true or false")
text = instance(str, "text")
any_table = instance(Mapping, "a table")


def one_of(*words: str) -> Reader:
    def read(value: Any, where: str) -> str:
        if not isinstance(value, str) or value not in words:
            refuse(where, " or ".join(map(repr, words)), value, near_miss(value, words))
        return str(value)

    return read


def number(low: float, high: float, units: Mapping[str, float] | None = None) -> Reader:
    """With `units`, whose first is that of the limits, it may be a string such as "2 deg"."""
    wanted = f"a number from {low:g} to {high:g}" + (f" {next(iter(units))}" if units else "")

    def read(value: Any, where: str) -> float:
        size = _with_unit(value, units, where) if units and isinstance(value, str) else value
        if isinstance(size, bool) or not (isinstance(size, Real) and low <= size <= high):  # type: ignore[operator]
            refuse(where, wanted, value)
        return float(size)

    return read


def _with_unit(value: str, units: Mapping[str, float], where: str) -> float:
    digits, _, unit = value.strip().partition(" ")
    try:
        return float(digits) * units[unit.strip()]
    except ValueError:
        refuse(where, f'like "1 {list(units)[1]}"', value)
    except KeyError:
        hint = suggestion(unit, units)
        raise SettingsError(f"{where} has no known unit in {value!r}; {hint}") from None


def whole(least: int) -> Reader:
    def read(value: Any, where: str) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
            refuse(where, f"a whole number from {least} up", value)
        return int(value)

    return read


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def several(count: int, each: Reader) -> Reader:
    def read(value: Any, where: str) -> list[Any]:
        if not is_list(value) or len(value) != count:
            refuse(where, f"a list of {count}", value)
        return [each(item, where) for item in value]

    return read


def list_of(each: Reader) -> Reader:
    def read(value: Any, where: str) -> list[Any]:
        if not is_list(value):
            raise SettingsError(f"{where} must be a list; for tables write [[{where}]]")
        return [each(item, f"{where}.{place}") for place, item in enumerate(value, 1)]

    return read


def one_or_three(each: Reader) -> Reader:
    three = several(3, each)
    return lambda value, where: (three if is_list(value) else each)(value, where)


def direction(value: Any, where: str) -> list[float]:
    parts: list[float] = several(3, number(-1e9, 1e9))(value, where)
    if math.hypot(*parts) < 1e-9:
        refuse(where, "a direction [x, y, z]", value)
    return parts


def rotation(value: Any, where: str) -> list[float]:
    parts: list[float] = several(4, number(-1e9, 1e9))(value, where)
    if abs(math.hypot(*parts) - 1) > 0.05:
        refuse(where, "a quaternion [x, y, z, w] of unit length", value)
    return parts


def matrix(largest: float) -> Reader:
    def read(value: Any, where: str) -> list[list[float]]:
        rows: list[list[float]] = several(3, several(3, number(-largest, largest)))(value, where)
        if np.linalg.matrix_rank(rows) < 3:
            refuse(where, "a matrix that has an inverse", value)
        return rows

    return read

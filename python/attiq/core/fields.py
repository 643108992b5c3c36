"""The field tables. A dataclass is its own table: each member is annotated with its kind.

A member without a kind is a dataclass, or a list of them, with a table of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar, get_type_hints

import numpy as np

from attiq.core.types import Real

T = TypeVar("T")
_SMALLEST_NORMAL: dict[type, float] = {np.float32: 2.0**-126, np.float64: 2.0**-1022}
_SCALARS = (np.generic, int, float)


@dataclass(frozen=True)
class Kind:
    """A member's type, as a `struct` code or "real", and the values that it may hold."""

    code: str
    low: float
    high: float
    squared_length: tuple[float, float] | None = None
    first_version: int = 1
    until: int | None = None
    count: int | None = None

    def since(self, version: int) -> "Kind":
        """For a member that later versions added. An older record gives it zero."""
        return replace(self, first_version=version)

    def retired(self, until: int, count: int) -> "Kind":
        """For values that versions before `until` held. The member itself holds `()`."""
        return replace(self, until=until, count=count)

    def is_stored(self, version: int) -> bool:
        return self.first_version <= version and (self.until is None or version < self.until)


REAL = Kind("real", -1e18, 1e18)
BOUNDED = Kind("real", -1e6, 1e6)
RATE = Kind("real", -1e3, 1e3)
RESIDUAL = Kind("real", -1e-5, 1e-5)
AMOUNT = Kind("real", 0, 1e4)
POSITIVE = Kind("real", 1e-9, 1e4)
VARIANCE = Kind("real", 1e-30, 1e18)
FRACTION = Kind("real", 0, 1)
UNIT = Kind("real", -1.1, 1.1, (0.81, 1.21))
ATTITUDE = Kind("real", -1.1, 1.1, (0.9999, 1.0001))
WORD = Kind("I", 0, 2**32 - 1)
SWITCH = Kind("B", 0, 1)
TIME = Kind("q", -(2**63), 2**63 - 1)
DELAY = Kind("q", -(10**12), 10**12)
NOT_STORED = Kind("", 0, 0)


def is_subnormal(x: Any) -> bool:
    return isinstance(x, np.floating) and bool(0 < abs(x) < _SMALLEST_NORMAL[type(x)])


def real_screened(x: Real) -> Real:
    return type(x)(0) if is_subnormal(x) else x


def choice(most: int) -> Kind:
    return Kind("I", 0, most)


def byte(most: int = 255) -> Kind:
    return Kind("B", 0, most)


def table_of(value: object) -> tuple[tuple[str, Kind | None], ...]:
    cls: Any = type(value)
    return _table_of_class(cls)


@cache
def _table_of_class(cls: type) -> tuple[tuple[str, Kind | None], ...]:
    hints = get_type_hints(cls, include_extras=True)
    marks = ((f.name, getattr(hints[f.name], "__metadata__", ())) for f in fields(cls))
    kinds = ((name, next((m for m in own if isinstance(m, Kind)), None)) for name, own in marks)
    return tuple((name, kind) for name, kind in kinds if kind is not NOT_STORED)


def members(value: Any, path: str = "") -> Iterator[tuple[str, Kind, Any]]:
    """Every annotated member under a dataclass or a list of them, in stored order."""
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from members(item, f"{path}[{index}]")
        return
    for name, kind in table_of(value):
        inner = f"{path}.{name}" if path else name
        if kind is None:
            yield from members(getattr(value, name), inner)
        else:
            yield inner, kind, getattr(value, name)


def scalars(value: Any) -> list[Any]:
    if isinstance(value, _SCALARS):
        return [value]
    if isinstance(value, tuple | list):
        items = value
    else:
        items = [getattr(value, name) for name, _ in table_of(value)]
    found: list[Any] = []
    for item in items:
        found += [item] if isinstance(item, _SCALARS) else scalars(item)
    return found


def screened(value: T) -> T:
    """The same, with zero for each subnormal."""
    return rebuilt(value, map(real_screened, scalars(value)))


def rebuilt(template: T, values: Iterator[Any]) -> T:
    """Something of the template's shape and types, with the next of these values in it."""
    shape: Any = template
    result: Any
    if isinstance(shape, list):
        result = [rebuilt(item, values) for item in shape]
    elif isinstance(shape, tuple):
        result = type(template)(*[rebuilt(item, values) for item in shape])
    elif is_dataclass(type(shape)):
        names = [name for name, _ in table_of(shape)]
        result = replace(shape, **{name: rebuilt(getattr(shape, name), values) for name in names})
    else:
        result = type(shape)(next(values))
    return result  # type: ignore[no-any-return]

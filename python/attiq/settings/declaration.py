"""How a member of a settings struct declares its key, and what follows from that."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple, TypeVar, get_args, get_type_hints

import numpy as np

from attiq.core.fields import Kind, screened
from attiq.core.time import NANOSECONDS_PER_SECOND
from attiq.core.types import Mat3, Quat, Real, RealType, Vec3, quat_from, vec3_of
from attiq.settings import schema

T = TypeVar("T")
Tables = Mapping[str, Any]


@dataclass(frozen=True)
class Key:
    """The member is the key of the same name, in its struct's table unless `table` names another.

    `default` is written as in a file: a duration in seconds, and a code by its name. A vector
    whose default is one number takes one or three. What the key accepts follows from the
    member's type and kind, unless `read` says otherwise.
    """

    default: Any
    table: str = ""
    read: schema.Reader | None = None


class Derived(Key):
    """No file gives this member: `resolve.py` puts it into its table."""


@dataclass(frozen=True)
class Struct:
    """The member is a struct with keys in `table`, or a list of `slots` with keys in its
    `table.NAME`. A struct that is not so marked shares the table of the one that holds it."""

    table: str = ""
    slots: int = 0


class Member(NamedTuple):
    name: str
    type: Any
    kind: Kind | None
    mark: Key | Struct

    @property
    def is_duration(self) -> bool:
        return self.kind is not None and self.kind.code == "q" and type(self.mark) is Key


@cache
def _members(cls: type) -> tuple[Member, ...]:
    found = []
    for name, hint in get_type_hints(cls, include_extras=True).items():
        plain, *marks = get_args(hint) if hasattr(hint, "__metadata__") else (hint,)
        kind = next((mark for mark in marks if isinstance(mark, Kind)), None)
        mark = next((mark for mark in marks if isinstance(mark, Key | Struct)), Struct())
        is_list = isinstance(mark, Struct) and mark.slots
        found.append(Member(name, get_args(plain)[0] if is_list else plain, kind, mark))
    return tuple(found)


def keys_of(cls: type, place: Struct) -> Iterator[tuple[Struct, Member]]:
    """Every key under a struct, with its table, in the order of the members."""
    for member in _members(cls):
        mark = member.mark
        if isinstance(mark, Struct):
            yield from keys_of(member.type, mark if mark.table else place)
        elif not isinstance(mark, Derived):
            yield Struct(mark.table) if mark.table else place, member


def reader_of(member: Member) -> schema.Reader:
    key, kind = member.mark, member.kind
    assert isinstance(key, Key)
    assert kind is not None
    if key.read is not None:
        return key.read
    if _is_code(member):
        return schema.one_of(*(code.name.lower() for code in member.type))
    unit = NANOSECONDS_PER_SECOND if member.is_duration else 1
    each = schema.number(kind.low / unit, kind.high / unit)
    by_type = {
        bool: schema.switch,
        Vec3: schema.several(3, each) if np.ndim(key.default) else schema.one_or_three(each),
        Quat: schema.rotation,
        Mat3: schema.matrix(kind.high / 2),  # so that it stays in range when it is turned
    }
    return by_type.get(member.type, each)


def default_of(member: Member) -> Any:
    """As it would stand in a file, with a number for each axis."""
    assert isinstance(member.mark, Key)
    default = member.mark.default
    if member.mark.read is schema.direction:  # whose default, none, no file can give
        return list(default)
    return spelled_out(member, reader_of(member)(default, member.name))


def spelled_out(member: Member, value: Any) -> Any:
    return [value] * 3 if member.type is Vec3 and not schema.is_list(value) else value


def filled(cls: type[T], real: RealType, tables: Tables, own: Tables) -> T:
    """The struct, from checked tables and the defaults. `own` is the table that it shares.

    The sensors of a `table.NAME` take the slots in their order there.
    """
    values: dict[str, Any] = {}
    for member in _members(cls):  # type: ignore[arg-type]
        mark = member.mark
        table = tables.get(mark.table, {}) if mark.table else own
        if isinstance(mark, Key) and member.name in table:
            values[member.name] = screened(_stored(member, real, table[member.name]))
        elif isinstance(mark, Key):
            values[member.name] = _defaults(cls, real)[member.name]  # type: ignore[arg-type]
        elif mark.slots:
            used = [filled(member.type, real, tables, each) for each in table.values()]
            spare = filled(member.type, real, tables, {})
            values[member.name] = used + [spare] * (mark.slots - len(used))
        else:
            values[member.name] = filled(member.type, real, tables, table)
    return cls(**values)


@cache
def _defaults(cls: type, real: RealType) -> dict[str, Any]:
    return {
        member.name: _stored(member, real, member.mark.default)
        for member in _members(cls)
        if isinstance(member.mark, Key)
    }


def _stored(member: Member, real: RealType, value: Any) -> Any:
    if member.type == Real:
        return real(value)
    if member.type is Vec3:
        return vec3_of(real, spelled_out(member, value))
    if member.type is Quat:
        return quat_from(real, value)
    if member.type is Mat3:
        return Mat3(*(vec3_of(real, row) for row in value))
    if member.is_duration:
        return round(value * NANOSECONDS_PER_SECOND)
    return member.type[value.upper()] if isinstance(value, str) else member.type(value)


def _is_code(member: Member) -> bool:
    return isinstance(member.type, type) and issubclass(member.type, IntEnum)

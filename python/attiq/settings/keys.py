"""Every key of a settings file: those that the structs declare, and a few that only hosts read."""

from typing import Any

from attiq.core.codes import Frame, GainRule
from attiq.settings.declaration import Member, Struct, keys_of, reader_of
from attiq.settings.schema import Named, Reader, Schema, any_table, number, one_of, refuse, rotation
from attiq.settings.structs import ROOTS

FRAMES = tuple(frame.name.lower() for frame in Frame)
GAIN_RULES = {"statistical": GainRule.STATISTICAL, "1/k": GainRule.HARMONIC}


def gain(value: Any, where: str) -> Any:
    if isinstance(value, str) and value not in GAIN_RULES:
        refuse(where, "'statistical', '1/k' or a number from 0 to 1", value)
    return value if isinstance(value, str) else number(0, 1)(value, where)


_LOG_FRAME = one_of("gcrf", "itrf", "teme")
_ORBIT: Schema = {"frame": _LOG_FRAME, "clock_offset": number(-4e9, 4e9)}

# No struct holds these as they are. `resolve.py` turns `gain` and `mounting` into members.
_HOST_KEYS: dict[str, dict[str, Reader]] = {
    "filter": {"gain": gain},
    "initial": {"log_start": number(-1e10, 1e10)},
    "gyro": {"mounting": rotation},
    "vector": {"mounting": rotation, "hemisphere": one_of("north", "south")},
    "tracker": {"frame": _LOG_FRAME},
}


def _declared() -> dict[Struct, dict[str, Member]]:
    tables: dict[Struct, dict[str, Member]] = {}
    for table, root in ROOTS.items():
        for place, member in keys_of(root, Struct(table)):
            assert member.name not in tables.setdefault(place, {}), "two members share a key"
            tables[place][member.name] = member
    return tables


def _readers(place: Struct) -> Schema | Named:
    readers = {name: reader_of(member) for name, member in DECLARED[place].items()}
    readers |= _HOST_KEYS.get(place.table, {})
    return Named(readers) if place.slots else readers


DECLARED = _declared()
KEYS: Schema = {
    **{place.table: _readers(place) for place in DECLARED},
    "orbit": _ORBIT,
    "columns": lambda value, where: dict(any_table(value, where)),  # checked when a log is read
}

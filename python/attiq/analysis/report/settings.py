"""The settings that a run used, defaults included, as a file that would repeat it."""

import json
import re
from collections.abc import Mapping

from attiq.settings import Settings
from attiq.settings.declaration import Member, Struct, default_of, spelled_out
from attiq.settings.keys import DECLARED
from attiq.setup import Setup

# To write these out would give the run a first attitude.
_NO_DEFAULT = (("initial", "quaternion"), ("initial", "sigma"))
# Of no use to a run without a gyro.
_OF_GYRO = {("gyro", key) for key in DECLARED[Struct("gyro")] if key != "max_acceleration"}
_OF_GYRO.add(("initial", "bias"))


def settings_text(setup: Setup) -> str:
    tables = []
    for place, members in DECLARED.items():
        if place.slots:
            names = setup.defaults.table(place.table)
            tables += [_table(setup, (place.table, name), members) for name in names]
        elif _applies(setup, place.table):
            tables.append(_table(setup, (place.table,), members))
    if setup.settings.columns:
        tables.append(Settings({"columns": setup.settings.columns}).to_toml())
    return "\n".join(tables)


def _applies(setup: Setup, table: str) -> bool:
    if table == "ahrs":
        return bool(setup.frame or setup.settings.table("ahrs"))
    return {"body": setup.has_body, "photodiodes": bool(setup.photodiodes)}.get(table, True)


def _table(setup: Setup, path: tuple[str, ...], members: Mapping[str, Member]) -> str:
    given = setup.settings.table(*path)
    defaults = {key: default_of(m) for key, m in members.items() if (*path, key) not in _NO_DEFAULT}
    for key, value in setup.defaults.table(*path).items():
        defaults[key] = spelled_out(members[key], value) if key in members else value
    if not setup.has_gyro:
        defaults = {key: value for key, value in defaults.items() if (*path, key) not in _OF_GYRO}
    lines = [f"[{'.'.join(map(_key, path))}]"]
    for key, value in {**defaults, **given}.items():
        line = f"{key} = {json.dumps(value)}"
        lines.append(line if key in given else line.ljust(62) + "  # default")
    return "\n".join(lines) + "\n"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else json.dumps(name, ensure_ascii=False)

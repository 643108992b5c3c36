"""Settings and elements as C: constants, and the number of each sensor's slot."""

import re
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from attiq.core.codes import FilterKind, GainRule, Rank, Role
from attiq.core.elements import MeanElements
from attiq.core.errors import InputError
from attiq.core.types import Mat3, Quat, Vec3
from attiq.settings.blocks import CORE_STATES, count_states
from attiq.settings.structs import uses_front_end
from attiq.setup import Setup

_INDENT = "    "
_PREFIXES: dict[type, str] = {FilterKind: "FILTER", GainRule: "GAIN", Rank: "RANK", Role: "ROLE"}
_CHECK_OF_DYNAMICS = """\
#if !ATTIQ_WITH_BODY
#error "these settings have a [body], which needs a build with the qkf and ATTIQ_WITH_DYNAMICS"
#endif"""
_CHECK_OF_PHOTODIODES = """\
#if !ATTIQ_WITH_PHOTODIODES
#error "these settings have photodiodes, which need a build with ATTIQ_WITH_PHOTODIODES"
#endif"""
_CHECK_OF_ORBIT = """\
#if !ATTIQ_WITH_ORBIT
#error "these elements need a build with ATTIQ_WITH_ORBIT"
#endif"""
_EDIT_THE_SETTINGS = "Edit the settings file and export again"


def c_constants(
    setup: Setup | None,
    elements: MeanElements | None,
    precision: str,
    name: str,
    *,
    is_header: bool,
) -> str:
    """Defines NAME_settings and NAME_elements: static in a header, and else external."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) or name.lower().split("_")[0] == "attiq":
        raise InputError(f"--name must be a C identifier that does not begin with attiq: {name!r}")
    constants: dict[str, Any] = {} if setup is None else {"settings": setup.core}
    includes = '#ifndef ATTIQ_ATTIQ_H\n#include "attiq/attiq.h"\n#endif'
    if setup is not None and uses_front_end(setup.core):
        constants["ahrs_settings"] = setup.ahrs
        includes += '\n#include "attiq/ahrs.h"'
    bits = precision[1:]
    check = f'#if ATTIQ_PRECISION != {bits}\n#error "exported for {bits}-bit reals"\n#endif'
    blocks = [includes, check]
    if setup is not None:
        blocks += [
            _check_of_room(count_states(setup.core)),
            _CHECK_OF_DYNAMICS if setup.has_body else "",
            _CHECK_OF_PHOTODIODES if setup.photodiodes else "",
            _slots(setup, name.upper()),
        ]
    if elements is not None:
        constants["elements"] = elements
        blocks.append(_CHECK_OF_ORBIT)
    storage = "static const" if is_header else "const"
    blocks += [f"{storage} attiq_{k} {name}_{k} = {_value(v, '')};" for k, v in constants.items()]
    if is_header:
        guard = f"{name}_{next(iter(constants))}_H".upper()
        blocks = [f"#ifndef {guard}\n#define {guard}", *blocks, "#endif"]
    advice = "Export again from newer elements" if setup is None else _EDIT_THE_SETTINGS
    banner = f"/* Written by `attiq export`. {advice}. */\n"
    return banner + "\n\n".join(block for block in blocks if block) + "\n"


def _check_of_room(states: int) -> str:
    if states == CORE_STATES:
        return ""
    advice = f"these settings need ATTIQ_MAX_STATES of {states}: export with --states {states}"
    return f'#if ATTIQ_MAX_STATES < {states}\n#error "{advice}"\n#endif'


def _slots(setup: Setup, prefix: str) -> str:
    lines: dict[str, str] = {}
    kinds = {"VECTOR": setup.vectors, "TRACKER": setup.trackers, "PHOTODIODE": setup.photodiodes}
    for kind, names in kinds.items():
        for slot, name in enumerate(names):
            word = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_").upper()
            constant = f"{prefix}_{kind}_{word or slot}"
            if constant in lines:
                raise InputError(f"two sensors' names would both become {constant} in C")
            lines[constant] = f"#define {constant} {slot}U /* {_as_comment(name)} */"
    return "\n".join(lines.values())


def _as_comment(name: str) -> str:
    """Spells out whatever could end a comment, splice a line or form a trigraph."""
    return re.sub(r"[^A-Za-z0-9 _.-]", lambda found: f"<U+{ord(found[0]):04X}>", name)


def _value(value: Any, indent: str) -> str:
    inner = indent + _INDENT
    if isinstance(value, Vec3 | Quat):
        return "{" + ", ".join(_scalar(part) for part in value) + "}"
    if isinstance(value, Mat3 | list):
        items = [_value(item, inner) for item in value]
    elif is_dataclass(value):
        items = [f".{name} = {_value(item, inner)}" for name, item in vars(value).items()]
    elif type(value) in _PREFIXES:
        return f"ATTIQ_{_PREFIXES[type(value)]}_{value.name}"
    else:
        return _scalar(value)
    return "{\n" + "".join(_line(item, inner) for item in items) + indent + "}"


def _line(item: str, indent: str) -> str:
    line = f"{indent}{item},\n"
    is_optional = item.startswith(".photodiodes ")
    return f"#if ATTIQ_WITH_PHOTODIODES\n{line}#endif\n" if is_optional else line


def _scalar(value: Any) -> str:
    """Reals have the fewest digits that give back the same bits."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(int(value)) if abs(value) < 2**31 else f"INT64_C({value})"
    return f"{value!s}F" if isinstance(value, np.float32) else repr(float(value))

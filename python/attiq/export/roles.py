"""A run's setup from its settings alone, where there is no log to say what the sensors are."""

from collections.abc import Sequence
from dataclasses import replace

from attiq.core.codes import Role
from attiq.core.errors import InputError
from attiq.settings import Settings
from attiq.setup import Setup, plan

_NEED_MODELS = (Role.FIELD, Role.SUN)


def plan_for_export(
    settings: Settings,
    parts: Sequence[str],
    *,
    filter: str,
    precision: str,
    frame: str | None,
    utc_offset: int,
) -> Setup:
    """As `attiq run` plans for a log of the sensors that the settings name."""
    if "body" in settings.tables and "dynamics" not in parts:
        lacking = "dynamics" if "qkf" in parts else "qkf"
        raise InputError(
            f"the settings have a [body], which needs {lacking}: remove either [body] or "
            f"--without {lacking}"
        )
    if settings.table("photodiode") and "photodiodes" not in parts:
        lacking = next(part for part in ("qkf", "environment", "photodiodes") if part not in parts)
        raise InputError(
            f"the settings have photodiodes: remove either their tables or --without {lacking}"
        )
    series = {"gyro": 3} | _series(settings, has_models="environment" in parts)
    if settings.table("body").get("has_wheels"):
        series["wheels"] = 3
    setup = plan(
        series, settings, filter=filter, precision=precision, frame=frame, utc_offset=utc_offset
    )
    if filter not in parts:
        raise InputError(f"the filter {filter} is not in this flight build: use {parts[0]}")
    for name, role in setup.roles.items():
        if role in _NEED_MODELS and "environment" not in parts:
            raise InputError(f"{name} has the role {role.name.lower()}, which needs environment")
    return replace(setup, notes=(*setup.notes, *_notes(setup), *_body_notes(setup)))


def _series(settings: Settings, has_models: bool) -> dict[str, int]:
    """Without a role, `accel` and `mag` are on Earth if they are all there is; otherwise `mag` and
    `sun` are in orbit, and every other direction comes with its reference."""
    vectors, trackers = settings.table("vector"), settings.table("tracker")
    series = dict.fromkeys(vectors, 3) | {f"{name}_q": 4 for name in trackers}
    series |= {f"{name}_light": 1 for name in settings.table("photodiode")}
    unstated = {name for name, table in vectors.items() if "role" not in table}
    stated = {name: Role[vectors[name]["role"].upper()] for name in vectors.keys() - unstated}
    needs_models = any(role in _NEED_MODELS for role in stated.values())
    in_space = trackers or needs_models or Role.DIRECTION in stated.values()
    has_gravity = "accel" in unstated or Role.GRAVITY in stated.values()
    if has_gravity and unstated <= {"accel", "mag"} and not in_space:
        return series
    modelled = {"mag", "sun"} if has_models else set()
    given = (unstated - modelled) | {name for name in stated if stated[name] == Role.DIRECTION}
    return series | {"pos": 3} | {f"{name}_ref": 3 for name in given}


def _body_notes(setup: Setup) -> list[str]:
    if not setup.has_body or "has_wheels" in setup.settings.table("body"):
        return []
    return [
        "has_wheels is not given under [body], and is taken as false. If the spacecraft has "
        "wheels, set it to true, or they are taken to be at rest until their first sample"
    ]


def _notes(setup: Setup) -> list[str]:
    if not setup.slots and not setup.photodiodes:
        return ["the settings name no sensor, so every slot has the defaults"]
    tables = [setup.settings.table("orbit"), *setup.settings.table("tracker").values()]
    is_turned = any(table.get("frame", "gcrf") != "gcrf" for table in tables)
    return [
        "`frame` acts only on logs: on board, give positions and attitudes in GCRF"
    ] * is_turned + [
        f"{name} has no role, and is taken as {role.name.lower()}, whose samples come with a "
        f'position. To give references of your own, set role = "direction" under [vector.{name}]'
        for name, role in setup.roles.items()
        if role in _NEED_MODELS and "role" not in setup.settings.table("vector", name)
    ]

"""Decide what a run does with a log's sensors, and turn that into what an engine starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from attiq.core.arrays import Floats
from attiq.core.codes import FilterKind, Role
from attiq.core.errors import InputError, chosen
from attiq.core.time import EARLIEST
from attiq.core.types import PHOTODIODES, PRECISIONS, TRACKERS, VECTORS, RealType
from attiq.log import (
    ACTUATORS,
    Log,
    actuator_names,
    has_velocity,
    photodiode_names,
    sigma_names,
    tracker_names,
    vector_names,
)
from attiq.settings import Settings
from attiq.settings.blocks import BLOCK_MOTION, blocks_of, blocks_of_sensor, has_block
from attiq.settings.declaration import filled
from attiq.settings.keys import FRAMES
from attiq.settings.resolve import core_settings, run_defaults
from attiq.settings.start import for_log
from attiq.settings.structs import (
    AhrsSettings,
    CoreSettings,
    ahrs_save_settings,
    save_settings,
    uses_front_end,
)

__all__ = ["plan"]

FILTERS_BY_OPTION = {"gain": ("hqf", "reynolds"), "adaptive": ("qkf", "qkf-paper")}
_IN_ORBIT = {"mag": Role.FIELD, "sun": Role.SUN}
_ON_EARTH = {"accel": Role.GRAVITY, "mag": Role.COMPASS}


@dataclass(frozen=True)
class Setup:
    """A run's choices. Sensors take the core's slots in the order of their names."""

    settings: Settings
    filter: FilterKind
    precision: str
    roles: Mapping[str, Role]
    trackers: tuple[str, ...]
    frame: str | None
    """On Earth, one of FRAMES; None where the reference frame is the user's or GCRF."""
    utc_offset: int
    notes: tuple[str, ...] = ()
    actuators: tuple[str, ...] = ()
    """Those of the series `wheels` and `dipole` that the log has."""
    has_gyro: bool = True
    has_position: bool = False

    @property
    def has_body(self) -> bool:
        return "body" in self.settings.tables

    @property
    def photodiodes(self) -> tuple[str, ...]:
        return tuple(sorted(self.settings.table("photodiode")))

    @property
    def has_wheels(self) -> bool:
        """Whether the body's model waits for their samples."""
        return self.has_body and self.core.body.has_wheels and "wheels" not in self.slots

    @property
    def has_orbital_sensors(self) -> bool:
        """Any whose reference comes from the on-board models."""
        return bool(self.photodiodes) or any(r in _IN_ORBIT.values() for r in self.roles.values())

    @property
    def uses_orbit(self) -> bool:
        """Then the reference frame is GCRF, and the run needs the date."""
        return self.has_orbital_sensors or (self.has_body and self.has_position)

    @property
    def vectors(self) -> tuple[str, ...]:
        return tuple(self.roles)

    @property
    def slots(self) -> dict[str, int]:
        """Each sensor's number in the core: vectors first, then trackers."""
        trackers = {name: VECTORS + i for i, name in enumerate(self.trackers)}
        return {**{name: i for i, name in enumerate(self.roles)}, **trackers}

    @property
    def real(self) -> RealType:
        return PRECISIONS[self.precision]

    @cached_property
    def defaults(self) -> Settings:
        """Those that depend on the run. The others are declared with the structs."""
        choices = self.filter, self.roles, self.trackers, self.frame, "wheels" in self.actuators
        return run_defaults(self.settings, *choices)

    @cached_property
    def core(self) -> CoreSettings:
        return core_settings(self.settings, self.defaults, self.real, self.filter, self.utc_offset)

    @property
    def learns(self) -> dict[str, tuple[str, ...]]:
        """By sensor, the gyro too: the parts of its calibration that the filter learns."""
        blocks = blocks_of(self.core)
        possible = {name: blocks_of_sensor(slot) for name, slot in self.slots.items()}
        gyro = {"matrix": BLOCK_MOTION} if self.has_gyro and self.core.gyro.matrix_sigma > 0 else {}
        parts = {
            name: tuple(part for part, block in own.items() if has_block(blocks, block))
            for name, own in {"gyro": gyro, **possible}.items()
        }
        return {name: own for name, own in parts.items() if own}

    @property
    def learns_of_body(self) -> tuple[str, ...]:
        sigmas = {"inertia": self.core.body.inertia_sigma, "dipole": self.core.body.dipole_sigma}
        return tuple(part for part, sigma in sigmas.items() if sigma > 0)

    @property
    def ahrs(self) -> AhrsSettings:
        table = {**self.settings.table("ahrs"), "frame": self.frame or FRAMES[0]}
        return filled(AhrsSettings, self.real, {}, table)

    @property
    def declination(self) -> float:
        return float(self.settings.table("ahrs").get("declination", 0.0))

    @property
    def blob(self) -> bytes:
        front = ahrs_save_settings(self.ahrs) if uses_front_end(self.core) else b""
        return front + save_settings(self.core)

    def series_of(self, name: str) -> str:
        """The key of a sensor's samples in a log."""
        return name + ("_q" if name in self.trackers else "_light" * (name in self.photodiodes))

    def table_of(self, name: str) -> str:
        """The group of tables in the settings that holds a sensor's."""
        groups = {"tracker": self.trackers, "photodiode": self.photodiodes}
        return next((group for group, names in groups.items() if name in names), "vector")

    def velocities(self, log: Log) -> Floats | None:
        """Those of the log's fixes. One that is not finite is none, and spoils no position."""
        if not has_velocity(log.widths) or "vel" in self.roles:
            return None
        is_usable = np.isfinite(log.series["vel"]).all(axis=1, keepdims=True)
        is_usable &= log.series.get("vel_valid", 1) != 0
        return np.where(is_usable, log.series["vel"], np.nan)

    def takes_sigmas(self, name: str) -> bool:
        is_sensor = name in self.slots or name in self.photodiodes
        return is_sensor and self.roles.get(name) not in _ON_EARTH.values()

    def noise_setting(self, name: str) -> tuple[str, float]:
        """The key and the value that a sample's own sigma stands in place of."""
        if name in self.trackers:
            return "sigma", float(min(self.core.tracker[self.trackers.index(name)].sigma))
        if name in self.photodiodes:
            return "sigma", float(self.core.photodiodes.each[self.photodiodes.index(name)].sigma)
        vector = self.core.vector[self.slots[name]]
        return ("noise", float(vector.noise)) if vector.noise else ("sigma", float(vector.sigma))

    def reference_series(self, vector: str) -> str:
        """The series that goes with a vector's samples as their reference."""
        return "pos" if self.roles[vector] in _IN_ORBIT.values() else f"{vector}_ref"


def filter_named(name: str) -> FilterKind:
    kinds = {kind.label: kind for kind in FilterKind}
    return kinds[chosen("filter", name, kinds)]


def plan(
    series: Mapping[str, int],
    settings: Settings,
    *,
    filter: str = "qkf",
    precision: str = "f32",
    frame: str | None = None,
    utc_offset: int = 0,
    first_time: int | None = None,
) -> Setup:
    """For a log with these series and widths. Sensors that only the settings name keep a slot.

    `first_time` is the log's first stamp. An `[initial]` for another log is left out, with a note.
    """
    settings, left_out = for_log(settings, None if first_time is None else first_time + utc_offset)
    kind = filter_named(filter)
    is_dated = first_time is None or bool(utc_offset) or first_time >= EARLIEST
    roles, notes = _roles(series, settings, is_dated)
    notes += _filter_notes(kind, settings, precision) + left_out
    actuators = tuple(name for name in actuator_names(series) if name not in roles)
    trackers = tuple(sorted({*tracker_names(series), *settings.table("tracker")}))
    notes += _body_notes(settings, actuators, "pos" in series)
    notes += _photodiode_notes(series, settings)
    _check_sensors(kind, series, roles, trackers)
    _check_photodiodes(settings, {*roles, *trackers})
    enabled = (name for name in series if settings.table("vector", name).get("enabled", True))
    _check_front_end({name: roles[name] for name in enabled if name in roles})
    on_earth = any(role in _ON_EARTH.values() for name, role in roles.items() if name in series)
    if frame is not None and chosen("frame", frame, FRAMES) and not on_earth:
        notes.append(f"the frame {frame} is ignored: it applies only to an accelerometer on Earth")
    setup = Setup(
        settings,
        kind,
        chosen("precision", precision, PRECISIONS),
        roles,
        trackers,
        (frame or settings.table("ahrs").get("frame", FRAMES[0])) if on_earth else None,
        utc_offset + round(settings.table("orbit").get("clock_offset", 0) * 1e9),
        tuple(notes),
        actuators,
        has_gyro="gyro" in series,
        has_position="pos" in series,
    )
    _ = setup.core  # raises now what would otherwise be raised later
    unused = _sigma_notes(setup, sigma_names(series))
    return replace(setup, notes=(*setup.notes, *unused)) if unused else setup


def _sigma_notes(setup: Setup, sensors: list[str]) -> list[str]:
    notes = []
    for name in sensors:
        is_field = name == "mag" or setup.roles.get(name) == Role.FIELD
        is_stated = "sigma" in setup.settings.table("vector", name)
        if not setup.takes_sigmas(name):
            notes.append(
                f"{name}_sigma is not used: only a tracker, a photodiode or a direction in "
                "space has one"
            )
        elif is_field and not is_stated and setup.noise_setting(name)[0] == "sigma":
            notes.append(f"{name}_sigma is taken in rad, since this run has no `noise` for {name}")
    return notes


def _filter_notes(kind: FilterKind, settings: Settings, precision: str) -> list[str]:
    table = settings.table("filter")
    notes = [
        f"{key} under [filter] does not act on {kind.label}: it is for {' and '.join(users)}"
        for key, users in FILTERS_BY_OPTION.items()
        if table.get(key) not in (None, False, "statistical") and kind.label not in users
    ]
    if kind == FilterKind.QKF_PAPER and precision == "f32":
        notes.append("qkf-paper is the paper as printed, which fails in f32: use precision f64")
    return notes


def _body_notes(settings: Settings, actuators: tuple[str, ...], has_position: bool) -> list[str]:
    if "body" not in settings.tables:
        unused = f"the samples of {' and '.join(actuators)} are not used: they need a [body]"
        return [f"{unused} with the inertia in the settings"] if actuators else []
    notes = []
    if not has_position:
        notes.append(
            "[body] has no position, so the torques are unknown and sigma is wider: give an orbit "
            "(--tle, or pos_x, pos_y and pos_z)"
        )
    if settings.table("body").get("has_wheels") and "wheels" not in actuators:
        notes.append(
            "[body] cannot be used until the wheels' momentum is known: give it (wheels_x, "
            "wheels_y and wheels_z), or remove has_wheels"
        )
    return notes


def _photodiode_notes(series: Mapping[str, int], settings: Settings) -> list[str]:
    fed, described = photodiode_names(series), settings.table("photodiode")
    notes = [
        f"the settings have [photodiode.{name}], but the log has no {name}_light"
        for name in described
        if name not in fed
    ]
    if unused := [name for name in fed if name not in described]:
        notes.append(
            f"{', '.join(f'{name}_light' for name in unused)} cannot be used without a normal: "
            f"give it under [photodiode.{unused[0]}], or let `attiq calibrate` find it"
        )
    if described and "pos" not in series:
        notes.append(
            "the photodiodes have no position, so the Earth's light counts as noise: give an orbit "
            "(--tle, or pos_x, pos_y and pos_z)"
        )
    return notes


def _check_photodiodes(settings: Settings, others: set[str]) -> None:
    names = settings.table("photodiode")
    if len(names) > PHOTODIODES:
        raise InputError(f"at most {PHOTODIODES} photodiodes can be used, not {', '.join(names)}")
    if shared := names.keys() & {*others, *ACTUATORS, "gyro", "pos", "vel"}:
        raise InputError(f"{min(shared)} cannot name a photodiode: that name is taken")


def _roles(
    series: Mapping[str, int], settings: Settings, is_dated: bool
) -> tuple[dict[str, Role], list[str]]:
    measured = vector_names(series)
    has_own_frame = "pos" in series or any(name.endswith(("_ref", "_q")) for name in _fed(series))
    usual = _IN_ORBIT if "pos" in series else {} if has_own_frame else _ON_EARTH
    can_find_sun = is_dated and (has_own_frame or "accel" not in series)
    roles, notes = {}, []
    for name in sorted({*measured, *settings.table("vector")}):
        table = settings.table("vector", name)
        if "role" in table:
            roles[name] = Role[table["role"].upper()]
        elif name not in measured or f"{name}_ref" in series:
            roles[name] = Role.DIRECTION
        elif name in usual:
            roles[name] = usual[name]
        elif name == "accel" or not table.get("enabled", True):
            notes.append(f"{name} is not used: it has no direction in the run's reference frame")
        elif name == "sun" and can_find_sun:
            roles[name] = Role.SUN
        else:
            raise InputError(_no_reference(name))
    absent = [f"vector.{name}" for name in roles if name not in series]
    absent += [f"tracker.{n}" for n in settings.table("tracker") if f"{n}_q" not in series]
    return roles, notes + [
        f"the settings have [{n}], but the log has no such sensor" for n in absent
    ]


def _fed(series: Mapping[str, int]) -> list[str]:
    return [name for name in series if name != "true_q"]


def _no_reference(name: str) -> str:
    orbit = ", or an orbit (--tle, or pos_x, pos_y and pos_z)" if name in _IN_ORBIT else ""
    other = {"mag": ", or an accelerometer", "sun": ", or in space only the date"}.get(name, "")
    return (
        f"{name} has no reference direction: it needs the columns {name}_ref_x, {name}_ref_y and "
        f"{name}_ref_z{orbit}{other}. To leave it out, set enabled = false under [vector.{name}]"
    )


def _check_sensors(
    kind: FilterKind,
    series: Mapping[str, int],
    roles: Mapping[str, Role],
    trackers: tuple[str, ...],
) -> None:
    limits = (
        ("direction sensors", roles, VECTORS),
        ("star trackers", trackers, TRACKERS),
    )
    for what, names, most in limits:
        if len(names) > most:
            raise InputError(f"at most {most} {what} can be used, not {', '.join(names)}")
    if shared := set(roles) & set(trackers):
        raise InputError(f"{min(shared)} names both a direction sensor and a star tracker")
    if shared := set(actuator_names(series)) & set(trackers):
        raise InputError(f"{min(shared)} names both an actuator and a star tracker")
    if tracker_names(series) and not kind.takes_attitudes:
        raise InputError(
            f"the filter {kind.label} takes only directions, and cannot use the star tracker "
            f"{tracker_names(series)[0]}"
        )
    for name, role in roles.items():
        needed = "pos" if role in _IN_ORBIT.values() else f"{name}_ref"
        if name in series and role in (Role.DIRECTION, Role.FIELD) and needed not in series:
            raise InputError(_no_reference(name))


def _check_front_end(roles: Mapping[str, Role]) -> None:
    gravity, compass = ([n for n in roles if roles[n] == role] for role in _ON_EARTH.values())
    for names in (gravity, compass):
        if len(names) > 1:
            role = roles[names[0]].name.lower()
            raise InputError(f"only one sensor can have the role {role}, not {', '.join(names)}")
    if compass and not gravity:
        raise InputError(_no_reference(compass[0]))

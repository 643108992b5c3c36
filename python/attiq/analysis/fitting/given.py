"""The settings that a user gave, read as corrections, and corrections written back as settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from attiq.analysis.fitting.sensors import Correction
from attiq.core.arrays import Floats
from attiq.core.codes import Role
from attiq.core.errors import InputError, SettingsError
from attiq.log import vector_names
from attiq.settings import Settings
from attiq.settings.start import without_start
from attiq.settings.structs import CoreSettings
from attiq.setup import Setup, plan

Tables = dict[str, Any]


def rounded(values: ArrayLike, digits: int = 7) -> Any:
    """Plain numbers for a settings file, with so many digits of the largest."""
    array = np.asarray(values, dtype=np.float64)
    largest = np.abs(array).max() or 1.0
    places = digits - 1 - int(np.floor(np.log10(largest)))
    return np.vectorize(lambda value: round(float(value), places) + 0.0)(array).tolist()


def nested(path: tuple[str, ...], table: Tables) -> Tables:
    return {path[0]: nested(path[1:], table)} if path and table else table


def without(setup: Setup, table: str) -> Setup:
    tables = {name: own for name, own in setup.settings.tables.items() if name != table}
    return replace(setup, settings=replace(setup.settings, tables=tables))


def without_photodiodes(settings: Settings) -> Settings:
    return Settings({name: own for name, own in settings.tables.items() if name != "photodiode"})


def _placeable(series: Mapping[str, int], settings: Settings) -> dict[str, int]:
    """The log's series, less the vectors that a run would refuse for want of a reference."""
    widths = dict(series)
    for name in vector_names(series):
        others = set(vector_names(series)) - {name, "accel"}
        try:
            plan({key: width for key, width in widths.items() if key not in others}, settings)
        except SettingsError:
            raise
        except InputError:
            del widths[name]
    return widths


@dataclass(frozen=True)
class Given:
    settings: Settings
    setup: Setup
    sigma_factors: Mapping[str, float] = field(default_factory=dict)
    """Of the sensors whose samples bring sigmas: the usual one over the setting."""

    @classmethod
    def of(
        cls,
        series: Mapping[str, int],
        settings: Settings,
        utc_offset: int,
        first_time: int | None = None,
    ) -> "Given":
        widths = _placeable(series, settings)
        setup = plan(
            widths, settings, precision="f64", utc_offset=utc_offset, first_time=first_time
        )
        return cls(setup.settings, setup)

    @cached_property
    def in_force(self) -> CoreSettings:
        """With the defaults filled in."""
        return self.setup.core

    @property
    def bias(self) -> Floats:
        """The gyro's, as given. That of one log's start says nothing of the rest of it."""
        return np.array(without_start(self.settings).table("initial").get("bias", [0.0] * 3))

    @property
    def on_earth(self) -> bool:
        return self.setup.frame is not None

    @property
    def modelled(self) -> list[str]:
        """The sensors whose references come from the date and the position."""
        return [name for name, role in self.setup.roles.items() if role in (Role.FIELD, Role.SUN)]

    def path(self, name: str) -> tuple[str, ...]:
        if name == "gyro":
            return ("gyro",)
        return "tracker" if name in self.setup.trackers else "vector", name

    def table(self, name: str) -> Mapping[str, Any]:
        return self.settings.table(*self.path(name))

    def sigma(self, name: str) -> float | None:
        """A witness's noise in force, or None where a run does not use one."""
        factor = self.sigma_factors.get(name, 1.0)
        if name in self.setup.trackers:
            return factor * float(max(self.in_force.tracker[self.setup.trackers.index(name)].sigma))
        if name in self.setup.roles and not self.on_earth:
            return factor * float(self.in_force.vector[self.setup.slots[name]].sigma)
        return None

    def default(self, name: str, key: str) -> float:
        """A noise level in force; the largest, if each axis has its own."""
        if name == "gyro":
            return float(np.max(getattr(self.in_force.gyro.noise, key)))
        return self.sigma(name) or 0.0

    def mounting(self, name: str) -> Floats:
        quaternion = self.table(name).get("mounting", [0, 0, 0, 1])
        return np.asarray(Rotation.from_quat(quaternion).as_matrix())

    def correction(self, name: str) -> Correction:
        table = self.table(name)
        matrix = self.mounting(name) @ np.array(table.get("matrix", np.eye(3)))
        return Correction(matrix, np.array(table.get("offset", [0.0] * 3)), table.get("delay", 0.0))

    def changes(self, name: str, further: Correction, *, by_mounting: bool = False) -> Tables:
        """The settings that change when a further correction follows the given one.

        A change of axes goes into `matrix`, unless `by_mounting` says that it is a rotation.
        """
        total, table = self.correction(name).then(further), {}
        if not np.array_equal(further.matrix, np.eye(3)):
            if by_mounting or name in self.setup.trackers:
                turned = Rotation.from_matrix(further.matrix @ self.mounting(name))
                table["mounting"] = rounded(turned.as_quat(canonical=True), 9)
            else:
                table["matrix"] = rounded(self.mounting(name).T @ total.matrix, 8)
        if further.offset.any():
            table["offset"] = rounded(total.offset)
        if further.delay:
            table["delay"] = rounded(total.delay, 5)
        return nested(self.path(name), table)

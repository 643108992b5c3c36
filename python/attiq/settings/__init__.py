"""Settings as a user gives them: a TOML file, or the same tables as a dict."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from attiq.core.errors import SettingsError
from attiq.settings.keys import KEYS
from attiq.settings.schema import check_table
from attiq.settings.toml import read_toml

__all__ = ["Settings", "load_settings"]

_ONE_LOG = "# For the log that starts at log_start alone. Other runs and exports leave it out."


@dataclass(frozen=True)
class Settings:
    """Checked tables that hold only what was given, and no defaults."""

    tables: Mapping[str, Any] = field(default_factory=dict)

    @property
    def columns(self) -> Mapping[str, Any] | None:
        return self.tables.get("columns")

    def table(self, *path: str) -> Mapping[str, Any]:
        """A table such as `("vector", "sun")`; empty if it was not given."""
        table = self.tables
        for name in path:
            table = table.get(name, {})
        return table

    def merged(self, changes: Mapping[str, Any]) -> "Settings":
        """These settings, with the keys of `changes` added or replaced."""
        return load_settings(merged_tables(self.tables, changes))

    def to_toml(self) -> str:
        """With each vector and matrix on one line."""
        import tomli_w

        spread_out = tomli_w.dumps(self.tables)
        if "log_start" in self.table("initial"):
            spread_out = spread_out.replace("[initial]\n", f"[initial]\n{_ONE_LOG}\n")
        return re.sub(r",\n +", ", ", re.sub(r"(?<=\[)\n +|,\n *(?=\])", "", spread_out))


SettingsSource: TypeAlias = Settings | Mapping[str, Any] | str | os.PathLike[str] | None


def load_settings(source: SettingsSource) -> Settings:
    if isinstance(source, Settings):
        return source
    if not isinstance(source, str | os.PathLike):
        return Settings(check_table({} if source is None else source, KEYS))
    tables = read_toml(Path(source))
    try:
        return Settings(check_table(tables, KEYS))
    except SettingsError as error:
        raise SettingsError(f"{source}: {error}") from None


def merged_tables(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_are_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = merged_tables(base[key], value) if both_are_tables else value
    return merged

"""An `[initial]` table that holds for one log alone, which `log_start` names by its first time."""

from attiq.core.time import NANOSECONDS_PER_SECOND
from attiq.settings import Settings

_SAME_TIME = 1e-3


def is_for_one_log(settings: Settings) -> bool:
    return "log_start" in settings.table("initial")


def without_start(settings: Settings) -> Settings:
    """What holds for any log."""
    if not is_for_one_log(settings):
        return settings
    return Settings({name: table for name, table in settings.tables.items() if name != "initial"})


def for_log(settings: Settings, first_time: int | None) -> tuple[Settings, list[str]]:
    """The settings for a log that starts then, or for no log, and a note of what was left out."""
    if not is_for_one_log(settings):
        return settings, []
    stated = settings.table("initial")["log_start"]
    if first_time is not None and abs(first_time / NANOSECONDS_PER_SECOND - stated) < _SAME_TIME:
        return settings, []
    return without_start(settings), [
        f"[initial] is left out: it holds only for the log that starts at {stated:.3f} s. "
        "From an unknown attitude, one direction alone may settle on a wrong one"
    ]

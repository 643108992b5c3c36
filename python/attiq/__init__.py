"""Attitude estimation for small spacecraft."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from attiq import orbit, solvers, study
from attiq.api.bare import Attitude, Hqf, Qkf
from attiq.api.batch import compare_engines, estimate, estimate_log, learnt_settings
from attiq.api.pointing import FieldInBody, Place, Pointing, Prediction, SunInBody
from attiq.api.stepwise import Estimate, Estimator, SensorReport
from attiq.core.codes import Cause, Flag, Mode, Status, Use
from attiq.core.errors import AttiqError, InputError, SettingsError
from attiq.core.result import Health, Learnt, LearntBody, Result, SensorReports
from attiq.engines.compare import Mismatch
from attiq.log import Log

__all__ = [
    "AttiqError",
    "Attitude",
    "Cause",
    "Estimate",
    "Estimator",
    "FieldInBody",
    "Flag",
    "Health",
    "Hqf",
    "InputError",
    "Learnt",
    "LearntBody",
    "Log",
    "Mismatch",
    "Mode",
    "Place",
    "Pointing",
    "Prediction",
    "Qkf",
    "Result",
    "SensorReport",
    "SensorReports",
    "SettingsError",
    "Status",
    "SunInBody",
    "Use",
    "compare_engines",
    "estimate",
    "estimate_log",
    "learnt_settings",
    "orbit",
    "read_log",
    "solvers",
    "study",
]


def read_log(
    path: str | PathLike[str] | Sequence[str | PathLike[str]],
    *,
    columns: Mapping[str, Any] | None = None,
    rate: float | None = None,
) -> Log:
    """Read a file, a folder or several files of one recording, in SI units.

    `columns` is the `[columns]` table of the settings, and `rate` that of rows without a time.
    """
    from attiq import logs  # which loads Polars

    return logs.read_log(path, columns=columns, rate=rate)

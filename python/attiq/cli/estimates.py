"""The columns of the estimates' CSV."""

from enum import IntEnum
from typing import Any

import numpy as np
import polars as pl

from attiq.analysis.health import watched
from attiq.analysis.learnt import body_blocks
from attiq.core.arrays import Reals, Words
from attiq.core.codes import Cause, Mode, Status, Use
from attiq.core.result import Health, Learnt, Result, SensorReports
from attiq.setup import Setup


class Columns:
    """Turns chunks of output rows into columns. A sensor's cells are empty between its samples."""

    def __init__(self, setup: Setup, details: bool) -> None:
        self._learns, self._trackers = setup.learns, setup.trackers
        self._setup, self._details = setup, details
        self._counts: dict[str, int] = {}

    def __call__(self, rows: Result) -> dict[str, Any]:
        columns = {
            **_split("q", rows.quaternion),
            **_split("bias_", self._of_gyro(rows.bias)),
            **_split("sigma_", rows.sigma),
            "mode": _labels(Mode, rows.mode),
            "flags": rows.flags,
        }
        return columns | self._detailed(rows) if self._details else columns

    def _detailed(self, rows: Result) -> dict[str, Any]:
        if rows.rate is None or rows.rate_sigma is None or rows.bias_sigma is None:
            return {}
        columns = _split("rate_", rows.rate) | _split("bias_sigma_", self._of_gyro(rows.bias_sigma))
        for name, reports in rows.sensors.items():
            columns |= {f"{name}_{k}": v for k, v in self._report(name, reports).items()}
        columns |= _split("rate_sigma_", rows.rate_sigma)
        for name, learnt in rows.learnt.items():
            columns |= {f"{name}_{k}": v for k, v in self._learnt(name, learnt).items()}
        for block in body_blocks(self._setup, rows.body):
            for stem, values in ((block.part, block.value), (f"{block.part}_sigma", block.sigma)):
                names = (f"body_{stem}_{label}" for label in block.labels)
                columns |= dict(zip(names, values.T, strict=True))
        if rows.albedo is not None:
            columns |= {"albedo": rows.albedo, "albedo_sigma": rows.albedo_sigma}
        for name, health in watched(self._setup, rows).items():
            columns |= {f"{name}_{k}": v for k, v in _health(health).items()}
        return columns

    def _of_gyro(self, values: Reals) -> Reals:
        """Without one its columns keep their places, and are empty."""
        return values if self._setup.has_gyro else np.full_like(values, np.nan)

    def _learnt(self, name: str, learnt: Learnt) -> dict[str, Any]:
        """A vector's mounting is part of its matrix."""
        columns: dict[str, Any] = {}
        for part in self._learns[name]:
            value = "matrix" if part == "mounting" and name not in self._trackers else part
            for member in (value, f"{part}_sigma"):
                columns |= _split(f"{member}_", getattr(learnt, member))
        return columns

    def _report(self, name: str, reports: SensorReports) -> dict[str, Any]:
        counts = np.r_[self._counts.get(name, 0), reports.accepted + reports.refused]
        self._counts[name] = int(counts[-1])
        is_new = np.diff(counts) != 0
        was_gated = is_new & np.isin(reports.status, (Status.OK, Status.OUTLIER))
        numbers = {
            **_split("innovation_", reports.innovation),
            "variance": reports.variance,
            "normalised": reports.normalised,
        }
        return {
            **{key: np.where(was_gated, values, np.nan) for key, values in numbers.items()},
            "status": _labels(Status, reports.status).set(pl.Series(~is_new), None),
            "accepted": reports.accepted,
            "refused": reports.refused,
        }


def _health(health: Health) -> dict[str, Any]:
    return {
        "use": _labels(Use, health.use),
        "cause": _labels(Cause, health.cause),
        "noise": health.noise,
        "error": health.error,
    }


def _split(prefix: str, values: Reals) -> dict[str, Any]:
    if values.ndim == 3:
        rows = (_split(prefix + axis, values[:, row]) for row, axis in enumerate("xyz"))
        return {name: column for row in rows for name, column in row.items()}
    return {prefix + axis: column for axis, column in zip("xyzw", values.T, strict=False)}


def _labels(codes: type[IntEnum], values: Words) -> pl.Series:
    return pl.Series([code.name.lower() for code in codes]).gather(np.ascontiguousarray(values))

"""From the columns of one series to samples in attiq's units and axes."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from attiq.core.arrays import Floats
from attiq.core.units import Unit
from attiq.log import width_of
from attiq.logs import cells
from attiq.logs.attitude import Convention
from attiq.logs.rows import present
from attiq.logs.table import Block, Table

_WHOLE = ("true_q", "pos")


@dataclass(frozen=True)
class Channel:
    """`places` are already in the order of the axes. `nan_is_empty` is for a file that fills the
    rows between a slow sensor's samples with NaN."""

    series: str
    places: tuple[int, ...]
    unit: str = ""
    factors: tuple[float, ...] = ()
    convention: Convention | None = None
    nan_is_empty: bool = False

    @property
    def width(self) -> int:
        return 1 if len(self.places) == 1 else width_of(self.series)

    def in_unit(self, unit: Unit) -> "Channel":
        factors = tuple(factor * unit.factor for factor in self.factors)
        return replace(self, unit=unit.name, factors=factors)

    def read(self, table: Table, block: Block) -> Floats:
        columns = [cells.floats(table, block, place) for place in self.places]
        values = np.empty((len(block.lines), len(columns)))
        with np.errstate(over="ignore", invalid="ignore"):
            for axis, column in enumerate(columns):
                factor = self.factors[axis] if self.factors else 1.0
                np.multiply(column.to_numpy(), factor, out=values[:, axis])
            if not np.isfinite(values.sum()):
                self._mark_faults(values, columns)
            if self.series == "true_q" and len(columns) == 3:
                values = values[:, [0, 1, 2, 2]]  # angles, at a quaternion's width
            return self.convention.convert(values) if self.convention else values

    def _mark_faults(self, values: Floats, columns: list[pl.Series]) -> None:
        if self.series in _WHOLE:
            values[~np.isfinite(values).all(axis=1)] = np.nan
        elif len(columns) > 1 and not self.nan_is_empty:
            # A row of NaN means no sample, so a sample that is all `nan` goes on as infinite.
            written = np.any([column.is_not_null().to_numpy() for column in columns], axis=0)
            values[written & ~present(values)] = np.inf

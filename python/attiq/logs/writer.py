"""Write CSV a chunk at a time: exact times, shortest floats, and the whole file or none of it."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from decimal import Decimal
from os import PathLike
from typing import Any, BinaryIO

import numpy as np
import polars as pl
from numpy.typing import NDArray

from attiq.core.arrays import Nanoseconds
from attiq.core.errors import InputError
from attiq.core.files import as_path, replacing
from attiq.core.rotations import multiply
from attiq.log import Log, width_of
from attiq.logs.aem_writer import is_aem
from attiq.logs.attitude import NED_TO_ENU
from attiq.logs.native import as_text, column_names

Column = NDArray[Any] | pl.Series
Write = Callable[[Nanoseconds, Mapping[str, Column]], None]


@contextmanager
def csv_writer(path: str | PathLike[str]) -> Iterator[Write]:
    """Give a function `write(time, columns)` that appends rows to a new file at `path`.

    `time` is in nanoseconds and is written as seconds with nine decimals. A float takes the
    shortest form that reads back to the same value of its own dtype, and NaN is an empty cell.
    The first call, which may hold no rows, fixes the header.
    """
    path = as_path("the output", path)
    if is_aem(path):
        raise InputError(f"cannot write {path}: an AEM holds estimates, and this is a table")
    with replacing(path) as stream, ThreadPoolExecutor(1) as disk:
        appender = _Appender(stream, disk)
        yield appender
        appender.wait()


def write_log(path: str | PathLike[str], chunks: Iterable[Log]) -> None:
    """Write a native log, with its truth in east-north-up if the chunks name an Earth frame,
    and to magnetic north if they name a declination.

    Every chunk must hold the same series.
    """
    with csv_writer(path) as write:
        for chunk in chunks:
            write(chunk.time, _native_columns(chunk))


class _Appender:
    """Formats each chunk at once, and leaves it to `disk` to write while the caller goes on."""

    def __init__(self, stream: BinaryIO, disk: Executor) -> None:
        self._stream, self._disk = stream, disk
        self._writing: Future[int] | None = None
        self._names: list[str] | None = None

    def __call__(self, time: Nanoseconds, columns: Mapping[str, Column]) -> None:
        if self._names is None:
            self._names = list(columns)
            self._stream.write(_header(["time", *columns]))
        if set(columns) != set(self._names):
            raise ValueError(f"the columns changed from {self._names} to {list(columns)}")
        cells = [_seconds(time), *(_cells(columns[name]) for name in self._names)]
        frame = pl.DataFrame({str(place): column for place, column in enumerate(cells)})
        # Through a buffer, so that a full disk or a closed pipe is Python's own OSError.
        text = io.BytesIO()
        frame.write_csv(text, include_header=False)
        self.wait()
        self._writing = self._disk.submit(self._stream.write, text.getbuffer())

    def wait(self) -> None:
        if self._writing is not None:
            self._writing.result()


def _header(names: list[str]) -> bytes:
    line = io.StringIO()
    csv.writer(line).writerow(map(as_text, names))
    return line.getvalue().removesuffix("\r\n").encode() + b"\n"


def _seconds(time: Nanoseconds) -> pl.Series:
    return pl.Series(time, dtype=pl.Int64).cast(pl.Decimal(38, 0)) * Decimal("0.000000001")


def _cells(column: Column) -> pl.Series:
    if isinstance(column, pl.Series):
        return column.fill_nan(None) if column.dtype.is_float() else column
    return pl.Series(np.ascontiguousarray(column), nan_to_null=True)


def _native_columns(log: Log) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for name, values in log.series.items():
        if name == "true_q" and log.truth_frame == "ned":
            values = multiply(NED_TO_ENU, values)
        if name == "true_q" and log.declination:
            half = log.declination / 2
            values = multiply((0.0, 0.0, math.sin(half), math.cos(half)), values)
        columns.update(zip(column_names(name, values.shape[1]), values.T, strict=True))
        if width_of(name) == 1:
            flag = pl.Series(values[:, 0], nan_to_null=True)
            columns[name] = (flag != 0).cast(pl.UInt8)
    return columns

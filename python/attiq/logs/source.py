"""Open files as one stream of samples."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from io import IOBase
from os import PathLike
from typing import Any

import numpy as np

from attiq.core.errors import InputError
from attiq.core.files import as_path
from attiq.core.time import parse_utc
from attiq.log import ACTUATORS, Log, width_of
from attiq.logs import account, merge, stated
from attiq.logs.clocks import LEAP_SECONDS
from attiq.logs.gather import gather
from attiq.logs.interpret.choices import IMU
from attiq.logs.mend import Reboots
from attiq.logs.reading import Reading, SensorReading
from attiq.logs.rows import read_ahead
from attiq.logs.strand import Strand
from attiq.logs.truth import settle_truth

Paths = str | PathLike[str] | Sequence[str | PathLike[str]]


class Source:
    """A log that has been opened and understood, and can be read any number of times.

    `series` maps the keys of every chunk's `Log.series` to their widths, `rows` is an estimate of
    how many rows there are, and `paths` are the files that they come from.
    """

    def __init__(self, strands: list[Strand], reading: Reading, truth_frame: str | None) -> None:
        self._strands = strands
        self._warnings_on_opening = len(reading.warnings)
        widths = {name: width for strand in strands for name, width in strand.series.items()}
        names = sorted(reading.sensors, key=_column_order)
        self.series = {name: widths.get(name, width_of(name)) for name in names}
        tables = [part.table for strand in strands for part in strand.parts]
        self.paths = sorted({path for table in tables for path in (table.path, *table.includes)})
        self.rows = _estimated_rows(strands)
        self.truth_frame = truth_frame
        truths = (strand.parts[0].table for strand in strands if "true_q" in strand.series)
        self.declination = next((table.declination for table in truths), None)
        self.reading = reading
        reading.sensors = {name: reading.sensors[name] for name in self.series}

    def chunks(self) -> Iterator[Log]:
        """The rows, in the order in which to apply them. No chunk is empty."""
        reading, reboots = self.reading, Reboots()
        reading.mended.clear()
        del reading.warnings[self._warnings_on_opening :]
        for sensor in reading.sensors.values():
            sensor.count, sensor.rate = 0, None
        streams = [strand.chunks(reboots, reading.mended) for strand in self._strands]
        rows = read_ahead(merge.share_rows(merge.interleave(streams)))
        yield from account.counted(map(self._with_every_series, rows), reading)
        if 0 < reading.mended[LEAP_SECONDS] < len(self._strands):
            reading.warnings.append(
                "after the leap second, files that do not show it are 1 s behind"
            )
        reading.mended += Counter()  # drops what was counted zero times

    def whole(self) -> Log:
        return Log.concatenate(self.chunks())

    def _with_every_series(self, log: Log) -> Log:
        series = {
            name: log.series[name] if name in log.series else np.full((len(log), width), np.nan)
            for name, width in self.series.items()
        }
        return Log(log.time, series, self.truth_frame, self.declination)


def open_log(
    paths: Paths,
    *,
    columns: Mapping[str, Any] | None = None,
    rate: float | None = None,
    epoch: str | None = None,
) -> Source:
    """Work out how to read a file, a folder or several files of one recording.

    `columns` is the `[columns]` table of the settings, and `rate` that of the rows in Hz. Where
    neither they, the file nor physics settle something, an `InputError` says what to state.
    `epoch` is the date at which the log's time is zero, which puts an AEM on the log's clock.
    """
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes | IOBase)
    listed = [as_path("a log", path) for path in (paths if several else [paths])]  # type: ignore[union-attr]
    if not listed:
        raise InputError("no log was given")
    given, reading = stated.parse(columns, rate), Reading()
    strands, no_gravity = gather(listed, given, reading)
    for part in (part for strand in strands for part in strand.parts if part.table.is_utc):
        part.count_from(0 if epoch is None else parse_utc(epoch))
    truth_frame = settle_truth(strands, reading)
    account.describe(reading, strands, given)
    if no_gravity and "accel" not in reading.sensors:
        # It stays, with no samples, so that the run is still one on Earth and can say so.
        reading.sensors["accel"] = SensorReading("accel", (), "")
        consequence = "without gravity, nothing shows which way is up, so no attitude can be fixed"
        reading.warnings += [f"{cause}; {consequence}" for cause in no_gravity]
    return Source(strands, reading, truth_frame)


def read_log(
    paths: Paths, *, columns: Mapping[str, Any] | None = None, rate: float | None = None
) -> Log:
    """All of a log at once. The arguments are those of `open_log`."""
    return open_log(paths, columns=columns, rate=rate).whole()


def _column_order(series: str) -> tuple[int, int, str]:
    last = ("pos", "vel", "true_q", "scored")
    sensor = series.removesuffix("_ref").removesuffix("_valid").removesuffix("_sigma")
    place = IMU.index(sensor) if sensor in IMU else len(IMU) + (sensor in ACTUATORS)
    return last.index(series) + 1 if series in last else 0, place, series


def _estimated_rows(strands: list[Strand]) -> int:
    """Strands may or may not share their stamps; their first rows show how far they do."""
    rows = [sum(part.table.rows for part in strand.parts) for strand in strands]
    stamps = [strand.parts[0].head.time for strand in strands]
    if len(strands) == 1:
        return rows[0]
    return sum(rows) * len(np.unique(np.concatenate(stamps))) // sum(map(len, stamps))

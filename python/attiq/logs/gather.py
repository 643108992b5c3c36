"""From paths to strands: which files and sheets hold samples, and how they fit together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from attiq.core.errors import InputError, near_miss
from attiq.logs import names, native
from attiq.logs.aem_writer import OWN_COMMENT
from attiq.logs.formats import open_tables
from attiq.logs.interpret import sensor_logger
from attiq.logs.interpret.choices import Selection
from attiq.logs.interpret.folders import PassedOver, check_for_a_lost_gyro, keep_plainest
from attiq.logs.interpret.lone_attitude import track_a_lone_attitude
from attiq.logs.interpret.selection import applies, is_meant_for, place_of, select
from attiq.logs.interpret.settle import settle
from attiq.logs.reading import Reading
from attiq.logs.stated import Entry, Stated, key_of
from attiq.logs.strand import Part, Strand
from attiq.logs.table import NotALogError, Table, listing


@dataclass(frozen=True)
class _File:
    """A file that the user named must be a log. One found in a folder need not be."""

    tables: list[Table]
    named: bool


def gather(
    paths: Sequence[Path], stated: Stated, reading: Reading
) -> tuple[list[Strand], list[str]]:
    """The strands, and the reasons why what looked like an accelerometer was left out."""
    passed_over: list[PassedOver] = []
    files = [file for path in paths for file in _open(path, stated, reading, passed_over)]
    tables = sensor_logger.understood([table for file in files for table in file.tables])
    each_table = iter(tables)
    files = [_File([next(each_table) for _ in file.tables], file.named) for file in files]
    stated = _checked(stated, tables, reading)
    chosen = _chosen(files, stated, reading, passed_over)
    track_a_lone_attitude([selection for selection, _ in chosen], stated)
    parts, no_gravity = [], []
    for selection, named in chosen:
        if selection.left_out and not selection.choices.keys() - {"time"}:
            reading.ignored.append(selection.table.label)
        else:
            try:
                parts.append((Part(*settle(selection, stated.rate)), named))
            except NotALogError:
                if len(chosen) == 1:
                    raise
                reading.ignored.append(f"{selection.table.label}, which holds no samples")
                reason = f"{selection.table.label} holds no samples"
                passed_over.append(PassedOver(selection.table.title, reason))
        accel = selection.left_out.get("accel")
        if accel and accel.entry.origin != "settings":
            file = selection.table.path.name
            no_gravity.append(f"the accelerometer in {file} is left out: {accel.entry.origin}")
    strands = _strands([each for each in parts if each[0].layout.channels], stated, reading)
    if not strands:
        causes = "".join(f"; {cause}" for cause in no_gravity)
        raise InputError(f"{listing([str(path) for path in paths])}: no sensor to read{causes}")
    if stated.entries.get("gyro", Entry()).wanted:
        series = {name for strand in strands for name in strand.series}
        check_for_a_lost_gyro(series | ({"accel"} if no_gravity else set()), passed_over)
    return strands, no_gravity


def _open(
    path: Path, stated: Stated, reading: Reading, passed_over: list[PassedOver]
) -> list[_File]:
    if not path.is_dir():
        return [_File(_chosen_sheets(open_tables(path, stated), stated), named=True)]
    files = []
    for entry in sorted(path.iterdir(), key=_natural_order):
        if entry.is_file() and not entry.name.startswith((".", "~$")):
            try:
                files.append(_File(_chosen_sheets(open_tables(entry, stated), stated), False))
            except NotALogError as reason:
                is_a_sensor = names.sensor_in_title(entry.stem)
                (reading.warnings if is_a_sensor else reading.ignored).append(str(reason))
                passed_over.append(PassedOver(entry.stem, str(reason)))
    if not files:
        raise InputError(f"the folder {path} holds no log")
    return files


def _natural_order(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", path.name)]


def _chosen_sheets(tables: list[Table], stated: Stated) -> list[Table]:
    if stated.sheet is None or tables[0].format != "Excel sheet":
        return tables
    sheets = [table.part for table in tables]
    if stated.sheet not in sheets:
        problem = f"has no sheet of data named {stated.sheet!r}; it has {listing(sheets)}"
        raise InputError(f"{tables[0].path} {problem}")
    return [table for table in tables if table.part == stated.sheet]


def _checked(stated: Stated, tables: list[Table], reading: Reading) -> Stated:
    """The settings, once every column that they name has been found."""
    for series, entry in stated.entries.items():
        if any(applies(entry, table) for table in tables):
            continue
        if all(_is_converted(table, series) for table in tables):
            reading.warnings.append("[columns] describes another file; this native log needs none")
            return replace(stated, entries={})
        where = f"columns.{key_of(series)}"
        meant = [table for table in tables if is_meant_for(entry, table)]
        if not meant:
            files = listing([table.label for table in tables])
            raise InputError(f"{where}.file is {entry.file!r}, which is none of {files}")
        table = meant[0]
        missing = next(each for each in entry.columns or () if place_of(table, each) is None)
        named = [name for name in table.names if name]
        hint = (
            f"; it has {listing(named) if isinstance(missing, str) and named else len(table.names)}"
        )
        hint = near_miss(str(missing), named) or hint
        raise InputError(f"{table.label} has no column {missing!r}, which {where} names{hint}")
    return stated


def _is_converted(table: Table, series: str) -> bool:
    """Whether `attiq convert` could have made the table of a file in which a series was stated."""
    if table.names[:4] == ["time", "gyro_x", "gyro_y", "gyro_z"]:
        return series in ("time", "gyro")
    held = [native.series_and_axis(name) for name in table.names[1:]]
    is_native = table.names[:1] == ["time"] and all(held)
    return is_native and series in ("time", *(each[0] for each in held if each))


def _is_an_estimate(table: Table) -> bool:
    if table.format == "CCSDS AEM":
        return any(OWN_COMMENT in line for line in table.comments)
    return table.names[:6] == ["time", "qx", "qy", "qz", "qw", "bias_x"]


def _chosen(
    files: list[_File], stated: Stated, reading: Reading, passed_over: list[PassedOver]
) -> list[tuple[Selection, bool]]:
    """The tables that hold something, each with whether the user named its file."""
    included = {path for file in files for table in file.tables for path in table.includes}
    chosen = []
    for file in files:
        if not file.named and _is_an_estimate(file.tables[0]):
            reading.ignored.append(f"{file.tables[0].label}, which is attiq's own output")
            continue
        selections = [select(table, stated) for table in file.tables]
        useful = list(filter(_is_useful, selections))
        if not useful and file.tables[0].path in included:
            continue
        useful = useful or selections[: file.named]
        for table in (each.table for each in selections if not any(each is s for s in useful)):
            reading.ignored.append(f"{table.label}, which names no sensor")
            passed_over.append(PassedOver(table.title, f"{table.label} names no sensor", table))
        chosen += [(each, file.named) for each in useful]
    kept = set(map(id, keep_plainest([each for each, _ in chosen], reading)))
    return [(each, named) for each, named in chosen if id(each) in kept]


def _is_useful(selection: Selection) -> bool:
    return bool(selection.choices.keys() - {"time"} or selection.left_out or selection.questions)


def _strands(parts: list[tuple[Part, bool]], stated: Stated, reading: Reading) -> list[Strand]:
    strands: list[Strand] = []
    for part, named in parts:
        series = part.layout.channels.keys()
        rival = next((strand for strand in strands if series & strand.series.keys()), None)
        if rival is None:
            strands.append(Strand([part], stated.mend and part.table.known.mend))
        elif series == rival.series.keys() and _follows(part, rival.parts[-1], named):
            rival.parts.append(part)
        elif part.table.path == rival.parts[0].table.path:
            reading.ignored.append(f"{part.table.label}; choose it with columns.sheet")
        else:
            twice = min(series & rival.series.keys())
            raise InputError(
                f"{rival.parts[-1].table.label} and {part.table.label} both hold {twice}; name "
                f"only the files that you want, or set `file` under [columns.{key_of(twice)}]"
            )
    return sorted(strands, key=lambda strand: "gyro" not in strand.series)


def _follows(part: Part, earlier: Part, named: bool) -> bool:
    """Files that the user lists follow each other. In a folder or a workbook, their times must."""
    if named and part.table.path != earlier.table.path:
        return True
    return bool(part.head.time[0] > earlier.head.time[-1])

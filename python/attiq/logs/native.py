"""The column names of a native log, in both directions."""

import re

from attiq.logs.names import split_unit

FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")

_RESERVED = ("gyro", "accel", "mag", "sun", "pos", "true")
_COLUMN = re.compile(
    r"(.+?)[_ ](?:(ref)[_ ]([xyz])|(q)([xyzw])|([xyz])|(valid|sigma|light))", re.IGNORECASE
)


def column_names(series: str, width: int) -> list[str]:
    if width == 1:
        return [series]
    return [series + axis for axis in ("xyzw" if width == 4 else ("_x", "_y", "_z"))]


def as_text(name: str) -> str:
    """A name that a spreadsheet would run as a formula gets the apostrophe that makes it text."""
    return f"'{name}" if name.lstrip(" ").startswith(FORMULA_MARKS) else name


def series_and_axis(column: str) -> tuple[str, str] | None:
    """The series that a column belongs to, if its name has the native form."""
    if column.startswith("'") and as_text(column[1:]) == column:
        column = column[1:]
    if column.casefold() == "scored":
        return "scored", ""
    match = _COLUMN.fullmatch(column) or _COLUMN.fullmatch(split_unit(column)[0])
    if match is None:
        return None
    name, ref, ref_axis, q, q_axis, axis, scalar = match.groups("")
    if name.lower() in _RESERVED or not (ref_axis + q_axis + axis + scalar).islower():
        name = name.lower()
    suffix = (ref + q + scalar).lower()
    return f"{name}_{suffix}" if suffix else name, (ref_axis + q_axis + axis).lower()

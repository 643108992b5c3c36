"""Which C files make up a flight build. A test holds this to cmake/library.cmake."""

from collections.abc import Iterable
from pathlib import Path

from attiq.core.errors import InputError, chosen
from attiq.engines.native import source_root

_ALWAYS = (
    "math/*.c",
    "record/*.c",
    "solvers/*.c",
    "filters/innovation.c",
    "filters/table.c",
    "filters/transition.c",
    "motion/*.c",
    "sensors/*.c",
    "monitor/*.c",
    "bare/checks.c",
    "estimator/*.c",
)
_OPTIONAL = {
    "qkf": ("filters/qkf*.c", "bare/qkf.c"),
    "hqf": ("filters/hqf.c", "bare/hqf.c"),
    "environment": ("environment/*.c",),
    "orbit": ("orbit/*.c",),
    "dynamics": (),  # ATTIQ_WITH_DYNAMICS alone decides
    "photodiodes": (),
}
FILTERS = ("qkf", "hqf")
PARTS = tuple(_OPTIONAL)


def parts_without(left_out: Iterable[str]) -> tuple[str, ...]:
    """The parts that remain, filters first. Some go with the qkf or the environment."""
    unwanted = {chosen("part", name, PARTS) for name in left_out}
    if unwanted >= set(FILTERS):
        raise InputError("a flight build needs a filter: leave out qkf or hqf, but not both")
    if "qkf" in unwanted:
        unwanted |= {"dynamics", "photodiodes"}
    if "environment" in unwanted:
        unwanted |= {"orbit", "photodiodes"}
    return tuple(part for part in PARTS if part not in unwanted)


def flight_sources(parts: Iterable[str] = PARTS) -> list[Path]:
    patterns = [*_ALWAYS, *(pattern for part in parts for pattern in _OPTIONAL[part])]
    return [path for pattern in patterns for path in sorted(source_root().glob(f"csrc/{pattern}"))]

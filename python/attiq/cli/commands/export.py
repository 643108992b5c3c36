"""`attiq export`."""

import json
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from attiq.cli import options
from attiq.cli.pipeline import check_outputs
from attiq.cli.terminal import err, printable, warn
from attiq.core.errors import InputError, chosen
from attiq.core.files import replacing
from attiq.core.time import format_utc, parse_utc
from attiq.core.types import PRECISIONS
from attiq.export.amalgamation import amalgamate
from attiq.export.initialiser import c_constants
from attiq.export.roles import plan_for_export
from attiq.export.sources import PARTS, parts_without
from attiq.orbit import Tle
from attiq.orbit.upload import Upload
from attiq.settings import load_settings
from attiq.settings.blocks import CORE_STATES, FLIGHT_STATES, MAX_STATES, count_states
from attiq.setup import Setup


def command(
    settings: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SETTINGS.toml]", help="What -o writes, and --library is sized for."
        ),
    ] = None,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the settings, or the elements: as C to a .h or .c file, and as an upload "
            "blob to any other. May be repeated.",
        ),
    ] = None,
    tle: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Have -o write the newest elements of this TLE or OMM, for the on-board orbit.",
        ),
    ] = None,
    library: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write the flight build there: attiq.c and attiq.h."),
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="|".join(PARTS), help="Leave this part out. May be repeated."),
    ] = None,
    states: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Give the flight build room for so many states.  "
            f"[default: what the settings need, or {FLIGHT_STATES} with none]",
        ),
    ] = None,
    name: Annotated[
        str, typer.Option(help="What the names in the settings' C begin with.")
    ] = "flight",
    filter: Annotated[
        str | None,
        typer.Option(metavar="qkf|hqf", help="The filter.  [default: qkf, unless it is left out]"),
    ] = None,
    precision: options.Precision = "f32",
    frame: options.Frame = None,
    epoch: Annotated[
        str | None,
        typer.Option(metavar="UTC", help="When the flight clock reads zero.  [default: 1970]"),
    ] = None,
) -> None:
    """Write settings or elements for flight software, or the flight build as one .c and one .h."""
    if not output and library is None:
        raise InputError(
            "say what to write: -o FILE.h for the settings as C, -o FILE.bin for an upload blob, "
            "or --library FOLDER for the flight build"
        )
    parts = parts_without(without or [])
    chosen("precision", precision, PRECISIONS)
    upload = None if tle is None else _upload(tle, output, parts, precision)
    setup = None
    if settings is not None or (output and upload is None):
        setup = plan_for_export(
            load_settings(settings),
            parts,
            filter=filter or parts[0],
            precision=precision,
            frame=frame,
            utc_offset=0 if epoch is None else parse_utc(epoch, "--epoch"),
        )
    files = {path: _content(setup, upload, precision, path, name) for path in output or ()}
    sources = {}
    room = _room(states, setup)
    if library is not None:
        parts = parts_without([*(without or []), *_idle_parts(room, setup if settings else None)])
        texts = amalgamate(parts, precision, room)
        sources = {library / file: text.encode() for file, text in texts.items()}
        _make_folder(library)
    check_outputs([*files, *sources], [settings, tle])
    _write_all(files | sources)
    if setup is not None:
        _describe(setup, parts if library else ())
    if upload is not None:
        _describe_elements(upload)


def _upload(tle: Path, output: list[Path] | None, parts: Sequence[str], precision: str) -> Upload:
    if not output:
        raise InputError("--tle needs -o FILE.bin for the upload, or -o FILE.h for it as C")
    if "orbit" not in parts:
        raise InputError("--tle is for a build with the orbit and the environment: leave them in")
    return Tle(tle, warn).upload(precision)


def _idle_parts(room: int, setup: Setup | None) -> list[str]:
    """Those that the settings do not use, or that six states cannot."""
    uses = {
        "dynamics": not setup or setup.has_body,
        "photodiodes": not setup or bool(setup.photodiodes),
    }
    return [part for part, is_used in uses.items() if room == CORE_STATES or not is_used]


def _room(states: int | None, setup: Setup | None) -> int:
    needed = CORE_STATES if setup is None else count_states(setup.core)
    if states is None:
        return FLIGHT_STATES if setup is None else needed
    if not CORE_STATES <= states <= MAX_STATES:
        raise InputError(f"--states must be from {CORE_STATES} to {MAX_STATES}, not {states}")
    if states < needed:
        raise InputError(
            f"the settings need {needed} states, and --states gives {states}. Raise it, or learn "
            "less: a matrix_sigma of 0 saves 9 states, and an offset_sigma or mounting_sigma 3"
        )
    return states


def _content(
    setup: Setup | None, upload: Upload | None, precision: str, path: Path, name: str
) -> bytes:
    suffix = path.suffix.lower()
    if suffix == ".toml":
        raise InputError(f"cannot write {path}: -o takes a .h, a .c or a blob, and not settings")
    if suffix in (".h", ".hpp", ".c"):
        elements = None if upload is None else upload.elements
        return c_constants(setup, elements, precision, name, is_header=suffix != ".c").encode()
    if setup is not None and upload is None:
        return setup.blob
    if upload is not None and setup is None:
        return upload.record
    raise InputError(
        f"cannot write {path}: settings and elements are separate uploads. Export once with the "
        "settings file and once with --tle"
    )


def _make_folder(folder: Path) -> None:
    if folder.is_file() or folder.suffix in (".c", ".h"):
        raise InputError(f"--library takes a folder to put attiq.c and attiq.h in, not {folder}")
    folder.mkdir(parents=True, exist_ok=True)


def _write_all(files: Mapping[Path, bytes]) -> None:
    with ExitStack() as drafts:
        for path, content in files.items():
            drafts.enter_context(replacing(path)).write(content)
    for path, content in files.items():
        err.print(printable(f"wrote {path}: {len(content):,} bytes"), soft_wrap=True)


def _describe(setup: Setup, parts: Sequence[str]) -> None:
    lines = [f"filter {setup.filter.label}, {setup.precision}"]
    if count_states(setup.core) > CORE_STATES:
        lines.append(f"{count_states(setup.core)} states")
    for slot, (name, role) in enumerate(setup.roles.items()):
        lines.append(f"vector {slot}: {name}, role {role.name.lower()}")
    lines += [f"tracker {slot}: {name}" for slot, name in enumerate(setup.trackers)]
    lines += [f"photodiode {slot}: {name}" for slot, name in enumerate(setup.photodiodes)]
    if setup.has_body:
        given = setup.settings.table("body")
        assumed = {k: v for k, v in setup.defaults.table("body").items() if k not in given}
        lines += [f"body.{key} = {json.dumps(v)}, by default" for key, v in assumed.items()]
    if parts:
        lines.append(f"library with {', '.join(parts)}")
    for line in lines:
        err.print(printable(f"  {line}"), soft_wrap=True)
    for note in setup.notes:
        warn(note)


def _describe_elements(upload: Upload) -> None:
    epoch, minutes = format_utc(upload.elements.epoch), upload.minutes_per_revolution
    err.print(f"  elements of {epoch}, period {minutes:.2f} minutes, {upload.precision}")
    if (decay := upload.decay()) is not None:
        warn(f"by these elements the spacecraft has decayed at {format_utc(decay)}")

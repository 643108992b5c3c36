"""Build firmware with a cross compiler alone, so that a wheel's user needs no CMake."""

import hashlib
import os
import subprocess
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from attiq.core.errors import InputError, chosen
from attiq.core.types import PRECISIONS
from attiq.engines.native import source_root
from attiq_hil.boards import Board

_SOURCES = (
    "csrc/*/*.c",
    "hil/firmware/*.c",
    "hil/boards/common/start.c",
    "hil/boards/common/memory.c",
)
_INCLUDES = ("csrc/include", "csrc", "hil/firmware", "hil/boards/common")
_COMPILE = "-std=c99 -O2 -ffreestanding -ffp-contract=off -fno-math-errno"
_SECTIONS = "-ffunction-sections -fdata-sections"
_LINK = "-nostdlib -static -Wl,--gc-sections,--build-id=none"
_KEPT_BUILDS = 32


def build_firmware(board: Board, precision: str = "f32", flags: Sequence[str] = ()) -> Path:
    """The ELF file, from the cache if nothing changed. `flags` override attiq's own."""
    bits = chosen("precision", precision, PRECISIONS).removeprefix("f")
    own = f"{_COMPILE} {_SECTIONS} -DATTIQ_PRECISION={bits}".split()
    if board.max_states and not any("ATTIQ_MAX_STATES" in flag for flag in flags):
        own.append(f"-DATTIQ_MAX_STATES={board.max_states}")
    for part in board.without.upper().split():
        if not any(f"ATTIQ_WITH_{part}" in flag for flag in flags):
            own.append(f"-DATTIQ_WITH_{part}=0")
    compiler = [*board.compiler_command(), *own, *flags]
    cache = _cache()
    firmware = cache / f"{board.name}-{precision}-{_fingerprint(board, compiler)}.elf"
    if not firmware.exists():
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            _build(board, compiler, Path(scratch)).replace(firmware)
        for stale in sorted(cache.glob("*.elf"), key=os.path.getmtime)[:-_KEPT_BUILDS]:
            stale.unlink(missing_ok=True)
    firmware.touch()
    return firmware


def _cache() -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "attiq/firmware"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot keep firmware in {folder}: {error.strerror}. "
            "Set XDG_CACHE_HOME to a folder that you can write to"
        ) from error
    return folder


def _fingerprint(board: Board, compiler: list[str]) -> str:
    root = source_root()
    digest = hashlib.sha256(
        f"{compiler} {_LINK} {_run(board, [compiler[0], '--version'])}".encode()
    )
    for folder in (root / "csrc", root / "hil/firmware", root / "hil/boards/common", board.folder):
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _build(board: Board, compiler: list[str], scratch: Path) -> Path:
    root = source_root()
    sources = [path for pattern in _SOURCES for path in sorted(root.glob(pattern))]
    sources = [path for path in sources if path.parent.name != "study"]
    sources += [board.folder / name for name in board.sources.split()]
    objects = [scratch / f"{index}.o" for index in range(len(sources))]
    includes = [f"-I{root / folder}" for folder in _INCLUDES]

    def compile_one(source: Path, output: Path) -> None:
        _run(board, [*compiler, *includes, "-c", source, "-o", output])

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(compile_one, sources, objects))
    scripts = [f"-L{root / 'hil/boards/common'}", f"-T{board.folder / 'memory.ld'}"]
    linked = scratch / "firmware.elf"
    libraries = board.libraries.split()
    _run(board, [*compiler, *_LINK.split(), *scripts, *objects, *libraries, "-o", linked])
    return linked


def _run(board: Board, command: Sequence[str | Path]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode != 0:
        raise InputError(f"the firmware for {board.name} did not build:\n{done.stderr.strip()}")
    return done.stdout

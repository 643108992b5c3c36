"""The boards under `hil/boards`, each described by its `board.json`."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from attiq.core.errors import InputError
from attiq.engines.native import source_root


@dataclass(frozen=True)
class Board:
    """Flags, libraries, sources and the emulator's command are words separated by spaces."""

    folder: Path
    compiler: str
    compiler_package: str
    flags: str
    libraries: str
    sources: str
    emulator: str = ""
    emulator_package: str = ""
    max_states: int | None = None
    """For a board whose RAM cannot hold the library's default."""
    without: str = ""
    """The parts that its RAM cannot hold too."""

    @property
    def name(self) -> str:
        return self.folder.name

    def compiler_command(self) -> list[str]:
        return [self._installed(self.compiler, self.compiler_package), *self.flags.split()]

    def emulator_command(self) -> list[str]:
        if not self.emulator:
            raise InputError(f"{self.name} has no emulator: flash it, and use --target PORT")
        program, *arguments = self.emulator.split()
        return [self._installed(program, self.emulator_package), *arguments]

    def _installed(self, program: str, package: str) -> str:
        if path := shutil.which(program):
            return path
        raise InputError(
            f"{self.name} needs {program}, which is not on the PATH. "
            f"Install it; on Debian or Ubuntu: sudo apt install {package}"
        )


def _descriptions() -> dict[str, Path]:
    return {path.parent.name: path for path in source_root().glob("hil/boards/*/board.json")}


def board_names() -> list[str]:
    return sorted(_descriptions())


def find_board(name: str) -> Board:
    path = _descriptions().get(name)
    if path is None:
        raise InputError(f"there is no board {name!r}; choose from {', '.join(board_names())}")
    return Board(path.parent, **json.loads(path.read_text(encoding="utf-8")))

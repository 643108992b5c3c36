"""The file from which an interrupted campaign goes on.

It is JSON lines: a header, and then each flight's outcomes in the order of the flights' numbers.
Each of those lines begins with a CRC-32, so that one that is torn or damaged is flown again.
"""

import json
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, Generic, TypeVar

from attiq.core.errors import InputError

T = TypeVar("T")

FORMAT, VERSION = "attiq campaign journal", 2
_CRC_END = len('["00000000",')


class Journal(Generic[T]):
    """Read the flights that are `done`, to the last, before the first `append`."""

    def __init__(self, path: Path, fingerprint: str, outcome: Callable[..., T]) -> None:
        header = {"format": FORMAT, "version": VERSION, "campaign": fingerprint}
        self._file: BinaryIO = path.open("r+b" if path.exists() else "w+b")
        first = self._file.readline()
        if first and (complaint := _complaint(first, fingerprint)):
            self.close()
            raise InputError(f"{path} {complaint}: give --fresh to replace it, or another folder")
        # Lines of version 1 only lack some figures, so a new header upgrades such a journal.
        self._file.seek(0)
        self._file.write(json.dumps(header).encode().ljust(len(first) - 1) + b"\n")
        self._outcome, self._count = outcome, 0

    def done(self) -> Iterator[list[T]]:
        for line in iter(self._file.readline, b""):
            body = line[_CRC_END:-2]
            if line != _line(body) or (content := json.loads(body))["flight"] != self._count:
                self._file.seek(-len(line), 1)
                self._file.truncate()
                return
            self._count += 1
            yield [self._outcome(**outcome) for outcome in content["outcomes"]]

    def append(self, outcomes: list[T]) -> None:
        content = {"flight": self._count, "outcomes": [vars(outcome) for outcome in outcomes]}
        self._file.write(_line(json.dumps(content, separators=(",", ":")).encode()))
        self._file.flush()
        self._count += 1

    def close(self) -> None:
        self._file.close()


def _line(body: bytes) -> bytes:
    return b'["%08x",%s]\n' % (zlib.crc32(body), body)


def _complaint(first_line: bytes, fingerprint: str) -> str | None:
    try:
        header: Any = json.loads(first_line)
    except ValueError:
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        return "is not a campaign's journal"
    if header.get("version") not in range(1, VERSION + 1):
        return "was written by a later version of attiq"
    if header.get("campaign") != fingerprint:
        return "holds runs of another scenario, or of another version of attiq"
    return None

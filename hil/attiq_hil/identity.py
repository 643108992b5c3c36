"""What a board says of itself in the handshake."""

import struct
from dataclasses import dataclass, fields
from enum import IntFlag
from typing import Any

from attiq.cli.terminal import printable
from attiq.core.codes import ArithmeticFault
from attiq.core.errors import InputError
from attiq.core.types import NUMERICS_VERSION
from attiq_hil.link import HEADER_SIZE

REFLASH = "build the firmware from this version of attiq, and flash it"

_HELLO = {1: struct.Struct("<HHBB?HIII"), 2: struct.Struct("<HHBB?HIIII")}  # by link version
_FAULTS = {
    ArithmeticFault.FUSED: "it fuses multiply and add (build it with -ffp-contract=off)",
    ArithmeticFault.ROUNDING: "it does not round to nearest (check the FPU's rounding mode)",
    ArithmeticFault.DIVISION: "its division is not correctly rounded",
    ArithmeticFault.ROOT: "its square root is not correctly rounded",
}


class Feature(IntFlag):
    """What only some firmware has. firmware/link.c has the same list."""

    DYNAMICS = 0x01
    RATE_SIGMA = 0x02
    ORBIT = 0x04
    PHOTODIODES = 0x08


@dataclass(frozen=True)
class Identity:
    """`capacity` is the longest message in bytes, and `buffer` the longest body."""

    link_version: int
    numerics_version: int
    precision_bits: int
    self_test: int
    flushes_subnormals: bool
    capacity: int
    baud: int
    ticks_per_second: int
    damaged_requests: int
    buffer: int
    board: str
    features: Feature

    @property
    def precision(self) -> str:
        return f"f{self.precision_bits}"

    @property
    def self_test_failure(self) -> str | None:
        if not self.self_test:
            return None
        causes = "; ".join(text for fault, text in _FAULTS.items() if self.self_test & fault)
        return f"{self.board} failed the floating-point self-test: {causes or hex(self.self_test)}"

    def require(self, precision: str) -> None:
        """Refuse a board whose bits cannot be compared with this host's."""
        if self.numerics_version != NUMERICS_VERSION:
            raise InputError(
                f"{self.board} has numerics version {self.numerics_version} and this host has "
                f"{NUMERICS_VERSION}, so their bits differ: {REFLASH}"
            )
        if self.precision != precision:
            raise InputError(
                f"{self.board} computes in {self.precision}, not {precision}: give --precision "
                f"{self.precision}, or build the firmware with -DATTIQ_PRECISION={precision[1:]}"
            )


def identify(hello: bytes) -> Identity:
    version = int.from_bytes(hello[:2], "little")
    layout = _HELLO.get(version)
    if layout is None or len(hello) < layout.size:
        raise InputError(
            f"the board speaks version {version} of the link, and this host "
            f"{' and '.join(map(str, _HELLO))}: {REFLASH}"
        )
    members: dict[str, Any] = dict(
        zip((member.name for member in fields(Identity)), layout.unpack_from(hello), strict=False)
    )
    members.setdefault("buffer", members["capacity"] - HEADER_SIZE)  # version 1 has no pieces
    name, _, rest = hello[layout.size :].partition(b"\0")
    features = Feature(int.from_bytes(rest[:4], "little"))
    return Identity(**members, board=printable(name.decode(errors="replace")), features=features)

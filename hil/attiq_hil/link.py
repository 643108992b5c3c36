"""The host's end of the link: one message at a time, repeated until it is answered."""

import struct
import time
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import cycle

from attiq_hil import frames
from attiq_hil.errors import LinkError
from attiq_hil.port import Port

_REPLY_BIT = 0x80
_SHORTEST_WAIT, _LONGEST_WAIT = 0.1, 1.0
_HELLO_WAIT = 0.25

LATEST_VERSION = 2
REQUEST_HEADER = struct.Struct("<BH")
HEADER_SIZE = REQUEST_HEADER.size + 1
BITS_PER_BYTE = 10
_GREETING = struct.pack("<H?", LATEST_VERSION, True)  # which asks for the features too

STATE_LOST = (0x80, 0x81)  # the statuses for not started, and for out of sequence
UNKNOWN_TAG = 0x82


class Kind(IntEnum):
    HELLO = 1
    START = 2
    CONFIGURE = 3
    STEP = 4
    SAVE = 5
    RESTORE = 6
    MORE = 7


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes


@dataclass
class Traffic:
    requests: int = 0
    retries: int = 0
    damaged_replies: int = 0
    bytes_sent: int = 0
    bytes_received: int = 0


class Link:
    """`timeout` is how many seconds a request may go unanswered before the link counts as lost."""

    def __init__(self, port: Port, timeout: float, bauds: Sequence[int] = ()) -> None:
        self.traffic = Traffic()
        self._port = port
        self._timeout = timeout
        self._bauds = bauds or [port.baud]
        self._parser = frames.Parser()
        self._sequence = 0
        self._wait = _LONGEST_WAIT

    def hello(self) -> bytes:
        """Greet the board at each baud rate in turn, and stay at the one that works."""
        header, bauds = REQUEST_HEADER.pack(Kind.HELLO, self._sequence), cycle(self._bauds)
        deadline, heard = time.monotonic() + self._timeout, self.traffic.bytes_received
        while time.monotonic() < deadline:
            if not self._port.set_baud(next(bauds)):
                continue
            if reply := self._attempt(header, _GREETING, _HELLO_WAIT):
                self._bauds = [self._port.baud]
                return reply.body
        where = f"{self._port.name} at {' or '.join(map(str, self._bauds))} baud"
        if noise := self.traffic.bytes_received - heard:
            raise LinkError(
                f"{where} sent {noise:,} bytes but no answer. The baud rate is probably wrong: "
                "give the firmware's with --baud. Or is this the sensor's port?"
            )
        raise LinkError(
            f"{where} is silent. Check that the board is powered and flashed, that TX and RX are "
            "crossed, and that --baud gives the firmware's baud rate"
        )

    def ask(self, kind: int, body: bytes = b"") -> Reply:
        """The board acts on a message once, however often it is sent."""
        self._sequence = (self._sequence + 1) % (1 << 16)
        self.traffic.requests += 1
        header = REQUEST_HEADER.pack(kind, self._sequence)
        on_the_wire = 2 * len(body) * BITS_PER_BYTE / self._port.baud
        deadline = time.monotonic() + self._timeout + on_the_wire
        while (sent := time.monotonic()) < deadline:
            if reply := self._attempt(header, body, self._wait + on_the_wire):
                took = time.monotonic() - sent
                self._wait = min(max(3 * took, 0.9 * self._wait, _SHORTEST_WAIT), _LONGEST_WAIT)
                return reply
            self.traffic.retries += 1
            self._wait = min(2 * self._wait, _LONGEST_WAIT)
        raise LinkError(
            f"the board on {self._port.name} has not answered for {self._timeout:g} s: "
            "check its power and its cable"
        )

    def _attempt(self, header: bytes, body: bytes, wait: float) -> Reply | None:
        frame = frames.encode(header + body)
        self._port.write(frame)
        self.traffic.bytes_sent += len(frame)
        expected = bytes([header[0] | _REPLY_BIT]) + header[1:]
        deadline = time.monotonic() + wait
        while True:
            data = self._port.read()
            self.traffic.bytes_received += len(data)
            messages = self._parser.feed(data)
            self.traffic.damaged_replies = self._parser.damaged
            for message in messages:
                if message.startswith(expected) and len(message) >= HEADER_SIZE:
                    return Reply(message[HEADER_SIZE - 1], message[HEADER_SIZE:])
            if time.monotonic() > deadline:
                return None

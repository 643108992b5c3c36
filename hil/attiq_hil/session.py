"""One bench run: samples through the target and the host, until they end or something fails."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from attiq.cli.pipeline import restore_from
from attiq.cli.terminal import warn
from attiq.core.errors import AttiqError
from attiq.core.result import Result
from attiq.core.time import NANOSECONDS_PER_SECOND
from attiq.engines import Wanted, make_engine
from attiq.log import Log
from attiq.setup import Setup
from attiq_hil.durations import Durations
from attiq_hil.errors import LinkError, MismatchError, StoppedError
from attiq_hil.link import Link
from attiq_hil.lockstep import Lockstep
from attiq_hil.sensor import Sensor
from attiq_hil.target import TargetEngine

_ROWS_AT_ONCE = 128
_WIND_UP = 2.0  # s after Ctrl-C, for what a live sensor has already sent


@dataclass
class Session:
    """The parts are None until the run has got as far as them.

    `latency` runs from a live sensor's bytes, or else from the request, to the compared reply.
    `seconds` is how much data has been compared.
    """

    host: str
    emulated: bool
    until_quiet: bool = False
    expected_rows: int | None = None
    sensor: Sensor | None = None
    link: Link | None = None
    target: TargetEngine | None = None
    lockstep: Lockstep | None = None
    latest: Result | None = None
    seconds: float = 0.0
    latency: Durations = field(default_factory=Durations)
    stopped_by: AttiqError | None = None
    _has_begun: bool = False
    _deadline: float | None = None

    @property
    def failure(self) -> AttiqError | None:
        """The gravest."""
        causes = [self.target.identity.self_test_failure] if self.target else []
        if self.lockstep and (mismatch := self.lockstep.mismatch):
            causes.append(f"{mismatch} on the host")
        if any(causes):
            return MismatchError("; ".join(filter(None, causes)))
        return self.stopped_by

    @contextmanager
    def noting_failure(self) -> Iterator[None]:
        """A lost link or a mismatch still gets its verdict."""
        try:
            yield
        except (LinkError, MismatchError) as error:
            self.stopped_by = self.stopped_by or error

    def begin(self, setup: Setup, link: Link, checkpoint: Path | None) -> Lockstep:
        self.link = link
        host, self.target = make_engine(self.host, setup), TargetEngine(setup, link)
        if checkpoint is not None:
            restore_from(host, checkpoint)
            restore_from(self.target, checkpoint)
            if not self.target.bridges:
                host.restore(self.target.save())
        if setup.uses_orbit and setup.has_position and not self.target.bridges:
            warn(
                f"the firmware on {self.target.identity.board} has no orbit, so no position is "
                "bridged: each sample of the field needs one on its own row"
            )
        self.lockstep = Lockstep(self.target, host)
        if failure := self.target.identity.self_test_failure:
            warn(f"{failure}; going on, to find the first bit that differs")
        return self.lockstep

    def compare(
        self,
        chunks: Iterable[Log],
        wanted: Wanted,
        keep: Callable[[Log, Result], None],
        duration: float | None = None,
    ) -> None:
        """Hands `keep` the rows that agree. It raises `failure` only if there were none."""
        assert self.lockstep is not None
        self._has_begun = True
        with self.noting_failure():
            for chunk in self._due(chunks, duration):
                began = time.monotonic()
                result = self.lockstep.process(chunk, wanted)
                self.latency.add(self.sensor.age if self.sensor else time.monotonic() - began)
                if len(result):
                    self.latest = result[-1:]
                    keep(chunk[: len(result)], result)
                if self.lockstep.mismatch:
                    break
        if self.failure and not self.latest:
            raise self.failure

    def interrupt(self) -> None:
        """For Ctrl-C. Once there is something to lose, the run is wound up and not broken off."""
        if not self._has_begun:
            raise StoppedError
        if self._deadline is None:
            self._deadline = time.monotonic() + (_WIND_UP if self.sensor else 0.0)
            self.stopped_by = StoppedError()
        if self.sensor:
            self.sensor.listener.stop()

    def _due(self, chunks: Iterable[Log], duration: float | None) -> Iterator[Log]:
        start = None
        for chunk in (part for whole in chunks for part in whole.chunks(_ROWS_AT_ONCE)):
            if self._deadline is not None and time.monotonic() >= self._deadline:
                return
            start = int(chunk.time[0]) if start is None else start
            elapsed = (chunk.time - start) / NANOSECONDS_PER_SECOND
            late = elapsed > (duration or math.inf)
            if rows := int(late.argmax()) if late.any() else len(chunk):
                yield chunk[:rows]
                self.seconds = float(elapsed[rows - 1])
            if late.any():
                return
        if self.sensor and not (self.until_quiet and self.sensor.fell_quiet):
            self.stopped_by = self.stopped_by or self.sensor.failure

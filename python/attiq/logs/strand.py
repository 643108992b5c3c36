"""A strand: the samples on one clock, from one table or from several that follow each other."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from attiq.core.errors import InputError
from attiq.log import Log
from attiq.logs.attitude import Convention
from attiq.logs.clocks import Pass
from attiq.logs.interpret.layout import Layout
from attiq.logs.interpret.timing import Timing
from attiq.logs.mend import Habits, Reboots, mend
from attiq.logs.rows import any_sample, in_blocks, kept
from attiq.logs.table import BLOCK_ROWS, Block, Table


@dataclass
class Part:
    """A table that has been understood. `zero` is the time on its clock that becomes zero."""

    layout: Layout
    timing: Timing
    zero: int = 0

    @property
    def table(self) -> Table:
        return self.layout.selection.table

    @cached_property
    def head(self) -> Log:
        """The first rows, with an attitude whose convention is open as it is written."""
        head = self._log(self.layout.head.block, Pass(Counter()))
        if not len(head):
            raise InputError(f"{self.table.label} holds no samples with a time")
        if len(head) > 2 and head.time.min() == head.time.max():
            problem = f"its first {len(head):,} rows all have the same time"
            raise InputError(f"{self.table.label}: {problem}; give their rate with --rate")
        return head

    def set_truth(self, convention: Convention | None) -> None:
        """Read `true_q` in this convention from now on, or not at all."""
        channel = self.layout.channels.pop("true_q")
        if convention:
            settled = replace(channel, convention=convention, unit=str(convention))
            self.layout.channels["true_q"] = settled
        vars(self).pop("head", None)

    def count_from(self, zero: int) -> None:
        self.zero = zero
        vars(self).pop("head", None)

    def chunks(self, state: Pass) -> Iterator[Log]:
        numbers = [place for channel in self.layout.channels.values() for place in channel.places]
        for block in self.table.blocks(numbers, self.timing.clock.places, state.mended):
            yield self._log(block, state)

    def _log(self, block: Block, state: Pass) -> Log:
        channels = self.layout.channels
        series = {name: channel.read(self.table, block) for name, channel in channels.items()}
        log = Log(block.lines, series)
        filled = any_sample(log)
        rows, time = self.timing.clock.stamps(block, filled, state)
        count = int(np.count_nonzero(filled))
        state.mended["empty rows dropped"] += len(log) - count
        state.mended["rows without a time dropped"] += count - len(time)
        return Log(time - self.zero if self.zero else time, kept(log, rows).series)


@dataclass
class Strand:
    parts: list[Part]
    mends: bool

    @property
    def series(self) -> dict[str, int]:
        return {name: channel.width for name, channel in self.parts[0].layout.channels.items()}

    @cached_property
    def _habits(self) -> Habits:
        return Habits.of(self.parts[0].head, self.parts[0].layout.is_native)

    def chunks(self, reboots: Reboots, mended: Counter[str]) -> Iterator[Log]:
        state = Pass(mended)
        rows = (chunk for part in self.parts for chunk in part.chunks(state))
        blocks = in_blocks(rows, BLOCK_ROWS)
        return mend(blocks, self._habits, reboots, mended) if self.mends else blocks

"""Feed two engines at once, and name the first bit in which they differ."""

from dataclasses import fields, replace

from attiq.core.result import Result
from attiq.engines import Engine, Wanted
from attiq.engines.compare import Mismatch, result_mismatch, state_mismatch
from attiq.log import Log


class Lockstep:
    """`agreed` counts the rows with equal bits. In `mismatch`, the left value is the target's."""

    def __init__(self, target: Engine, host: Engine) -> None:
        self.agreed = 0
        self.mismatch: Mismatch | None = None
        self.host = host
        self._target = target
        host.bridges = target.bridges

    def process(self, log: Log, wanted: Wanted) -> Result:
        """The target's results, up to the first row that differs. Do not go on after one does."""
        wanted, before = replace(wanted, digest=True), self.host.save()
        result, expected = self._target.process(log, wanted), self.host.process(log, wanted)
        result = _completed(result, expected)
        if seen := result_mismatch(result, expected, self.agreed):
            self.mismatch, rows = seen, seen.sample - self.agreed
            self.mismatch = self._in_the_state(log[: rows + 1], before, seen)
            result = result[:rows]
        self.agreed += len(result)
        return result

    def _in_the_state(self, log: Log, before: bytes, seen: Mismatch) -> Mismatch:
        """Take both back and stop them at the row, since a digest does not say what differs."""
        afterwards = self._compare_states(seen.sample)
        for engine in (self._target, self.host):
            engine.restore(before)
            engine.process(log)
        if repeated := self._compare_states(seen.sample):
            return repeated
        if afterwards:
            note = "a few samples on; it did not differ again on a second try"
            return replace(afterwards, field=f"{afterwards.field} ({note})")
        return seen

    def _compare_states(self, sample: int) -> Mismatch | None:
        return state_mismatch(self.host.setup, sample, self._target.save(), self.host.save())


def _completed(sent: Result, hosts: Result) -> Result:
    """What a board does not send follows from its state, which the digest covers."""
    members = {member.name: getattr(sent, member.name) for member in fields(sent)}
    lacking = (name for name, own in members.items() if own is None or not len(own))
    return replace(sent, **{name: getattr(hosts, name) for name in lacking})

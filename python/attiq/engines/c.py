"""The flight code, compiled for the host."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from attiq.core.codes import Status
from attiq.engines.engine import Engine, Records, require_ok
from attiq.engines.native import Library
from attiq.log import Log
from attiq.setup import Setup


class CEngine(Engine):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._c = Library(setup.precision)
        self.runner = self._c.new("attiq_runner")
        require_ok(self._give("runner_start", setup.blob), "settings blob")

    def fill(self, log: Log, records: Records) -> None:
        """The members of a `Feed` and of `Records` are those of the structs in `batch.h`."""
        given = self._input(log)
        taken = {k: _by_slot(v) if isinstance(v, dict) else v for k, v in vars(records).items()}
        self._c.call("run_batch", self.runner, given, len(log), taken)

    def locate(self, log: Log) -> NDArray[np.void]:
        """In place of `process`: each row's `attiq_orbit_estimate`, with NaN for no position."""
        real = self.setup.real
        vectors = [("position", real, 3), ("velocity", real, 3)]
        found = np.zeros(
            len(log), np.dtype([*vectors, ("sigma", real), ("source", "u4")], align=True)
        )
        found["position"], given = np.nan, self._input(log)
        self._c.call("locate_batch", self.runner, given, len(log), found)
        return found

    def _input(self, log: Log) -> dict[str, Any]:
        feeds = self.feeds(log)
        given: dict[str, Any] = {"time": np.ascontiguousarray(log.time, np.int64)}
        for member in ("measured", "valid", "reference", "sigma"):
            found = ((feed.slot, getattr(feed, member)) for feed in feeds)
            arrays = {slot: np.ascontiguousarray(v, float) for slot, v in found if v is not None}
            given[member] = _by_slot(arrays)
        return given

    def save(self) -> bytes:
        room, length = np.empty(self._c.lib.ATTIQ_RUNNER_CAPACITY, np.uint8), self._c.new("size_t")
        if self._c.call("runner_save", self.runner, room, len(room), length) != Status.OK:
            raise AssertionError(f"ATTIQ_RUNNER_CAPACITY is less than {length[0]}")
        return room[: length[0]].tobytes()

    def try_restore(self, checkpoint: bytes) -> Status:
        return self._give("runner_restore", checkpoint)

    def try_configure(self, blob: bytes) -> Status:
        return self._give("runner_configure", blob)

    def _give(self, function: str, record: bytes) -> Status:
        return Status(self._c.call(function, self.runner, record, len(record)))


def _by_slot(arrays: dict[int, Any]) -> list[Any]:
    return [arrays.get(slot) for slot in range(max(arrays, default=-1) + 1)]

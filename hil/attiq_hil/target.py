"""A board at the far end of a link, as an engine."""

import numpy as np

from attiq.core.codes import Status
from attiq.core.errors import InputError
from attiq.engines.engine import Engine, Records, require_ok
from attiq.log import Log
from attiq.settings.blocks import count_states
from attiq.setup import Setup
from attiq_hil.dialect import Dialect, result_dtype, store
from attiq_hil.durations import Durations
from attiq_hil.errors import LinkError
from attiq_hil.identity import REFLASH, Feature, identify
from attiq_hil.link import STATE_LOST, UNKNOWN_TAG, Kind, Link, Reply
from attiq_hil.tags import UnknownTagError, outputs_of, samples_of
from attiq_hil.version_1 import Version1
from attiq_hil.version_2 import Version2

_DIALECTS: dict[int, type[Dialect]] = {1: Version1, 2: Version2}
_BYTES_BETWEEN_CHECKPOINTS = 32_000
_RESETS_IN_A_ROW = 5


class TargetEngine(Engine):
    """If the board resets, it gets its latest checkpoint and the rows since then again.

    `step_time` gathers how long the board took over each row, by its own clock.
    """

    def __init__(self, setup: Setup, link: Link) -> None:
        super().__init__(setup)
        self.identity = identify(link.hello())
        self.identity.require(setup.precision)
        if setup.has_body and Feature.DYNAMICS not in self.identity.features:
            raise InputError(
                f"the settings have a [body], and the firmware on {self.identity.board} has no "
                f"dynamics: remove that table, or {REFLASH}. Leave ATTIQ_WITH_DYNAMICS on, and "
                f"give it at least {count_states(setup.core)} states"
            )
        if setup.photodiodes and Feature.PHOTODIODES not in self.identity.features:
            raise InputError(
                f"the settings have photodiodes, and the firmware on {self.identity.board} has "
                f"none: remove their tables, or {REFLASH} with ATTIQ_WITH_PHOTODIODES on"
            )
        self.bridges = Feature.ORBIT in self.identity.features
        self.resets = 0
        self.step_time = Durations()
        self._dialect = _DIALECTS[self.identity.link_version](link, self.identity)
        self._blob = setup.blob
        self._history = [(Kind.START, self._blob)]  # what rebuilds the board's state
        status = self._ask(Kind.START, self._fitting("settings blob", self._blob)).status
        if status == Status.UNSUPPORTED:
            raise InputError(f"the firmware has only qkf and hqf, and not {setup.filter.label}")
        if status == Status.NO_ROOM:
            states = count_states(setup.core)
            raise InputError(
                f"the settings need {states} states, and the firmware on {self.identity.board} "
                "holds fewer: set a matrix_sigma or mounting_sigma to 0, or, if the board has "
                f"the RAM, build its firmware with -DATTIQ_MAX_STATES={states}"
            )
        require_ok(status, "settings blob")

    def fill(self, log: Log, records: Records) -> None:
        """Takes out of `records` what the board does not send, so the result lacks that."""
        records.calibration, records.health, records.body = {}, {}, None
        records.albedo = None
        if Feature.RATE_SIGMA not in self.identity.features:
            records.rate_sigma = None
        ticks = np.zeros(len(log), np.uint32)
        samples = samples_of(self.feeds(log), np.dtype(self.setup.real))
        outputs = outputs_of(records, ticks)
        requests = self._dialect.steps(log.time, samples, outputs, self._dialect.batch_bytes)
        results = b"".join(map(self._step, requests))
        if len(results) != len(log) * result_dtype(outputs).itemsize:
            raise LinkError(f"{self.identity.board} did not send one result for each row")
        store(results, outputs)
        self.step_time.add(ticks / self.identity.ticks_per_second)

    def save(self) -> bytes:
        checkpoint = self._require(self._ask(Kind.SAVE), "save its state")
        self._rebase(checkpoint)
        return checkpoint

    def try_restore(self, checkpoint: bytes) -> Status:
        status = Status(self._ask(Kind.RESTORE, self._fitting("checkpoint", checkpoint)).status)
        if status == Status.OK:
            self._rebase(checkpoint)
        return status

    def try_configure(self, blob: bytes) -> Status:
        status = Status(self._ask(Kind.CONFIGURE, self._fitting("settings blob", blob)).status)
        if status == Status.OK:
            self._blob = blob
            self._history.append((Kind.CONFIGURE, blob))
        return status

    def _step(self, request: bytes) -> bytes:
        if sum(len(body) for _, body in self._history) > _BYTES_BETWEEN_CHECKPOINTS:
            self.save()
        results = self._require(self._ask(Kind.STEP, request), "run the samples")
        self._history.append((Kind.STEP, request))
        return results

    def _fitting(self, what: str, body: bytes) -> bytes:
        if len(body) > self.identity.buffer:
            raise InputError(f"the {what} has {len(body):,} bytes, but {self._shortage}")
        return body

    @property
    def _shortage(self) -> str:
        return (
            f"the firmware on {self.identity.board} has room for {self.identity.buffer:,} bytes: "
            "build it from this version of attiq, with room for these settings"
        )

    def _rebase(self, checkpoint: bytes) -> None:
        self._history = [(Kind.START, self._blob), (Kind.RESTORE, checkpoint)]

    def _ask(self, kind: Kind, body: bytes = b"") -> Reply:
        reply = self._dialect.ask(kind, body)
        for _ in range(_RESETS_IN_A_ROW):
            if reply.status not in STATE_LOST:
                return reply
            self.resets += 1
            reply = self._replay() or self._dialect.ask(kind, body)
        if reply.status in STATE_LOST:
            raise LinkError(
                f"{self.identity.board} keeps resetting: check its power, watchdog and stack"
            )
        return reply

    def _replay(self) -> Reply | None:
        """Rebuild the board's state. Returns the reply that says so if it resets again."""
        for kind, body in self._history:
            reply = self._dialect.ask(kind, body)
            if reply.status in STATE_LOST:
                return reply
            self._require(reply, "resume after a reset")
        return None

    def _require(self, reply: Reply, job: str) -> bytes:
        if reply.status == UNKNOWN_TAG and len(reply.body) == 2:
            raise UnknownTagError(*reply.body)
        if reply.status == Status.NO_ROOM:
            raise InputError(f"the board cannot {job}, because {self._shortage}")
        if reply.status != Status.OK:
            raise LinkError(f"{self.identity.board} would not {job}: status {reply.status}")
        return reply.body

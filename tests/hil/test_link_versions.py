"""The host and the firmware speak every version of the link, as it was recorded."""

import struct

import numpy as np
import pytest

from attiq.core.codes import Status
from attiq.core.errors import InputError
from attiq.engines.compare import result_mismatch
from attiq_hil import frames, identity, tags, target
from attiq_hil.link import HEADER_SIZE, REQUEST_HEADER, Kind, Link
from attiq_hil.tags import Tag
from attiq_hil.target import TargetEngine
from attiq_hil.version_2 import IN_PIECES
from hil.conversation import RATE, converse, log_and_setup, stored
from hil.rigs import EVERYTHING, PATIENCE, faulty_orbit, lockstep_with_host, setup_for


def message(frame):
    (only,) = frames.Parser().feed(frame)
    return only


class RecordedBoard:
    """A port that takes only the recorded frames, and gives the recorded answers."""

    name, baud = "the recording", 921600

    def __init__(self, version):
        self.left, self._answer = stored(version), b""

    def set_baud(self, _):
        return True

    def write(self, frame):
        expected, self._answer = self.left.pop(0)
        assert frame == expected or message(frame)[0] == message(expected)[0] == Kind.HELLO

    def read(self):
        answer, self._answer = self._answer, b""
        return answer


@pytest.fixture
def as_recorded(monkeypatch):
    """The numerics and the blob have versions of their own."""
    log, setup = log_and_setup()
    blob = message(stored(1)[1][0])[REQUEST_HEADER.size :]
    monkeypatch.setattr(identity, "NUMERICS_VERSION", 1)
    monkeypatch.setattr(type(setup), "blob", blob)
    return log, setup


def test_the_host_holds_each_recorded_conversation(as_recorded):
    log, setup = as_recorded
    outcomes = []
    for version in (1, 2):
        board = RecordedBoard(version)
        engine = TargetEngine(setup, Link(board, PATIENCE))
        outcomes.append(converse(engine, log))
        assert not board.left
        assert (engine.identity.link_version, engine.identity.board) == (version, "stm32f405")
        assert not engine.identity.features
    (first, first_checkpoint), (second, second_checkpoint) = outcomes
    assert result_mismatch(first, second) is None
    assert first_checkpoint == second_checkpoint
    assert first.rate[0] == pytest.approx(RATE)
    assert first.quaternion[0].tolist() == [0, 0, 0, 1]
    assert first.sensors["probe"].status.tolist() == [0, 0, Status.INVALID, 0]
    assert first.sensors["star"].accepted.tolist() == [1, 1, 2, 3]
    assert first.digest[-1] == int.from_bytes(first_checkpoint[-4:], "little")


def test_a_version_1_board_is_sent_nothing_that_it_would_misread(as_recorded, monkeypatch):
    log, setup = as_recorded
    every_row = np.ones(len(log), bool)
    seventh = tags.Samples(Tag.VECTOR, 6, np.zeros((len(log), 3), "<f4"), every_row, ~every_row)
    monkeypatch.setattr(target, "samples_of", lambda *_: [seventh])
    with pytest.raises(InputError, match=r"does not know vector 6 .*flash it"):
        TargetEngine(setup, Link(RecordedBoard(1), PATIENCE)).process(log)


@pytest.mark.parametrize("version", [1, 2])
def test_the_firmware_carries_out_the_recorded_requests(emulate, connect, version):
    link = connect(emulate("stm32f405").port)
    link.hello()
    for sent, received in stored(version):
        kind, body = message(sent)[0], message(sent)[REQUEST_HEADER.size :]
        if kind % IN_PIECES == Kind.MORE:
            continue  # a later checkpoint may have another length
        reply, recorded = link.ask(kind, body), message(received)[HEADER_SIZE:]
        assert reply.status == Status.OK
        assert kind % IN_PIECES == Kind.SAVE or len(reply.body) == len(recorded)
        assert kind != Kind.HELLO or reply.body[0] == version


def test_version_1_gives_the_hosts_bits_and_refuses_a_malformed_batch(emulate, connect):
    link = connect(emulate("rv32").port)
    link.hello()
    link.hello = lambda: link.ask(Kind.HELLO).body  # with no version, as the first host asked
    log, settings = faulty_orbit()
    board, both = lockstep_with_host(link, setup_for(log, settings, "qkf"))
    both.process(log[:20], EVERYTHING)
    assert (board.identity.link_version, both.mismatch, both.agreed) == (1, None, 20)

    before, row = board.save(), struct.pack("<qHHB3f", 10**12, 0x100, 0, 0, 0.1, 0.2, 0.3)
    ninth_sensor = struct.pack("<qHHB", 10**12, 0x200, 0, 0)
    for body in (b"\0\0" + row + row[:-1], b"\0\0" + row + ninth_sensor, b"\x08\0" + row):
        assert link.ask(Kind.STEP, body).status == Status.CORRUPT
    assert link.ask(Kind.STEP, b"\7\xff" + row * 40).status == Status.NO_ROOM
    assert link.ask(0x55).status == Status.UNSUPPORTED
    assert board.save() == before

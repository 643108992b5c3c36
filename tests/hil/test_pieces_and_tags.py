"""What lets the link grow: bodies of any length, and samples and outputs that say what they are."""

import struct

import numpy as np
import pytest

from attiq.core.codes import Status
from attiq.core.errors import InputError
from attiq.engines import make_engine
from attiq_hil import frames, tags, target
from attiq_hil.identity import identify
from attiq_hil.link import STATE_LOST, UNKNOWN_TAG, Kind
from attiq_hil.tags import Tag
from attiq_hil.target import TargetEngine
from attiq_hil.version_2 import IN_PIECES, Version2
from hil.rigs import (
    EVERYTHING,
    Cable,
    Noise,
    dynamic_orbit,
    faulty_orbit,
    lockstep_with_host,
    setup_for,
)

# One build serves for both.
SHORT_MESSAGES = NO_DYNAMICS = (
    "rv32",
    "f32",
    ("-DMESSAGE_CAPACITY=64", "-DBUFFER_CAPACITY=16384", "-DATTIQ_WITH_DYNAMICS=0"),
)
WANTED = bytes([1, Tag.ESTIMATE, 0])
GYRO = struct.pack("<BB3f", Tag.GYRO, 0, 0.1, 0.2, 0.3)


def row(*samples, time=1):
    return struct.pack("<qB", time, len(samples)) + b"".join(samples)


def place(length, offset):
    return struct.pack("<II", length, offset)


@pytest.fixture
def orbit():
    log, settings = faulty_orbit()
    return log, setup_for(log, settings, "qkf")


@pytest.fixture
def started(emulate, connect, orbit):
    """A board to send bodies to, and a way to see its state."""

    def start(*build):
        link = connect(emulate(*build).port)
        engine = TargetEngine(orbit[1], link)
        return Version2(link, engine.identity), engine.save

    return start


def test_pieces_of_a_few_bytes_cross_a_noisy_cable(stack, emulate, connect, orbit):
    log, setup = orbit
    noise = Noise(0.05)
    link = connect(stack.enter_context(Cable(emulate(*SHORT_MESSAGES).port, noise)).port)
    board, both = lockstep_with_host(link, setup)
    both.process(log[:10], EVERYTHING)
    board.restore(board.save())
    both.process(log[10:15], EVERYTHING)
    assert (both.mismatch, both.agreed, board.resets) == (None, 15, 0)
    assert len(noise.done) == 6, "each harm was done in each direction"


@pytest.mark.parametrize("kind", [Kind.START, Kind.RESTORE, Kind.MORE])
def test_a_reset_between_two_pieces_loses_nothing(stack, emulate, connect, orbit, kind):
    log, setup = orbit
    emulator, seen = emulate(*SHORT_MESSAGES), []

    def reset_at_the_third(frame, to_board):
        if to_board and frames.Parser().feed(frame)[0][0] == kind + IN_PIECES and frame not in seen:
            seen.append(frame)
            if len(seen) == 3:
                emulator.reset()
        return frame

    link = connect(stack.enter_context(Cable(emulator.port, reset_at_the_third)).port)
    board, host = TargetEngine(setup, link), make_engine("c", setup)
    host.process(log[:20])
    board.restore(host.save())
    assert (board.save(), board.resets) == (host.save(), 1)


def test_bodies_of_six_kilobytes_go_both_ways(started):
    board, _ = started(*SHORT_MESSAGES)
    rows = b"".join(row(GYRO, time=10**8 * i) for i in range(1, 271))
    reply = board.ask(Kind.STEP, bytes([2, Tag.RATE, 0, Tag.RATE, 0]) + rows)
    assert reply.status == Status.OK
    assert min(len(rows), len(reply.body)) > 6144
    rates = np.frombuffer(reply.body, "<f4").reshape(2 * 270, 3)
    assert (rates == np.float32([0.1, 0.2, 0.3])).all()


def test_a_piece_out_of_place_is_refused(started, orbit):
    board, state = started("rv32")
    before, body = state(), WANTED + row(GYRO)
    for kind, stray in [
        (Kind.STEP, place(len(body), 11) + body[11:]),
        (Kind.STEP, place(len(body) + 1, 10) + body[10:]),
        (Kind.RESTORE, place(len(body), 10) + body[10:]),
        (Kind.MORE, place(len(before), 10)),
    ]:
        assert board.ask(Kind.START, orbit[1].blob).status == Status.OK
        assert (
            board.link.ask(Kind.STEP + IN_PIECES, place(len(body), 0) + body[:10]).status
            == Status.OK
        )
        assert board.link.ask(kind + IN_PIECES, stray).status in STATE_LOST
    assert state() == before
    assert board.link.ask(Kind.STEP + IN_PIECES, place(3, 0) + body).status == Status.CORRUPT
    assert (
        board.link.ask(Kind.STEP + IN_PIECES, place(2**32 - 1, 0) + body).status == Status.NO_ROOM
    )
    assert state() == before


def test_a_malformed_batch_is_refused_whole(started):
    board, state = started("rv32")
    before, tracker = state(), struct.pack("<BB4f", Tag.TRACKER, 0, 0, 0, 0, 1)
    for faulty in (row(GYRO)[:-1], row(GYRO, GYRO), row(tracker, GYRO), b"\0"):
        assert board.ask(Kind.STEP, WANTED + row(GYRO) + faulty).status == Status.CORRUPT
    assert board.ask(Kind.STEP, b"").status == Status.CORRUPT
    too_much = bytes([255, *[Tag.COVARIANCE, 0] * 255])
    assert board.ask(Kind.STEP, too_much + row(GYRO)).status == Status.NO_ROOM
    assert board.ask(0x0F).status == Status.UNSUPPORTED
    assert state() == before
    assert board.ask(Kind.STEP, WANTED + row(GYRO, tracker)).status == Status.OK
    assert state() != before


def test_the_board_names_every_item_that_it_lacks_and_applies_nothing(started):
    board, state = started("rv32")
    before = state()
    lacking = [(tag, 0) for tag in range(256) if tag not in set(Tag)] + [(tag, 127) for tag in Tag]
    for item in map(bytes, lacking):
        as_sample = WANTED + row(GYRO) + row(item + bytes(12), time=2)
        reply = board.ask(Kind.STEP, b"\1" + item + row(GYRO) if item[0] & 0x80 else as_sample)
        assert (reply.status, reply.body) == (UNKNOWN_TAG, item)
    assert state() == before


def test_a_batch_stays_out_of_what_the_stack_borrows(started):
    board, state = started("cortex-m0")
    before, rows = state(), [row(GYRO, time=10**8 * i) for i in range(1, 51)]
    for too_long in (b"\0" + b"".join(rows), WANTED + b"".join(rows[:16])):
        assert board.ask(Kind.STEP, too_long).status == Status.NO_ROOM
    assert state() == before
    assert board.ask(Kind.STEP, WANTED + b"".join(rows[:15])).status == Status.OK


def test_the_user_hears_that_the_board_lacks_the_dynamics(emulate, connect):
    setup = setup_for(*dynamic_orbit(), "qkf")
    with pytest.raises(InputError, match=r"have a \[body\], and the firmware on rv32 has no dyn"):
        TargetEngine(setup, connect(emulate(*NO_DYNAMICS).port))


def test_the_user_hears_of_a_sample_that_the_board_lacks(emulate, connect, monkeypatch, orbit):
    log, setup = orbit
    every_row = np.ones(5, bool)
    novel = tags.Samples(0x7F, 3, np.zeros((5, 1), "<f4"), every_row, ~every_row)
    monkeypatch.setattr(target, "samples_of", lambda *given: [*tags.samples_of(*given), novel])
    link = connect(emulate("rv32").port)
    assert identify(link.hello()).link_version == 2
    with pytest.raises(InputError, match=r"does not know item 3 \(tag 0x7f\): build the firmware"):
        TargetEngine(setup, link).process(log[:5])

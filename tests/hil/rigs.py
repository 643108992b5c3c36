"""Boards, cables and logs for the bench's tests."""

import json
import math
import os
import random
import select
import threading
import tty
from collections import Counter
from functools import cache

from attiq.engines import Wanted, make_engine
from attiq.logs import read_log
from attiq_hil.boards import find_board
from attiq_hil.build import build_firmware
from attiq_hil.lockstep import Lockstep
from attiq_hil.target import TargetEngine
from bench import _flights
from support.needs import program, recording

BOARDS = ["stm32f405", "cortex-m7", "cortex-m0", "leon3", "rv32"]
PATIENCE = 60
EVERYTHING = Wanted(details=True, covariance=True, digest=True)

faulty_orbit = cache(_flights.faulty_orbit)
learning_orbit = cache(_flights.learning_orbit)
dynamic_orbit = cache(_flights.dynamic_orbit)
bridged_orbit = cache(_flights.bridged_orbit)
every_input = cache(_flights.every_input)
tracker_alone = cache(_flights.tracker_alone)
setup_for = _flights.setup_for


def board_with_tools(name):
    board = find_board(name)
    program(board.compiler)
    program(board.emulator.split()[0])
    return board


def firmware_for(name, precision="f32", flags=()):
    board = board_with_tools(name)
    return board, build_firmware(board, precision, flags)


@cache
def broad_slice():
    """From rest into fast rotation."""
    log = read_log(recording("broad/06_undisturbed_fast_rotation_A.mat"))
    moving = int(log.series["scored"][:, 0].argmax())
    return log[moving - 200 : moving + 600], {}


def lockstep_with_host(link, setup):
    target = TargetEngine(setup, link)
    return target, Lockstep(target, make_engine("c", setup))


class Line:
    """A pseudo-terminal: the harness opens `port`, and the test holds the far end."""

    def __init__(self):
        self.far, self._near = os.openpty()
        tty.setraw(self._near)
        self.port = os.ttyname(self._near)
        self._plugged = True

    def unplug(self):
        if self._plugged:
            self._plugged = False
            os.close(self.far)
            os.close(self._near)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()


class Cable(Line):
    """Joins `port` to a board's, and passes each frame through `meddle(frame, to_board)`."""

    def __init__(self, board_port, meddle):
        super().__init__()
        self._board = os.open(board_port, os.O_RDWR | os.O_NOCTTY)
        tty.setraw(self._board)
        self._meddle = meddle
        self.cut = threading.Event()
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def _carry(self):
        partial = {self.far: b"", self._board: b""}
        while not self.cut.is_set():
            for end in select.select(list(partial), [], [], 0.05)[0]:
                *frames, partial[end] = (partial[end] + os.read(end, 4096)).split(b"\0")
                to_board = end == self.far
                for frame in filter(None, frames):
                    passed = self._meddle(b"\0" + frame + b"\0", to_board)
                    os.write(self._board if to_board else self.far, passed)
        os.close(self._board)
        self.unplug()

    def __exit__(self, *_):
        self.cut.set()
        self._thread.join()


class Noise:
    """Drops, corrupts or repeats a share of the frames, taking the three in turn each way."""

    def __init__(self, share, seed=0):
        self.done = Counter()
        self._share = share
        self._random = {way: random.Random(2 * seed + way) for way in (False, True)}
        self._turn = Counter()

    def __call__(self, frame, to_board):
        chance = self._random[to_board]
        if chance.random() >= self._share:
            return frame
        self._turn[to_board] += 1
        damaged = bytearray(frame)
        damaged[chance.randrange(1, len(frame) - 1)] ^= 1 << chance.randrange(8)
        harms = [("dropped", b""), ("corrupted", bytes(damaged)), ("repeated", frame * 2)]
        name, passed = harms[self._turn[to_board] % 3]
        self.done[name, to_board] += 1
        return passed


class Imu(Line):
    """Sends the bytes as fast as they are read, loses none, and is unplugged once all are read."""

    def __init__(self, data, then_unplug=True):
        super().__init__()
        self.drained = threading.Event()
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._send, args=(data, then_unplug), daemon=True)
        os.set_blocking(self.far, False)
        self._thread.start()

    def _send(self, data, then_unplug):
        while data and not self._over.is_set():
            if select.select([], [self.far], [], 0.05)[1]:
                data = data[os.write(self.far, data[:1000]) :]
        while select.select([self._near], [], [], 0)[0] and not self._over.wait(0.05):
            pass
        self.drained.set()
        if then_unplug:
            self.unplug()

    def __exit__(self, *_):
        self._over.set()
        self._thread.join()
        self.unplug()


def sketch_lines(count):
    """What an Arduino with a swaying IMU prints, at 100 Hz."""
    rows = (
        f"{10 * i},{math.sin(i / 50):.4f},0.1,9.8,0.01,{-math.cos(i / 50) / 5:.4f},0.02\r\n"
        for i in range(count)
    )
    return (
        "time[ms],ax[m/s2],ay[m/s2],az[m/s2],gx[rad/s],gy[rad/s],gz[rad/s]\r\n" + "".join(rows)
    ).encode()


def written_by_attiq_run(cli, tmp_path, *arguments):
    assert cli("run", *arguments, "-o", tmp_path / "host.csv").status == 0
    return (tmp_path / "host.csv").read_bytes()


def verdict_in(folder):
    return json.loads((folder / "verdict.json").read_text())

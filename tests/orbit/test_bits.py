"""The C and its model give the same bits, call by call."""

from dataclasses import replace

import numpy as np
import pytest

from attiq.core.codes import Status
from attiq.core.types import PRECISIONS, vec3_of
from attiq.engines.native import from_c
from attiq.engines.native.orbit import NativeOrbit
from attiq.orbit.upload import upload_of
from attiq.reference.orbit import orbit as model
from attiq.reference.orbit import records
from attiq.reference.orbit.state import Fix
from attiq_hil.boards import find_board
from bench._cost import firmware, orbit_calls, workloads
from bench._orbits import verification_cases
from oracles.orbit import at_perigee, earth_fixed, fly
from support.needs import program

UTC = 1_780_000_000 * 10**9
HOSTILE = [np.nan, np.inf, -np.inf, 3e38, -1e20, 1e-40, 1e-310, 1e-30, 0.0, -0.0, 7e6, -1.0, 1e6]

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


class Twins:
    """Makes each call of both, and compares what comes back and the whole state."""

    def __init__(self, precision):
        self.native, self.real = NativeOrbit(precision), PRECISIONS[precision]
        self.c, self.state = self.native.c, self.native.state
        self.model = model.orbit_start(self.real)
        self.precision, self.seen = precision, set()

    def agree(self, status, expected):
        assert status == expected
        assert self.c.call("orbit_digest", self.state) == records.orbit_digest(self.model)
        self.seen.add(Status(status))
        return Status(status)

    def add(self, utc, position, velocity=None, sigma=0, is_earth_fixed=False):
        vectors = (position, (0, 0, 0) if velocity is None else velocity)
        reals = *(vec3_of(self.real, v) for v in vectors), self.real(sigma)
        fix = Fix(int(utc), *reals, velocity is not None, is_earth_fixed)
        status = self.c.call("orbit_add_fix", self.state, self.c.new("attiq_fix", fix))
        return self.agree(status, model.orbit_add_fix(self.model, fix))

    def set_elements(self, elements):
        given = self.c.new("attiq_elements", elements)
        status = self.c.call("orbit_set_elements", self.state, given)
        return self.agree(status, records.orbit_set_elements(self.model, elements))

    def load_elements(self, upload):
        expected = records.orbit_load_elements(self.model, upload)
        return self.agree(self.native.load_elements(upload), expected)

    def locate(self, utc):
        found = self.c.new("attiq_orbit_estimate")
        status = self.c.call("orbit_locate", self.state, int(utc), found)
        expected = model.orbit_locate(self.model, int(utc))
        if isinstance(expected, Status):
            assert found.sigma == 0
            return self.agree(status, expected)
        assert from_c(found, expected) == expected
        assert np.isfinite(np.hstack(expected)).all()
        return self.agree(status, Status.OK)


@pytest.fixture(params=PRECISIONS)
def twins(request):
    return Twins(request.param)


@pytest.fixture(scope="module")
def path():
    return fly(at_perigee(400, 900, 63), UTC, 9000)


@pytest.mark.parametrize("has_velocity", [False, True])
def test_a_flight_with_faults(twins, path, has_velocity):
    seconds = np.concatenate([np.arange(0, 4, 0.2), np.arange(30, 4000, 40)])
    utc = UTC + (seconds * 1e9).astype(np.int64)
    position, velocity = path(seconds + 20 * (seconds > 2600) + (seconds > 3300))
    position += np.random.default_rng(0).normal(0, 15, position.shape)
    position[(seconds > 1200) & (seconds < 1900)] += 3e4
    position[0] *= 1.1
    position, velocity = earth_fixed(utc, position, velocity)
    position[40] = position[39]
    for row, time in enumerate(utc):
        twins.add(time, position[row], velocity[row] if has_velocity else None, 0, True)
        twins.locate(time + 10**9 * (row % 7 - 2) ** 3)
    assert twins.seen >= {Status.OK, Status.OUTLIER, Status.FROZEN}
    assert twins.locate(UTC + 30 * 86400 * 10**9) == Status.NO_ORBIT


def test_a_long_bridge_takes_two_calls(twins, path):
    twins.add(UTC, *(v[0] for v in path(np.zeros(1))))
    later = UTC + 19_000 * 10**9
    assert twins.add(later, (7e6, 0, 0)) == Status.PENDING
    assert twins.locate(later) == Status.OK


def test_hostile_fixes(twins, path):
    random = np.random.default_rng(1)
    seconds = np.arange(200) * 5.0
    for second, position, velocity in zip(seconds, *path(seconds), strict=True):
        values, utc = np.array([*position, *velocity, 0]), UTC + int(second) * 10**9
        if random.random() < 0.5:
            values[random.integers(7, size=2)] = random.choice(HOSTILE, 2)
        if random.random() < 0.2:
            utc = [0, -(2**63), 2**63 - 1, utc - 5 * 10**9, utc - 5 * 10**9 + 1][random.integers(5)]
        has_velocity, is_earth_fixed = random.random(2) < (0.6, 0.1)
        given = values[3:6] if has_velocity else None
        twins.add(utc, values[:3], given, values[6], bool(is_earth_fixed))
        twins.locate(utc)
        assert records.orbit_restore(twins.model, records.orbit_save(twins.model)) == Status.OK
    assert twins.seen >= {Status.OK, Status.BAD_VALUE, Status.BAD_TIME, Status.OUTLIER}


def near_earth_uploads(precision):
    cases = (case for case in verification_cases() if case.sgp4.method == "n")
    return [upload_of(case, precision, case.number) for case in cases]


def test_sgp4(twins):
    for upload in near_earth_uploads(twins.precision):
        assert twins.load_elements(upload.record[:-1]) == Status.CORRUPT
        assert twins.load_elements(upload.record) == Status.OK
        for minutes in (-3000.3, 0, 7.7, 53, 400.1, 20160, 140_000, 150_000):
            twins.locate(upload.elements.epoch + round(minutes * 60e9))
    assert twins.seen >= {Status.DECAYED, Status.NO_ORBIT}


def test_elements_beside_fixes(twins):
    upload = near_earth_uploads(twins.precision)[1]
    twins.load_elements(upload.record)
    utc, absent = upload.elements.epoch + np.arange(12) * 200 * 10**9, np.full((12, 3), np.nan)
    position = upload.on_board().follow(utc, absent, absent, np.zeros(12), False)["estimate"]
    assert twins.add(utc[0], 1.1 * position["position"][0]) == Status.OUTLIER
    for time, place in zip(utc[1:], position["position"][1:], strict=True):
        assert twins.add(time, place) == Status.OK
    for seconds in (0, 4000, 10_000, 100_000):
        assert twins.locate(utc[-1] + seconds * 10**9) == Status.OK


def test_hostile_elements(twins):
    random = np.random.default_rng(2)
    sound = near_earth_uploads(twins.precision)[1].elements
    names = ["eccentricity", "inclination", "node", "perigee", "mean_anomaly", "drag"]
    assert twins.set_elements(sound) == Status.OK
    for _ in range(300):
        value = twins.real(random.choice([*HOSTILE, 0.05, 0.5, 0.999, 1, np.pi, 900]))
        elements = replace(sound, **{random.choice(names): value})
        if random.random() < 0.3:
            elements.mean_motion = int(random.choice([0, 1, 6.2e8, 6.5e8, 1.7e9, 2**32 - 1]))
        twins.set_elements(elements)
        twins.locate(sound.epoch + int(random.normal() * 1e14))
    assert twins.seen == {Status.OK, Status.BAD_VALUE, Status.DEEP_SPACE, Status.DECAYED}


@pytest.mark.parametrize("name", ["stm32f405", "leon3"])
def test_a_board_has_the_hosts_state_after_every_call(name):
    board = find_board(name)
    program(board.compiler_command()[0])
    host, digests = NativeOrbit("f32"), []
    for call in orbit_calls.calls(0.1):
        if call.upload is not None:
            host = NativeOrbit("f32")
            host.load_elements(call.upload)
        elif call.state is None:
            host.c.call("orbit_locate", host.state, call.utc, host.c.new("attiq_orbit_estimate"))
        else:
            position, velocity = call.state.reshape(2, 3).tolist()
            fix = Fix(call.utc, position, velocity, 0, not np.isnan(velocity[0]), True)
            host.c.call("orbit_add_fix", host.state, host.c.new("attiq_fix", fix))
        digests.append(host.c.call("orbit_digest", host.state))
    played = firmware.play(board, workloads.ORBIT.build(board, 0.1))
    assert [value for label, value in played if label == "D"] == digests

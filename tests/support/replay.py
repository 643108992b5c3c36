"""A flight with faults, as a tape for any build of the C, with the Python model's digests."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from attiq.engines import Wanted, make_engine
from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate
from bench._cost import firmware, tape, toolchain
from bench._flights import dynamic_orbit, learning_orbit, sunlit_orbit, tracker_alone
from support import host_c

SCENARIO = {
    "duration": 150,
    "orbit": {"node": "70 deg"},
    "motion": {"kind": "tumble", "rate": "3 deg/s", "inertia_ratio": 0.6},
    "vector": {"mag": {"interval": 1}, "sun": {"interval": 2}},
    "tracker": {"star": {"interval": 2, "delay": 0.3, "mounting": [0.5, 0.5, 0.5, 0.5]}},
    "fault": [
        {"kind": "silent", "sensor": "star", "duration": 20},
        {"kind": "wild", "sensor": "sun", "start": 30, "fraction": 0.2},
        {"kind": "nan", "sensor": "mag", "start": 40, "duration": 3},
        {"kind": "nan", "sensor": "gyro", "start": 50, "duration": 4},
        {"kind": "upset", "start": 70},
    ],
}
# At the end the gyro reads so little that squares underflow, and then the readings themselves.
FADING_ROWS = 40
# Each filter through SCENARIO, and the qkf through these.
FLIGHTS = {
    "learning": learning_orbit,
    "dynamics": dynamic_orbit,
    "no gyro": tracker_alone,
    "photodiodes": sunlit_orbit,
}
REPLAYS = ("qkf", "hqf", *FLIGHTS)


@dataclass(frozen=True)
class Replay:
    tape: list
    digests: list

    def first_mismatch(self, records):
        """The first row after which the state differs from the model's, or None."""
        digests = [value for label, value in records if label == "D"]
        pairs = enumerate(zip(digests, self.digests, strict=True))
        return next((row for row, (got, expected) in pairs if got != expected), None)

    def on_host(self, objects, precision_flags=()):
        """The records that the objects emit, linked with the driver."""
        sources = [toolchain.DRIVERS / "estimator.c", toolchain.DRIVERS / "player.c"]
        flags = (*toolchain.INCLUDES, *toolchain.PLAYER_INCLUDES, *precision_flags)
        driver = host_c.compiled("gcc", [*sources, host_c.C_TESTS / "host_board.c"], *flags)
        inputs = [*driver, toolchain.tape_source(self.tape), *objects]
        output = host_c.output_of(host_c.linked("gcc", inputs, "-Wa,--noexecstack", "-lm"))
        return [(label.decode(), value) for label, value in firmware.RECORD.iter_unpack(output)]


def self_test_faults(records):
    return dict(records)["F"]


@cache
def replay(name="qkf", precision="f32"):
    if name in FLIGHTS:
        return _replay(*FLIGHTS[name](), "qkf", precision)
    flight = simulate(SCENARIO)
    return _replay(flight.log, flight.settings, name, precision)


def _replay(log, settings, filter, precision):
    series = {name: values.astype(np.float32) for name, values in log.series.items()}
    if "gyro" in series:
        fading = 10.0 ** -np.arange(4, 4 + FADING_ROWS)
        series["gyro"][-FADING_ROWS:] = np.outer(fading, [1, -2, 3])
    log = Log(log.time, {name: values.astype(float) for name, values in series.items()})
    setup = plan(log.widths, load_settings(settings), filter=filter, precision=precision)
    model = make_engine("reference", setup)
    model.bridges = False  # the driver puts each position into its sample
    digests = model.process(log, Wanted(digest=True)).digest
    return Replay(tape.digested_rows(log, setup), digests.tolist())

"""Quaternions and nothing else, with no settings."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.log import Log
from attiq.sim import Flight, simulate
from bench._learning import mean_square, mission
from bench._motion import Figures, fly

MOTIONS = {
    "tumbling": {"kind": "tumble", "rate": "2 deg/s"},
    "nadir": {"kind": "nadir"},
    "slewing": {"kind": "slews"},
    "still": {"kind": "inertial"},
}
SETTLED = 20  # samples


@dataclass(frozen=True)
class Stream:
    interval: float = 1
    sigma: float = 1e-4
    is_downlink: bool = False
    """Rounded to three digits, and with one sample in fifty 5° off."""


STREAMS = {
    "1 s, 0.1 mrad": Stream(),
    "1 s, 0.5 mrad": Stream(sigma=5e-4),
    "2 s, downlink": Stream(2, is_downlink=True),
    "10 s, downlink": Stream(10, is_downlink=True),
}


@dataclass(frozen=True)
class Outcome:
    first_trust: float
    settled: Figures
    rate_ratio: float
    """The rate's RMS error, over that of the difference of the last two quaternions."""


def downlink(motion: str, stream: Stream, duration: float, seed: int) -> Flight:
    """The body is simulated for its true rate. The log holds nothing of it."""
    jumps = {"kind": "jump", "sensor": "star", "fraction": 0.02}
    tables: dict[str, Any] = {
        "duration": duration,
        "body": mission("trackers_slews")["body"],
        "motion": MOTIONS[motion],
        "gyro": {"enabled": False, "interval": stream.interval},
        "tracker": {"star": {"interval": stream.interval, "sigma": stream.sigma}},
        "fault": [jumps] * stream.is_downlink,
    }
    flight = simulate(tables, seed)
    star, truth = flight.log.series["star_q"], flight.log.series["true_q"]
    series = {"star_q": star.round(3) if stream.is_downlink else star, "true_q": truth}
    return replace(flight, log=Log(flight.log.time, series))


def follow(motion: str, stream: Stream, seed: int, duration: float = 3600) -> Outcome:
    flight = downlink(motion, stream, duration, seed)
    assert flight.dynamics is not None
    run, star = fly(flight, None), Rotation.from_quat(flight.log.series["star_q"])
    miss = (star[:-1].inv() * star[1:]).as_rotvec() / stream.interval - flight.dynamics.rate[1:]
    rows = run.between(SETTLED * stream.interval)
    return Outcome(
        float(run.seconds[run.trusted].min(initial=np.inf)),
        run.figures(SETTLED * stream.interval),
        float(np.sqrt(mean_square(run.rate_error[rows]) / mean_square(miss[rows[1:]]))),
    )

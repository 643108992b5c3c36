"""What the flight integrator does to the energy and momentum of a body that nothing acts on."""

from dataclasses import dataclass

import numpy as np

from attiq.core.arrays import Floats
from attiq.engines import Wanted, make_engine
from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate
from bench._learning import DAY, mission

ROWS = 5000  # from one reading of the rate to the next


@dataclass(frozen=True)
class Drift:
    """The greatest change of each, as a share of its value at the start."""

    energy: float
    momentum: float


def coast(rate: float, step: float, days: float, seed: int) -> Drift:
    """In float32. A tracker gives it the rate, in °/s, for two minutes, and then falls silent."""
    inertia = mission("field_tumble")["body"]["inertia"]
    tables = {
        "duration": 120,
        "references": "none",
        "body": {"inertia": inertia, "gravity_gradient": False},
        "motion": {"rate": f"{rate} deg/s"},
        "gyro": {"enabled": False, "interval": 1},
        "tracker": {"star": {}},
    }
    flight = simulate(tables, seed)
    log = Log(flight.log.time, {"star_q": flight.log.series["star_q"]})
    engine = make_engine("c", plan(log.widths, load_settings(flight.settings)))
    rates = [engine.process(log, Wanted(details=True)).rate]
    time = log.time[-1] + round(step * 1e9) * np.arange(1, round(days * DAY / step) + 1)
    for blind in Log(time, {"star_q": np.full((len(time), 4), np.nan)}).chunks(ROWS):
        engine.process(blind[:-1])
        rates.append(engine.process(blind[-1:], Wanted(details=True)).rate)
    spin = np.array([each[-1] for each in rates if each is not None], np.float64)
    momentum = spin @ np.array(inertia)
    return Drift(
        _change(np.sum(spin * momentum, axis=1)), _change(np.linalg.norm(momentum, axis=1))
    )


def _change(values: Floats) -> float:
    return float(np.abs(values / values[0] - 1).max())

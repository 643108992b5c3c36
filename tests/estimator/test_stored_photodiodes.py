"""A blob with photodiodes, and a checkpoint with them and an orbit, as they were first written."""

from pathlib import Path

import numpy as np
import pytest

from attiq.core.codes import Cause, Mode, Status, Use
from attiq.engines import Wanted, make_engine
from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import plan

STORED = Path(__file__).parent / "stored"
SERIES = {"gyro": 3, "mag": 3, "star_q": 4, "wheels": 3, "pos": 3, "vel": 3, "dipole": 3}
SERIES |= {f"{name}_light": 1 for name in ("px", "mx", "py", "my", "pz", "mz")}
SAVED_AT = 1_772_323_330 * 10**9


@pytest.fixture(params=["c", "reference"])
def engine(request):
    return make_engine(request.param, plan(SERIES, load_settings(STORED / "photodiodes.toml")))


def test_the_blob_means_its_settings(engine):
    blob = (STORED / "photodiodes_v2.blob").read_bytes()
    assert engine.setup.blob == blob
    assert engine.try_configure(blob) == Status.OK


def test_the_checkpoint_holds_the_albedo_the_dead_photodiode_and_the_orbit(engine):
    checkpoint = (STORED / "photodiodes_v2.checkpoint").read_bytes()
    engine.restore(checkpoint)
    row = {name: np.full((1, width), np.nan) for name, width in SERIES.items()}
    row["mag"] = np.array([[20.0, 20.0, 20.0]])
    result = engine.process(Log(np.array([SAVED_AT]), row), Wanted(details=True))
    assert result.mode[0] == Mode.TRACKING
    assert result.albedo[0] == pytest.approx(0.23, abs=0.01)
    assert (result.health["px"].use[0], result.health["px"].cause[0]) == (Use.DROPPED, Cause.DARK)
    assert result.sensors["mag"].status[0] != Status.NO_ORBIT

"""A blob and a checkpoint of version 2, as they were first written."""

from pathlib import Path

import numpy as np
import pytest

from attiq.core.codes import Mode, Status
from attiq.core.record import record_version
from attiq.engines import Wanted, make_engine
from attiq.log import Log
from attiq.settings import load_settings
from attiq.setup import plan

STORED = Path(__file__).parent / "stored"
SERIES = {"gyro": 3, "mag": 3, "sun": 3, "pos": 3, "star_q": 4, "wheels": 3, "dipole": 3}
TRUE_OFFSET = [5, -8, 3]
TRUE_DIPOLE = [0.0016, -0.0008, -0.0235]
SAVED_AT = 1_772_323_800 * 10**9


@pytest.fixture(params=["c", "reference"])
def engine(request):
    return make_engine(request.param, plan(SERIES, load_settings(STORED / "learning.toml")))


def test_the_blob_means_its_settings(engine):
    blob = (STORED / "learning_v2.blob").read_bytes()
    assert record_version(blob) == 2
    assert engine.setup.blob == blob
    assert engine.try_configure(blob) == Status.OK


def test_the_checkpoint_holds_what_was_learnt(engine):
    checkpoint = (STORED / "learning_v2.checkpoint").read_bytes()
    assert record_version(checkpoint) == 2
    engine.restore(checkpoint)
    nothing = {name: np.full((1, width), np.nan) for name, width in SERIES.items()}
    result = engine.process(Log(np.array([SAVED_AT]), nothing), Wanted(details=True))
    assert result.mode[0] == Mode.TRACKING
    assert set(result.learnt) == {"gyro", "mag", "sun", "star"}
    assert result.learnt["mag"].offset[0] == pytest.approx(TRUE_OFFSET, abs=0.3)
    assert result.learnt["mag"].offset_sigma.max() < 0.3
    assert result.body.dipole[0] == pytest.approx(TRUE_DIPOLE, abs=7e-3)
    assert result.body.dipole_sigma.max() < 3e-3

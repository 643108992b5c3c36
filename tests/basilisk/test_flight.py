"""A short flight in Basilisk's closed loop. `./dev basilisk` installs that, and runs this."""

from dataclasses import replace

import numpy as np
import pytest

from bench._basilisk.peer import replay
from bench._basilisk.score import phases, rms, score
from examples.basilisk.flight import fly
from examples.basilisk.mission import SHORT, STEP


@pytest.mark.parametrize("seed", [0, 1], ids=["silent gyro", "gyro at zero"])
def test_it_detumbles_points_and_rides_out_three_faults(seed):
    flown = score(fly(SHORT, seed))
    detumbling, *pointing = (flown.between(*span) for span in phases(SHORT).values())
    assert flown.true_rate[0] > 1.9
    assert flown.true_rate[detumbling].min() < 0.1
    for rows in pointing:
        assert flown.misleading[rows].sum() * STEP <= 10
        assert flown.trusted[rows].mean() > 0.9
        assert np.median(flown.pointing[rows]) < 2


def test_the_peer_is_wired_well_enough_to_match_its_tracker():
    flight = fly(replace(SHORT, end=SHORT.gnss_outage), 0)
    sees = np.array(["trackers" in samples for samples in flight.rows["samples"]])
    assert sees.any()
    assert rms(replay(flight, (1e-5, 1e-4), is_calibrated=False).attitude[sees]) < 0.015

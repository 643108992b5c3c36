"""The estimator finds the field and the Sun for itself, from a position and the time."""

import numpy as np
import pytest

from attiq import Flag, Log, Mode, Status, estimate_log
from attiq.analysis.score import attitude_error
from attiq.engines import Wanted, make_engine
from attiq.engines.compare import first_mismatch
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate

FINE = {"sigma": "0.01 deg", "interval": 2}
SUNLIT = {"node": 0, "phase": 0}
SCENARIO = {"duration": 600, "orbit": SUNLIT, "vector": {"mag": FINE, "sun": FINE}}


def engine(name, flight, **options):
    return make_engine(name, plan(flight.log.widths, load_settings(flight.settings), **options))


def test_a_position_does_as_well_as_the_true_references():
    results = []
    for references in ("position", "vectors"):
        flight = simulate({**SCENARIO, "references": references})
        results.append(estimate_log(flight.log, settings=flight.settings)[600:])
    assert (results[0].mode == Mode.TRACKING).all()
    apart = attitude_error(results[0].quaternion, results[1].quaternion).total
    assert np.degrees(apart.max()) < 0.02


def test_the_models_run_at_utc_however_the_clock_counts():
    flight = simulate(SCENARIO)
    start = int(flight.log.time[0])
    from_zero = Log(flight.log.time - start, flight.log.series)
    expected = engine("c", flight).process(flight.log, Wanted())
    found = engine("c", flight, utc_offset=start).process(from_zero, Wanted())
    np.testing.assert_array_equal(found.quaternion, expected.quaternion)


def test_a_late_sample_takes_the_date_of_its_measurement():
    late = {"mag": {"interval": 0.5, "delay": 0.4}}
    orbit = {"epoch": "2029-12-31T23:59:58.2"}
    flight = simulate({"duration": 3, "orbit": orbit, "vector": late})
    flags = estimate_log(flight.log, settings=flight.settings).flags
    assert flight.seconds[flags & Flag.EXTRAPOLATED != 0].tolist() == [2.5, 3]


def spoiled_flight():
    """Past the field model's years, with a Sun seen in the shadow and a position in kilometres."""
    flight = simulate({**SCENARIO, "duration": 30, "orbit": {**SUNLIT, "epoch": "2031-03-01"}})
    flight.log.series["pos"][40] *= -1
    flight.log.series["pos"][48] /= 1000
    return flight


def test_refusals_and_flags_name_their_cause():
    flight = spoiled_flight()
    as_given = engine("c", flight)
    as_given.bridges = False
    result = as_given.process(flight.log, Wanted(details=True))
    sun, mag = result.sensors["sun"].status, result.sensors["mag"].status
    assert sun[[36, 40, 48, 52]].tolist() == [0, Status.ECLIPSED, Status.BAD_VALUE, 0]
    assert mag[48] == Status.BAD_VALUE
    assert result.flags[4] & Flag.EXTRAPOLATED
    in_range = simulate({**SCENARIO, "duration": 30})
    assert not (estimate_log(in_range.log).flags & Flag.EXTRAPOLATED).any()


@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_both_engines_agree_in_every_bit(precision):
    flight = spoiled_flight()
    engines = (
        engine(name, flight, precision=precision, utc_offset=12345678901)
        for name in ("c", "reference")
    )
    assert first_mismatch(flight.log, *engines) is None

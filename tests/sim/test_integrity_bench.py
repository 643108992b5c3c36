"""The integrity bench flies what it says that it does."""

from itertools import product

import numpy as np
import pytest

from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import load_scenario, matching_settings, simulate
from bench import _lone_field, _mistuned
from bench._integrity_flights import MOTIONS, SUITES, scenario


@pytest.mark.parametrize(("motion", "suite"), list(product(MOTIONS, SUITES)))
def test_a_suite_has_its_sensors_and_its_trackers_see(motion, suite):
    tables = scenario(motion, suite)
    for tracker in tables["tracker"].values():
        tracker["blind_share"] = 0
    flight = simulate(tables | {"duration": 20})
    assert (*flight.scenario.vector, *flight.scenario.tracker) == SUITES[suite]
    assert all(flight.log.has_sample(f"{name}_q").all() for name in tables["tracker"])


def test_the_lone_fields_noise_is_what_the_defaults_assume():
    flight = simulate(_lone_field.scenario(_lone_field.Case("nadir", 51, 5)) | {"duration": 5})
    assumed, flown = plan(flight.log.widths, load_settings(None)).core, flight.scenario
    assert 5 * flown.vector["mag"].noise == pytest.approx(assumed.vector[0].noise)
    for key in _lone_field.DEFAULT_GYRO:
        assert 5 * np.array(getattr(flown.gyro, key)) == pytest.approx(
            getattr(assumed.gyro.noise, key)
        )


@pytest.mark.parametrize("suite", _mistuned.CASES)
def test_the_mistuned_filter_learns_nothing(suite):
    told = load_scenario(_mistuned.told("nadir", suite) | {"duration": 5})
    assert plan(simulate(told).log.widths, load_settings(matching_settings(told))).learns == {}


def test_each_mistuned_case_is_paired_with_its_own_ekf():
    names = ["nothing", "offset 10%"]
    both = _mistuned.fly("inertial", "field_sun", range(2), names, orbits=0.03)
    alone = _mistuned.fly("inertial", "field_sun", range(1, 2), names[1:], orbits=0.03)
    assert both["offset 10%"][1].plain == pytest.approx(alone["offset 10%"][0].plain)
    assert both["offset 10%"][1].error == alone["offset 10%"][0].error
    assert both["offset 10%"][1].plain > both["nothing"][1].plain

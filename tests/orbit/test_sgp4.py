"""The on-board SGP4 against the `sgp4` package, on that package's verification cases."""

import numpy as np
import pytest
from sgp4.api import WGS72, Satrec

from attiq import InputError, Status
from attiq.orbit.elements import ElementSet
from attiq.orbit.upload import upload_of
from bench._orbits import sgp4_agreement, verification_cases

NEAR = [case for case in verification_cases() if case.sgp4.method == "n"]
DEEP = [case for case in verification_cases() if case.sgp4.method == "d"]
FORTNIGHT = 14 * 1440


def case_of(revolutions, eccentricity, inclination, drag=0.0, angles=(1, 2, 3)):
    made, (perigee, anomaly, node) = Satrec(), angles
    motion = round(revolutions, 8) * 2 * np.pi / 1440
    elements = eccentricity, perigee, np.radians(inclination), anomaly, motion, node
    made.sgp4init(WGS72, "i", 1, 27820.25, drag, 0, 0, *elements)
    return ElementSet(made, "00001", "", "")


def test_the_package_has_both_kinds_of_case():
    assert (len(NEAR), len(DEEP) > 20) == (9, True)


@pytest.mark.parametrize("precision", ["f32", "f64"])
@pytest.mark.parametrize("case", NEAR, ids=lambda case: case.number)
def test_it_is_within_a_kilometre_for_14_days_or_until_it_decays(case, precision):
    found = sgp4_agreement(case, precision, 307)
    assert found.distance < 1000
    assert found.speed < 1
    assert found.peer_minutes - 10 < found.minutes <= found.peer_minutes
    decays = found.peer_minutes < FORTNIGHT - 10
    assert found.statuses == {Status.OK} | ({Status.DECAYED} if decays else set())


def test_and_on_orbits_that_those_cases_leave_out():
    random = np.random.default_rng(0)
    for inclination in (0, 0.01, 28.5, 63.435, 90, 97.5, 142, 179.9):
        for revolutions, eccentricity in ((15.5, 0), (15.2, 1e-4), (12, 0.1), (6.5, 0.4)):
            drag, angles = random.uniform(-1e-4, 5e-4), random.uniform(0, 2 * np.pi, 3)
            case = case_of(revolutions, eccentricity, inclination, drag, angles)
            found = sgp4_agreement(case, "f32", 4001)
            assert (found.distance < 1000, found.statuses) == (True, {Status.OK})


def test_deep_space_begins_where_the_package_says():
    for case in [*DEEP, case_of(6.39, 0.01, 50)]:
        assert case.sgp4.method == "d"
        with pytest.raises(InputError, match="periods under 225 minutes"):
            upload_of(case, "f32", "deep.tle")
    assert case_of(6.41, 0.01, 50).sgp4.method == "n"
    assert upload_of(case_of(6.41, 0.01, 50), "f32", "near.tle").decay() is None


def test_elements_below_the_ground_are_refused():
    with pytest.raises(InputError, match="has decayed"):
        upload_of(case_of(17.2, 0, 50), "f32", "down.tle")

"""What a controller asks for, against a body and an orbit that SciPy integrates."""

from dataclasses import astuple
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation
from sgp4.exporter import export_tle

import attiq
from attiq import InputError, Mode, Status, orbit
from bench._orbits import verification_cases
from oracles.orbit import at_perigee, earth_fixed, fly

START = 1_780_000_000
INERTIA = np.array([[0.09, 0.002, 0], [0.002, 0.125, 0], [0, 0, 0.055]])
BODY = {"inertia": INERTIA.tolist(), "inertia_sigma": 0, "dipole_sigma": 0, "has_wheels": True}
SENSORS = {"gyro": {"angle_random_walk": 1e-5}, "tracker": {"star": {"sigma": 1e-4}}}
KINDS = {  # whether there is a gyro, and whether there is a model of the body
    "gyro": (True, False),
    "gyro and body": (True, True),
    "body": (False, True),
    "neither": (False, False),
}
END = 40


def wheels(t):
    return np.array([6e-4, -9e-4, 4e-4]) * np.sin(np.array([0.4, 0.3, 0.5]) * t)


@cache
def motion():
    def rate_of(t, momentum):
        return np.linalg.solve(INERTIA, momentum - wheels(t))

    def slope(t, state):
        (v, w), rate = (state[:3], state[3]), rate_of(t, state[4:])
        return [*(w * rate + np.cross(v, rate)) / 2, -v @ rate / 2, *np.cross(state[4:], rate)]

    start = [0.5, -0.5, 0.1, 0.7, *INERTIA @ [0.03, -0.04, 0.05]]
    path = solve_ivp(slope, (-1, 100), start, "DOP853", dense_output=True, rtol=1e-10, atol=1e-12)
    return lambda t: (Rotation.from_quat(path.sol(t)[:4]), rate_of(t, path.sol(t)[4:]))


def gyro(t):
    return (motion()(t - 0.1)[0].inv() * motion()(t)[0]).as_rotvec() / 0.1


@cache
def path():
    return fly(at_perigee(500, 900, 97), START * 10**9, 6000)


def state_at(t):
    return [each[0] for each in path()(np.array([t]))]


def made(kind, **choices):
    settings = SENSORS | ({"body": BODY} if KINDS[kind][1] else {})
    return attiq.Estimator(trackers=["star"], orbit=True, settings=settings, **choices)


@cache
def checkpoint(kind, **choices):
    (has_gyro, has_body), estimator = KINDS[kind], made(kind, **choices)
    random = np.random.default_rng(0)
    for tick in range(10 * END + 1):
        t, samples = tick / 10, {}
        if has_gyro:
            samples["gyro"] = gyro(t) + 1e-3 + random.normal(0, 3e-5, 3)
        if has_body:
            samples["wheels"] = wheels(t)
        if tick % 2 == 0:
            seen = motion()(t)[0] * Rotation.from_rotvec(random.normal(0, 1e-4, 3))
            samples["trackers"] = {"star": seen.as_quat()}
        estimator.step(START + t, **samples)
    assert estimator.add_fix(START + END - 1, *state_at(END - 1)) == Status.OK
    return estimator.save()


def flown(kind, engine="c", **choices):
    estimator = made(kind, engine=engine, **choices)
    estimator.restore(checkpoint(kind, **choices))
    return estimator


def errors(pointing, attitude, rate):
    turn = (attitude.inv() * Rotation.from_quat(pointing.quaternion)).as_rotvec()
    return np.abs(turn), np.abs(pointing.rate - rate)


@pytest.mark.parametrize("kind", KINDS)
def test_the_sigmas_cover_the_errors_before_and_after_the_estimate(kind):
    estimator = flown(kind)
    assert estimator.time == pytest.approx(START + END, abs=1e-6)
    for lead in (-2, -0.05, 0, 0.03, 0.1, 0.5, 3, 30):
        found = estimator.predict(START + END + lead).inertial
        turn, rate = errors(found, *motion()(END + lead))
        assert (turn < 4 * found.sigma).all()
        assert (rate < 4 * found.rate_sigma).all()
        assert (found.mode, found.is_trusted) == (Mode.TRACKING, lead < 30)
        assert abs(lead) > 0.1 or (turn.max() < 5e-4 and found.sigma.max() < 1e-3)


@pytest.mark.parametrize("kind", ["gyro and body", "body"])
def test_a_bodys_model_foresees_the_change_of_rate(kind):
    held = errors(flown("gyro").predict(START + END + 0.2).inertial, *motion()(END + 0.2))[1]
    rate = errors(flown(kind).predict(START + END + 0.2).inertial, *motion()(END + 0.2))[1]
    assert np.linalg.norm(rate) < 1.5e-4 < np.linalg.norm(held) / 4


def orbit_frame(t):
    position, velocity = state_at(t)
    directions = [-position, -np.cross(position, velocity)]
    units = [each / np.linalg.norm(each) for each in directions]
    return Rotation.align_vectors(units, [[0, 0, 1], [0, 1, 0]])[0]


def test_the_orbit_frames_attitude_and_rate():
    def relative(t):
        return orbit_frame(t).inv() * motion()(t)[0]

    t = END + 0.1
    found = flown("gyro and body").predict(START + t)
    rate = (relative(t - 0.01).inv() * relative(t + 0.01)).as_rotvec() / 0.02
    assert errors(found.orbit_frame, relative(t), rate)[0].max() < 3e-4
    frames_rate = motion()(t)[1] - rate
    assert found.inertial.rate - found.orbit_frame.rate == pytest.approx(frames_rate, abs=3e-6)
    assert found.orbit_frame.is_trusted


def test_an_unsure_place_widens_the_orbit_frames_sigma_and_ends_its_trust():
    for sigma in (1e4, 1e6):
        estimator = made("gyro")
        estimator.step(START, [0, 0, 0])
        for t in np.arange(1, 40) / 10:
            estimator.step(START + t, [0, 0, 0], trackers={"star": [0, 0, 0, 1]})
        estimator.add_fix(START + t, *state_at(t), sigma=sigma * 0.9)
        found = estimator.predict()
        angle = found.place.sigma / np.linalg.norm(found.place.position)
        assert found.orbit_frame.sigma == pytest.approx([angle] * 3, rel=0.02)
        assert found.field.sigma > 2 * angle > 5 * found.sun.sigma
        assert (found.inertial.is_trusted, found.orbit_frame.is_trusted) == (True, sigma < 1e6)


def test_the_sun_and_the_field_in_body_axes():
    t = END + 0.1
    found, to_body = flown("gyro").predict(START + t), motion()(t)[0].inv()
    where = [START + t], [state_at(t)[0]]
    sun = to_body.apply(orbit.sunlight(*where).direction[0])
    field = to_body.apply(orbit.magnetic_field(*where)[0])
    assert np.linalg.norm(found.sun.direction - sun) < 3 * found.sun.sigma < 1e-3
    miss = np.linalg.norm(found.field.vector - field) / np.linalg.norm(field)
    assert miss < 3 * found.field.sigma < 2e-3


def test_the_eclipse_is_that_of_the_place():
    seen = set()
    for t in range(0, 6000, 500):
        estimator = made("gyro")
        estimator.step(START + t, [0, 0, 0])
        assert estimator.predict().sun.is_eclipsed is None
        estimator.add_fix(START + t, *state_at(t))
        expected = orbit.sunlight([START + t], [state_at(t)[0]]).eclipsed[0]
        assert estimator.predict().sun.is_eclipsed == expected
        seen.add(expected)
    assert seen == {False, True}


@pytest.mark.parametrize("seed", range(3))
def test_one_sun_sensor_gives_the_suns_direction_with_no_attitude_and_no_position(seed):
    settings = {"vector": {"sun": {"sigma": 0.01}}, "gyro": {"matrix_sigma": 0}}
    estimator = attiq.Estimator(vectors=["sun"], orbit=True, settings=settings)
    random, ratios = np.random.default_rng(seed), []
    sun = orbit.sunlight([START], [[7e6, 0, 0]]).direction[0]
    start = Rotation.random(None, seed)
    for tick in range(300):
        t = tick / 10
        truth = (start * motion()(t)[0]).inv().apply(sun)
        seen = {"sun": truth + random.normal(0, 0.01, 3)} if tick % 5 == 0 else {}
        estimator.step(START + t, gyro(t) + 1e-3, vectors=seen)
        if tick % 10 == 9:
            found = estimator.predict()
            ratios.append(np.linalg.norm(found.sun.direction - truth) / found.sun.sigma)
    assert found.sun.sigma < 0.01 < 0.5 < found.inertial.sigma.max()
    assert not found.inertial.is_trusted
    assert 0.3 < np.sqrt(np.mean(np.square(ratios))) < max(ratios) < 3
    assert (found.orbit_frame, found.field, found.place) == (None, None, None)


def bits(value):
    if isinstance(value, tuple):
        return [bits(each) for each in value]
    return value.tobytes() if isinstance(value, np.ndarray) else value


@pytest.mark.parametrize(
    ("kind", "choices"),
    [(kind, {}) for kind in KINDS]
    + [("gyro and body", {"precision": "f64"}), ("gyro", {"filter": "hqf"})],
)
def test_the_model_gives_the_same_bits_and_asking_changes_nothing(kind, choices):
    both = [flown(kind, engine, **choices) for engine in ("c", "reference")]
    assert both[0].time == both[1].time
    for lead in (-700, -1, 0, 0.07, 2, 60, 3000):
        first, second = (bits(astuple(each.predict(START + END + lead))) for each in both)
        assert first == second
    assert both[0].save() == both[1].save() == checkpoint(kind, **choices)


@pytest.mark.parametrize("engine", ["c", "reference"])
def test_fixes_one_at_a_time_place_the_field_that_is_fused(engine):
    estimator = attiq.Estimator(mag=True, orbit=True, engine=engine)
    field = orbit.magnetic_field([START + 21], [state_at(21)[0]])[0]
    assert estimator.step(START, [0, 0, 0], mag=field).sensors["mag"].status == Status.NO_ORBIT
    seconds = np.arange(0.0, 20)
    fixes = earth_fixed(((START + seconds) * 1e9).astype(np.int64), *path()(seconds))[0]
    fixes[-1, 0] += 5e4
    pairs = zip(seconds, fixes, strict=True)
    statuses = [estimator.add_fix(START + t, fix, earth_fixed=True) for t, fix in pairs]
    assert statuses == [Status.OK] * 19 + [Status.OUTLIER]
    assert estimator.step(START + 21, [0, 0, 0], mag=field).sensors["mag"].status == Status.OK
    assert estimator.predict().place.position == pytest.approx(state_at(21)[0], abs=500)


@pytest.mark.parametrize("engine", ["c", "reference"])
def test_uploaded_elements_place_the_spacecraft_and_are_kept_in_a_checkpoint(engine, tmp_path):
    case = next(case for case in verification_cases() if case.number == "28057")
    (tmp_path / "sat.tle").write_text("\n".join(export_tle(case.sgp4)))
    first, second = made("gyro", engine=engine), made("gyro", engine=engine)
    first.set_elements(tmp_path / "sat.tle")
    utc = case.epoch + 86400 * 10**9
    first.step(np.datetime64(utc, "ns"), [0, 0, 0])
    second.restore(first.save())
    place, expected = (
        second.predict().place,
        orbit.Tle(tmp_path / "sat.tle").positions(np.array([utc]))[0],
    )
    assert place.from_elements
    assert place.position == pytest.approx(expected, abs=1000)


def test_a_clock_with_no_date_has_no_sun():
    estimator = attiq.Estimator()
    estimator.step(5.0, [0.1, 0, 0])
    found = estimator.predict(5.5)
    assert (found.sun, found.inertial.is_trusted) == (None, False)
    assert found.inertial.rate == pytest.approx([0.1, 0, 0])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda e: e.predict(START + 4000), "too far"),
        (lambda e: e.predict([START, START + 1]), "one instant"),
        (lambda e: e.predict(np.nan), "finite"),
        (lambda e: e.add_fix(START, [7e6, 0]), "position"),
        (lambda e: e.add_fix(START, [7e6, 0, 0], "fast"), "velocity"),
        (lambda e: e.set_elements("absent.tle"), "absent.tle"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(call, words):
    estimator = flown("gyro")
    with pytest.raises(InputError, match=words):
        call(estimator)
    assert estimator.save() == checkpoint("gyro")

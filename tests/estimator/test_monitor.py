"""The monitor finds the sensor that is wrong, and the estimate is not sure and wrong meanwhile."""

from dataclasses import replace

import numpy as np
import pytest

import attiq
from attiq import Cause, Flag, Mode, Status, Use
from attiq.engines import Wanted
from attiq.sim.campaign.misleading import is_misleading, is_trusted
from bench import _healthy, _lone_field, _mistuned, _suchai_starts, integrity
from bench._trials import fly
from core.test_learning_bits import assert_same_bits, engines
from support.needs import recording

STAR = {"star": {"sigma": 1e-4}}
MAG = {"interval": 1, "sigma": "0.5 deg"}
SUN = {"interval": 1, "sigma": "0.5 deg"}
HARD_IRON = {"mag": MAG | {"offset": [1.2, -1.2, 1.2]}}
IRON_DENIED = {"vector": {"mag": {"offset": [0, 0, 0]}}}
SLEW = {"start": 600, "duration": 60, "ramp": 10, "rate": ["1 deg/s", 0, 0]}


def nadir(*faults, **tables):
    """In sunlight for the first 1,600 s."""
    return {
        "duration": 900,
        "orbit": {"node": "319 deg", "phase": 0},
        "motion": {"kind": "nadir"},
        "gyro": {"interval": 0.2, "angle_random_walk": 5.8e-5, "rate_random_walk": 1e-6},
        "vector": {"mag": MAG, "sun": SUN},
        "tracker": STAR,
        "fault": list(faults),
    } | tables


def fault(kind, sensor, start=300, **more):
    return {"kind": kind, "sensor": sensor, "start": start, **more}


def flown_with_details(scenario, seed=1):
    return fly(scenario, seed, details=True)


def misleading_seconds(flown, start=0):
    result, rows = flown.result, flown.between(start)
    misleading = is_misleading(flown.error, result.sigma, is_trusted(result.mode))
    return misleading[rows].sum() * np.diff(flown.flight.seconds).mean()


def engines_without_orbit(flight, precision="f32"):
    """Each sample of the field comes with its position, as in a build that has no orbit."""
    both = engines(flight.log, flight.settings, precision)
    for engine in both:
        engine.bridges = False
    return both


def flown_without_orbit(scenario):
    flown = flown_with_details(scenario)
    result = engines_without_orbit(flown.flight)[0].process(flown.flight.log, Wanted(details=True))
    return replace(flown, result=result)


def restarts(flown):
    return np.count_nonzero(flown.result.flags & Flag.RESTARTED)


def health(flown, name, start, end=np.inf):
    found, rows = flown.result.health[name], flown.between(start, end)
    return {(Use(u), Cause(c)) for u, c in zip(found.use[rows], found.cause[rows], strict=True)}


def flags(flown, start=0, end=np.inf):
    return Flag(int(np.bitwise_or.reduce(flown.result.flags[flown.between(start, end)])))


SOUND = {(Use.USED, Cause.NONE)}


def test_a_frozen_tracker_is_dropped_for_the_field_and_the_sun():
    flown = flown_with_details(nadir(fault("frozen", "star"), duration=3000))
    assert health(flown, "star", 305) == {(Use.DROPPED, Cause.FROZEN)}
    assert flags(flown, 305) == Flag.FROZEN | Flag.TRACKER_0
    assert health(flown, "mag", 0) == health(flown, "sun", 0) == SOUND
    assert set(flown.result.mode[flown.between(20)]) == {Mode.TRACKING}
    assert misleading_seconds(flown) == 0


def test_a_lone_tracker_that_repeats_itself_is_coasted_through():
    stale = fault("frozen", "star", 400, duration=150)
    flown = flown_with_details(nadir(stale, vector={}, motion={"rate": "1 deg/s"}))
    assert set(flown.result.mode[flown.between(415, 550)]) == {Mode.COASTING}
    assert set(flown.result.mode[flown.between(555)]) == {Mode.TRACKING}
    assert flown.degrees[flown.between(20)].max() < 0.3


@pytest.mark.parametrize("others", [["mag", "sun"], ["sun"]])
@pytest.mark.parametrize("seed", range(3))
def test_a_tracker_that_comes_late_is_believed_over_a_misaligned_sun_sensor(seed, others):
    faults = fault("misaligned", "sun", 0, size="5 deg"), fault("silent", "star", 0, duration=60)
    vectors = {"mag": MAG, "sun": SUN | {"sigma": "1 deg"}}
    flown = flown_with_details(nadir(*faults, vector={k: vectors[k] for k in others}), seed)
    assert flown.result.sensors["star"].refused[-1] < 20
    assert flown.degrees[flown.between(100)].max() < 0.05
    assert Use.USED not in {use for use, _ in health(flown, "sun", 200)}
    assert set(flown.result.mode[flown.between(100)]) == {Mode.TRACKING}


def test_hard_iron_beside_a_tracker_causes_no_restart():
    flown = flown_with_details(nadir(vector=HARD_IRON, settings=IRON_DENIED, duration=6000))
    assert restarts(flown) == 0
    assert flown.degrees[flown.between(30)].max() < 0.05
    assert (Use.DROPPED, Cause.STRENGTH) in health(flown, "mag", 30)
    assert np.degrees(flown.result.sigma[-1]).max() < 0.01


def test_a_sensor_that_was_outvoted_stays_dropped_while_the_tracker_is_blind():
    blind = fault("silent", "star", 1000, duration=120)
    flown = flown_with_details(nadir(blind, vector=HARD_IRON, settings=IRON_DENIED, duration=1500))
    assert set(flown.result.mode[flown.between(1015, 1120)]) == {Mode.COASTING}
    assert flown.degrees[flown.between(30)].max() < 0.2


def test_a_frozen_gyro_is_found_before_the_slew_that_it_would_miss():
    faults = fault("frozen", "gyro"), fault("silent", "star", 600, duration=70)
    flown = flown_with_details(nadir(*faults, slew=[SLEW]))
    assert health(flown, "gyro", 305) == {(Use.DROPPED, Cause.FROZEN)}
    assert Flag.GYRO_FAILING in flags(flown, 300, 305)
    assert misleading_seconds(flown) == 0


@pytest.mark.parametrize("step", [0, 2e-4], ids=["exact", "coarsely rounded"])
def test_a_gyro_that_rightly_repeats_itself_is_not_frozen(step):
    noise = {"angle_random_walk": step / 8, "rate_random_walk": 0}
    tables = nadir(motion={"kind": "slews", "period": 200, "slew_time": 60}, gyro=noise)
    flight = attiq.sim.simulate(tables | {"settings": {"gyro": {"angle_random_walk": 1e-4}}}, 1)
    rates = flight.log.series["gyro"]
    log = flight.log.with_series(gyro=np.round(rates / step) * step if step else rates)
    assert (np.diff(log.series["gyro"], axis=0) == 0).all(axis=1).sum() > 100
    assert not (attiq.estimate_log(log, settings=flight.settings).flags & Flag.FROZEN).any()


@pytest.mark.parametrize("kind", ["frozen", "jump", "wild"])
def test_a_faulty_position_is_named_and_its_field_left_out(kind):
    flown = flown_without_orbit(nadir(fault(kind, "pos", duration=300), tracker={}))
    assert Flag.POSITION in flags(flown, 300, 310)
    assert Status.OK not in flown.result.sensors["mag"].status[flown.between(310, 600)]
    assert health(flown, "mag", 700) == SOUND
    assert misleading_seconds(flown) == 0


def test_two_directions_outvote_a_tracker_that_creeps():
    flown = flown_with_details(nadir(fault("creep", "star", size="10 deg"), duration=1500))
    assert health(flown, "star", 700) == {(Use.DROPPED, Cause.OUTVOTED)}
    assert flown.degrees[flown.between(700)].max() < 1
    assert misleading_seconds(flown) <= 10


def test_a_tracker_of_high_rank_is_believed_against_two_directions():
    ranks = {"tracker": {"star": {"rank": "high"}}}
    flown = flown_with_details(nadir(fault("jump", "star"), settings=ranks))
    assert health(flown, "star", 330) == SOUND
    assert flown.degrees[flown.between(330)] == pytest.approx(5, abs=0.1)


@pytest.mark.parametrize(("rank", "restarted"), [("usual", 1), ("low", 0)])
def test_a_sensor_of_low_rank_never_restarts_the_filter(rank, restarted):
    ranks = {"tracker": {"star": {"rank": rank}}}
    flown = flown_with_details(
        nadir(fault("jump", "star", size="90 deg"), vector={}, settings=ranks)
    )
    assert restarts(flown) == restarted
    assert (flown.degrees[-1] < 1) == (not restarted)


def test_when_a_lone_tracker_jumps_sigma_covers_both_stories():
    jumped = flown_with_details(nadir(fault("jump", "star", duration=200), vector={}))
    upset = flown_with_details(nadir({"kind": "upset", "size": "5 deg", "start": 300}, vector={}))
    assert jumped.degrees[jumped.between(20)].max() < 0.3
    assert health(jumped, "star", 310, 500) == {(Use.DROPPED, Cause.DISPUTED)}
    assert health(jumped, "star", 540) == SOUND
    assert misleading_seconds(upset) <= 5


def test_a_lone_sensor_that_looks_wild_may_be_a_gyro_of_the_wrong_sign():
    flight = attiq.sim.simulate(nadir(vector={}, motion={"rate": "40 deg/s"}, duration=200), 1)
    rates = flight.log.series["gyro"].copy()
    rates[500:] = -rates[500:]
    result = attiq.estimate_log(flight.log.with_series(gyro=rates), settings=flight.settings)
    assert result.mode[495] == Mode.TRACKING
    assert not is_trusted(result.mode[550:]).any()


@pytest.mark.parametrize("seed", range(3))
def test_a_wild_sensor_is_never_taken_for_a_noisy_one(seed):
    flight = attiq.sim.simulate(nadir(fault("wild", "mag", 200), duration=3000), seed)
    result = attiq.estimate_log(flight.log, settings=flight.settings, details=True)
    assert result.health["mag"].noise.max() == 1


@pytest.mark.parametrize("factor", [3, 10])
def test_a_sensors_noise_is_found(factor):
    stated = {"vector": {"sun": {"sigma": np.radians(0.5) / factor}}}
    flown = flown_with_details(nadir(settings=stated, tracker={}))
    late = flown.between(300)
    assert health(flown, "sun", 300) == {(Use.DOWN_WEIGHTED, Cause.NOISY)}
    assert np.median(flown.result.health["sun"].noise[late]) == pytest.approx(factor, rel=0.15)
    assert flags(flown, 300) & (Flag.VECTOR_0 | Flag.VECTOR_1) == Flag.VECTOR_1
    assert np.mean((flown.error / flown.result.sigma)[late] ** 2) < 3


def test_a_reading_that_is_held_between_samples_raises_no_dispute():
    flight = attiq.sim.simulate(nadir(tracker={}, motion={"kind": "inertial"}), 1)
    sun = flight.log.series["sun"]
    held = sun[np.arange(len(sun)) // 25 * 25]
    log = flight.log.with_series(sun=np.where(np.isnan(sun), np.nan, held))
    result = attiq.estimate_log(log, settings=flight.settings)
    assert np.count_nonzero(result.flags & Flag.SENSOR_FAILING) < 3
    assert result.mode[-1] == Mode.TRACKING


@pytest.mark.parametrize("suite", ["field_sun_tracker", "trackers"])
def test_no_abrupt_fault_misleads_or_costs_a_healthy_sensor(suite):
    cells = integrity.fault_cells("nadir", suite, range(1), ("stuck", "jump", "intermittent"))
    failed = {(cell.sensor, cell.kind): cell.failures for cell in cells if cell.sensor != "gyro"}
    assert not any(failures & {"misleading", "dropped"} for failures in failed.values()), failed


@pytest.mark.parametrize("case", _lone_field.CASES[::2], ids=str)
def test_a_magnetometer_alone_is_not_trusted_on_a_wrong_lock(case):
    assert not any(_lone_field.fly(case, seed).misleads for seed in range(4))


def test_a_wrong_lock_on_six_states_is_not_trusted():
    tables = {
        "motion": {"kind": "nadir"},
        "gyro": {"angle_random_walk": 3e-4, "rate_random_walk": 3e-6},
        "vector": {"mag": {"sigma": 0.02}},
        "settings": {"gyro": {"bias_sigma": 0.01}},
    }
    runs = [fly(tables, seed) for seed in range(30)]
    for flown in runs:
        beyond = (np.abs(flown.error) > 5 * flown.result.sigma).any(axis=1)
        assert not (beyond & is_trusted(flown.result.mode)).any()
    assert sum(is_trusted(flown.result.mode)[-1] for flown in runs) >= 24


@pytest.mark.parametrize(
    ("suite", "names"),
    [("field_sun", ("offset 5%", "sensor noise ×10", "gyro noise ×3")), ("trackers", ())],
)
def test_wrong_settings_cost_little_beside_a_plain_ekf(suite, names):
    for name, (run,) in _mistuned.fly("tumble", suite, [0], names, orbits=1).items():
        assert run.ratio < 1.5, name
        assert run.misleading < 0.01, name
        assert run.restarts == 0, name


@pytest.mark.parametrize("suite", ["field_sun", "field_sun_tracker", "trackers"])
def test_a_healthy_flight_is_left_alone(suite):
    run = _healthy.fly("slews", suite, 0)
    assert (run.restarts_once_trusted, run.dropped, run.misleading_time) == (0, {}, 0)
    assert run.trusted > 0.7


def test_suchai_is_never_trusted_on_its_second_attitude():
    recording("orbit/suchai3_2023-09-04.xlsx")
    for runs in _suchai_starts.fly(_suchai_starts.bias_sigmas(4)).values():
        assert max(run.wrong for run in runs) > 1000
        assert not any(run.trusted_and_wrong for run in runs)


@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_the_model_gives_the_same_bits_through_every_kind_of_verdict(precision):
    faults = [
        fault("frozen", "star", 30, duration=10),
        fault("jump", "sun", 50, duration=30),
        fault("jump", "pos", 90, duration=10),
        fault("creep", "star", 110, duration=60, size="100 deg"),
        fault("silent", "sun", 200, duration=60),
        fault("silent", "star", 200, duration=100),
        fault("jump", "mag", 220, duration=10),
        fault("wild", "mag", 240, duration=14),
        fault("jump", "gyro", 310, duration=20),
        fault("wild", "gyro", 340, duration=2),
        fault("frozen", "gyro", 400, duration=10),
        fault("scale", "mag", 470, duration=10, size=0.3),
    ]
    tables = nadir(*faults, duration=490, gyro={"interval": 1, "angle_random_walk": 1e-4})
    flown = flown_without_orbit(tables)
    causes = {cause for name in flown.result.health for _, cause in health(flown, name, 0)}
    assert causes >= {Cause.WILD, Cause.FROZEN, Cause.POSITION, Cause.STRENGTH, Cause.OUTVOTED}
    assert_same_bits(flown.flight.log, *engines_without_orbit(flown.flight, precision))


@pytest.mark.parametrize("gain", [0.9, 1.05, 1000])
def test_the_gain_of_a_field_that_is_used_as_a_direction_is_no_fault(gain):
    scale = fault("scale", "mag", start=0, size=gain - 1)
    flown = flown_with_details(nadir(scale, tracker={}))
    assert health(flown, "mag", 0) == {(Use.USED, Cause.NONE)}
    assert flown.result.mode[-1] == Mode.TRACKING


def test_a_dispute_outlasts_the_silence_of_a_witness():
    creep = fault("creep", "a", start=100, size="3 deg", period=100)
    faults = fault("silent", "b", start=50, duration=100), fault("silent", "b", start=200), creep
    trackers = dict.fromkeys("ab", STAR["star"])
    flown = flown_with_details(nadir(*faults, vector={}, tracker=trackers, duration=400))
    assert flown.degrees[-1] > 5
    assert misleading_seconds(flown, 160) == 0


@pytest.mark.parametrize("size", ["8 deg", "120 deg"])
def test_a_slow_sensors_old_sample_does_not_vouch_for_an_estimate_that_was_upset_since(size):
    upset = {"kind": "upset", "start": 900, "size": size}
    flown = fly(nadir(upset, duration=1000, tracker={"star": {"interval": 400}}), 1)
    assert 0 < misleading_seconds(flown) <= 10
    assert is_trusted(flown.result.mode[-1:]).all()

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

import attiq
from attiq import Log, Mode
from attiq.analysis.score import Score, attitude_error, score, truth_of
from attiq.analysis.smooth import sweep
from attiq.analysis.smooth.timeline import Timeline
from attiq.core import chunks
from attiq.core.codes import FilterKind, Flag
from attiq.engines.compare import result_mismatch
from attiq.logs import write_log
from attiq.settings import load_settings
from attiq.sim import simulate
from support.needs import recording

STAR = {"duration": 600, "tracker": {"star": {}}}
DIRECTIONS = {"duration": 600, "vector": {"any": {"interval": 1, "sigma": 2e-4}}}
MAG_AND_SUN = {"duration": 3000, "vector": {"mag": {}, "sun": {"sigma": "0.5 deg"}}}
SWAYING = {"motion": {"kind": "sway", "rate": "5 deg/s", "period": 30}}

BODY = {"inertia": np.diag([0.09, 0.125, 0.055]).tolist(), "inertia_sigma": 0.02}
NO_GYRO = {"gyro": {"enabled": False, "interval": 1}}
SLEWS = {"duration": 1500, "motion": {"kind": "slews", "period": 300}, "tracker": {"star": {}}}
STEERED = {**SLEWS, "body": {**BODY, "dipole_sigma": 0.01}, "gyro": {"interval": 1}}


def both(scenario, seed=0, **options):
    flight = simulate(scenario, seed=seed)
    return flight, *(
        attiq.estimate_log(flight.log, settings=flight.settings, smooth=smooth, **options)
        for smooth in (False, True)
    )


def trusted(log, result):
    """Where the gyro's sample was refused, a row repeats the estimate before it."""
    is_fresh = log.has_sample("gyro") & (result.flags & (Flag.GYRO_REFUSED | Flag.CLOCK) == 0)
    return is_fresh & np.isin(result.mode, (Mode.TRACKING, Mode.COASTING))


def rauch_tung_striebel(log, walk, drift, noise, bias_sigma):
    """The textbook smoother on a multiplicative EKF, with errors in body axes."""
    step, gyro, star = np.diff(log.seconds), log.series["gyro"], log.series["star_q"]
    attitude, bias = Rotation.from_quat(star[0]), np.zeros(3)
    covariance = np.diag([noise**2] * 3 + [bias_sigma**2] * 3)
    steps = []
    for dt, rate, measured in zip(step, gyro[1:], star[1:], strict=True):
        dynamics = np.block([[np.cross(rate - bias, np.eye(3)), -np.eye(3)], [np.zeros((3, 6))]])
        transition = expm(dynamics * dt)
        predicted = transition @ covariance @ transition.T
        predicted += np.diag([walk**2] * 3 + [drift**2] * 3) * dt
        ahead = attitude * Rotation.from_rotvec((rate - bias) * dt)
        gain = covariance @ transition.T @ np.linalg.inv(predicted)
        steps.append((attitude, bias, covariance, ahead, predicted, gain))
        attitude, covariance = ahead, predicted
        if not np.isnan(measured[0]):
            weight = predicted[:, :3] @ np.linalg.inv(predicted[:3, :3] + noise**2 * np.eye(3))
            change = weight @ (ahead.inv() * Rotation.from_quat(measured)).as_rotvec()
            attitude, bias = ahead * Rotation.from_rotvec(change[:3]), bias + change[3:]
            covariance = predicted - weight @ predicted[:3]
    rows = [(attitude.as_quat(), bias, np.sqrt(covariance.diagonal()))]
    for then, its_bias, its_covariance, ahead, predicted, gain in reversed(steps):
        change = gain @ np.r_[(ahead.inv() * attitude).as_rotvec(), bias - its_bias]
        attitude, bias = then * Rotation.from_rotvec(change[:3]), its_bias + change[3:]
        covariance = its_covariance + gain @ (covariance - predicted) @ gain.T
        rows.append((attitude.as_quat(), bias, np.sqrt(covariance.diagonal())))
    return (np.array(column) for column in zip(*reversed(rows), strict=True))


@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_it_agrees_with_a_textbook_smoother_that_never_runs_backward(precision):
    gyro = {"angle_random_walk": 1e-4, "rate_random_walk": 1e-6}
    scenario = {**STAR, **SWAYING, "duration": 300, "gyro": gyro}
    flight, _, smoothed = both(scenario, precision=precision, details=True)
    bias_sigma = flight.settings["gyro"]["bias_sigma"]
    quaternion, bias, sigma = rauch_tung_striebel(flight.log, 1e-4, 1e-6, 1e-4, bias_sigma)
    assert (np.abs(attitude_error(smoothed.quaternion, quaternion).body) < 0.1 * sigma[:, :3]).all()
    assert (np.abs(smoothed.bias - bias) < 0.1 * sigma[:, 3:]).all()
    np.testing.assert_allclose(np.hstack([smoothed.sigma, smoothed.bias_sigma]), sigma, rtol=0.02)


@pytest.mark.parametrize(
    ("scenario", "flights"),
    [
        pytest.param({"vector": {"mag": {}}}, 16, id="magnetometer"),
        pytest.param(MAG_AND_SUN, 24, id="magnetometer and Sun"),
        pytest.param(DIRECTIONS, 2, id="directions"),
        pytest.param(STAR, 2, id="tracker"),
        pytest.param(
            {**STAR, **SWAYING, "tracker": {"star": {"delay": 0.4, "mounting": [1, 2, 3, 4]}}}
            | {"gyro": {"interval": 0.1}},
            2,
            id="late tracker",
        ),
        pytest.param(
            {**STAR, "gyro": {"increments": True, "mounting": [1, 2, 3, 4]}}, 2, id="increments"
        ),
    ],
)
def test_the_error_falls_by_a_fifth_and_sigma_is_honest_from_the_first_row(scenario, flights):
    before, after, whole = Score(), Score(), Score()
    for seed in range(flights):
        flight, filtered, smoothed = both(scenario, seed)
        log, has_gyro = flight.log, flight.log.has_sample("gyro")
        rows = trusted(log, filtered) & (flight.seconds > flight.seconds[-1] / 2)
        before.add(log, filtered.quaternion, where=rows)
        after.add(log, smoothed.quaternion, where=rows)
        whole.add(log, smoothed.quaternion, smoothed.sigma, has_gyro)
        assert trusted(log, smoothed)[has_gyro].all()
    assert after.total <= 0.8 * before.total
    assert 0.7 < whole.normalised < 1.3


@pytest.mark.parametrize(
    "fault",
    [
        {"kind": "wild", "sensor": "any", "fraction": 0.1, "start": 0},
        {"kind": "frozen", "sensor": "any", "duration": 20},
        {"kind": "invalid", "sensor": "any", "duration": 20},
        {"kind": "huge", "sensor": "any", "fraction": 0.1},
        {"kind": "nan", "sensor": "gyro", "fraction": 0.05},
        {"kind": "invalid", "sensor": "gyro", "duration": 0.5},
        {"kind": "silent", "sensor": "gyro", "duration": 30},
        {"kind": "upset"},
        {"kind": "clock_step", "size": -100},
        {"kind": "clock_step", "size": 2e8},
        {"kind": "clock_step", "size": 2e8, "duration": 0.4},
        {"kind": "clock_stuck", "duration": 5},
    ],
    ids=lambda fault: " ".join(map(str, fault.values())),
)
def test_a_fault_spoils_neither_side_of_it(fault):
    clean, _, expected = both(DIRECTIONS)
    flight, _, smoothed = both({**DIRECTIONS, "fault": [{"start": 300, **fault}]})
    rows = trusted(flight.log, smoothed)
    if "gyro_valid" in flight.log.series:
        rows &= flight.log.series["gyro_valid"][:, 0] != 0
    error = attitude_error(smoothed.quaternion, truth_of(flight.log))
    assert rows.mean() > 0.93
    assert (np.abs(error.body) < 5 * smoothed.sigma)[rows].all()
    worse = score(flight.log, smoothed.quaternion, where=rows).total
    assert worse < 1.3 * score(clean.log, expected.quaternion).total


def test_sigma_covers_a_disagreement_that_neither_filter_can_see():
    faults = [
        {"kind": "silent", "sensor": "star", "start": 250, "duration": 100},
        {"kind": "upset", "start": 300, "size": "3 deg"},
    ]
    flight, filtered, smoothed = both({**STAR, "fault": faults})
    error = (attitude_error(r.quaternion, truth_of(flight.log)).body for r in (filtered, smoothed))
    assert (np.abs(next(error)) > 50 * filtered.sigma).any()
    assert (np.abs(next(error)) < 5 * smoothed.sigma).all()


def gyro_fault(kind, **keys):
    return {**STEERED, "fault": [{"kind": kind, "sensor": "gyro", "start": 540, **keys}]}


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(
    "scenario",
    [
        pytest.param({**STEERED, **NO_GYRO}, id="wheels"),
        pytest.param({**STEERED, **NO_GYRO, "wheels": {"noise": 2e-6}}, id="noisy wheels"),
        pytest.param({**STEERED, **NO_GYRO, "tracker": {"star": {"delay": 0.3}}}, id="late"),
        pytest.param({**STAR, **NO_GYRO, "body": BODY, "duration": 1500}, id="tumble"),
        pytest.param(gyro_fault("silent"), id="gyro dies"),
        pytest.param(gyro_fault("frozen"), id="gyro freezes"),
        pytest.param(gyro_fault("silent", duration=600), id="gyro returns"),
    ],
)
def test_without_the_gyro_the_body_is_followed_both_ways(scenario):
    flight, filtered, smoothed = both(scenario, details=True)
    rows = filtered.flags & Flag.DYNAMICS != 0
    rows[:100] = False
    before, after = (
        attitude_error(result.quaternion, truth_of(flight.log)).body
        for result in (filtered, smoothed)
    )
    slow, fast = (result.rate - flight.dynamics.rate for result in (filtered, smoothed))
    assert rows.sum() > 500
    assert (smoothed.mode == Mode.TRACKING).all()
    assert rms(after[rows]) < 0.85 * rms(before[rows])
    assert rms(fast[rows]) < rms(slow[rows])
    assert (np.abs(after) < 5 * smoothed.sigma).all()
    assert 0.5 < rms((after / smoothed.sigma)[rows]) < 1.2
    assert rms((fast / smoothed.rate_sigma)[rows]) < 1.2
    np.testing.assert_array_equal(smoothed.flags, filtered.flags)
    np.testing.assert_array_equal(smoothed.body.inertia, filtered.body.inertia)


def test_the_torquers_act_in_reverse_as_they_did_at_that_date():
    """Only the model carries the attitude back through the first minutes."""
    blind = [{"kind": "silent", "sensor": "star", "start": 0, "duration": 300}]
    scenario = {**STEERED, **NO_GYRO, "duration": 12_000, "torquers": {"max_dipole": 0.2}}
    flight, _, smoothed = both({**scenario, "fault": blind})
    error = attitude_error(smoothed.quaternion[:300], truth_of(flight.log)[:300])
    assert error.total.max() < np.radians(0.3)
    assert (np.abs(error.body) < 5 * smoothed.sigma[:300]).all()


def test_a_dipole_is_held_over_the_same_interval_in_reverse():
    nodes = Log(np.arange(6), {"gyro": np.full((6, 3), np.nan)})
    commands = Log(np.array([1, 3]), {"dipole": np.array([[1.0, 0, 0], [2.0, 0, 0]])})
    held = Timeline(nodes, nodes.time, (), {"dipole": commands}).mirrored().inputs["dipole"]
    assert (held.time.tolist(), held.series["dipole"][:, 0].tolist()) == ([-5, -3, -1], [2, 1, 0])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"motion": {"kind": "tumble"}, "gyro": {"enabled": False, "interval": 0.5}},
        {"fault": [{"kind": "silent", "sensor": "star", "start": 460, "duration": 40}]},
        {"fault": [{"kind": "clock_step", "start": 400, "size": -100}]},
    ],
    ids=["slews", "rows between samples", "blind as a slew begins", "clock set back"],
)
def test_quaternions_alone_are_smoothed_with_no_model(changes):
    flight, filtered, smoothed = both({**SLEWS, **NO_GYRO, **changes})
    before, after = (
        attitude_error(result.quaternion, truth_of(flight.log)).body
        for result in (filtered, smoothed)
    )
    rows = (filtered.mode == Mode.TRACKING) & (np.abs(before) < 5 * filtered.sigma).all(axis=1)
    assert rows.mean() > 0.95
    assert rms(after[rows]) < 0.95 * rms(before[rows])
    assert (np.abs(after) < 5 * smoothed.sigma)[rows].all()


def test_the_gyro_calibration_and_a_known_bias_hold_in_reverse():
    flight, _, expected = both(STAR)
    offset, known = np.array([0.3, -0.2, 0.1]), {"bias": flight.bias[0]}
    log = flight.log.with_series(gyro=flight.log.series["gyro"] + offset)
    changes = {"gyro": {"offset": offset, "bias_sigma": 1e-6}, "initial": known}
    settings = load_settings(flight.settings).merged(changes)
    smoothed = attiq.estimate_log(log, settings=settings, smooth=True)
    assert (attitude_error(smoothed.quaternion, expected.quaternion).total < 2e-5).all()


def test_a_known_start_is_kept_where_nothing_else_is_measured():
    flight = simulate({"duration": 100, "tracker": {}, "gyro": {"bias": 0}})
    start = {"quaternion": flight.log.series["true_q"][0], "sigma": 1e-3}
    settings = {"gyro": {"bias_sigma": 1e-5, "angle_random_walk": 2.9e-5}, "initial": start}
    filtered, smoothed = (
        attiq.estimate_log(flight.log, settings=settings, smooth=smooth) for smooth in (False, True)
    )
    assert (attitude_error(smoothed.quaternion, filtered.quaternion).total < 1e-5).all()
    np.testing.assert_allclose(smoothed.sigma, filtered.sigma, rtol=0.05)


def test_an_axis_that_nothing_observes_stays_unknown():
    still = {"motion": {"kind": "inertial"}, "vector": {"up": {"direction": [0, 0, 1]}}}
    flight, _, smoothed = both({"duration": 600, **still})
    assert (smoothed.mode == Mode.ACQUIRING).all()
    assert (np.linalg.norm(smoothed.sigma, axis=1) > 1).all()
    error = attitude_error(smoothed.quaternion, truth_of(flight.log))
    assert error.inclination.max() < np.radians(1)


@pytest.mark.parametrize("name", [kind.label for kind in FilterKind])
def test_every_filter_gains_and_claims_no_more_than_it_has(name):
    scenario = {**DIRECTIONS, "duration": 1500, "gyro": {"bias": 1e-7}}
    flight, filtered, smoothed = both(scenario, filter=name, precision="f64", details=True)
    errors = [score(flight.log[200:], r.quaternion[200:]).total for r in (filtered, smoothed)]
    assert errors[1] < 0.85 * errors[0]
    for member in ("quaternion", "bias", "sigma", "rate", "bias_sigma"):
        assert (np.isnan(getattr(smoothed, member)) == np.isnan(getattr(filtered, member))).all()


@pytest.mark.parametrize("frame", ["enu", "ned"])
def test_a_real_imu_on_earth_gains(frame):
    log = attiq.read_log(recording("broad/28_disturbed_stationary_magnet_A.mat"))
    filtered, smoothed = (
        score(log, attiq.estimate_log(log, frame=frame, smooth=smooth).quaternion, frame=frame)
        for smooth in (False, True)
    )
    assert smoothed.inclination < 0.9 * filtered.inclination
    assert smoothed.total < 0.8 * filtered.total


def test_without_a_compass_the_heading_is_arbitrary_but_wanders_less():
    log = attiq.read_log(recording("broad/28_disturbed_stationary_magnet_A.mat"))
    log = replace(log, series={k: v for k, v in log.series.items() if k != "mag"})
    rows = log.has_sample("true_q")
    undo = Rotation.from_quat(log.series["true_q"][rows]).inv()
    filtered, smoothed = (
        (Rotation.from_quat(result.quaternion[rows]) * undo).as_rotvec().std(axis=0)
        for result in (attiq.estimate_log(log, smooth=smooth) for smooth in (False, True))
    )
    assert (smoothed < filtered).all()


@pytest.mark.parametrize(
    ("series", "spoil", "settings"),
    [
        ("mag", lambda mag: mag + np.array([18, -20, 13]), {}),
        ("gyro", lambda gyro: gyro * [1.02, 0.985, 1.01], {}),
        (
            "gyro",
            lambda gyro: (gyro * [1.02, 0.985, 1.01])[:, [1, 2, 0]],
            {"gyro": {"mounting": [0.5, 0.5, 0.5, 0.5]}},
        ),
    ],
    ids=["compass offset", "gyro scale", "scale of a turned gyro"],
)
def test_hindsight_mends_a_poorly_calibrated_imu(series, spoil, settings):
    log = attiq.read_log(recording("broad/31_disturbed_stationary_magnet_D.mat"))
    log = log.with_series(**{series: spoil(log.series[series])})
    filtered, smoothed = (
        score(log, attiq.estimate_log(log, settings=settings, smooth=smooth).quaternion).total
        for smooth in (False, True)
    )
    assert smoothed < min(np.radians(3), filtered / 2)


def test_both_engines_smooth_an_imu_to_the_same_bits():
    log = attiq.read_log(recording("broad/06_undisturbed_fast_rotation_A.mat"))[12_000:15_500:7]
    log = log.with_series(mag=log.series["mag"] + 15)
    c, model = (attiq.estimate_log(log, smooth=True, engine=name) for name in ("c", "reference"))
    assert result_mismatch(c, model) is None


def test_the_result_has_the_shape_of_the_filters():
    flight, filtered, smoothed = both(STAR, details=True, covariance=True)
    np.testing.assert_array_equal(smoothed.flags, filtered.flags)
    np.testing.assert_allclose(smoothed.rate + smoothed.bias, flight.log.series["gyro"], atol=1e-8)
    assert smoothed.quaternion.dtype == smoothed.covariance.dtype == np.float32
    assert ((smoothed.quaternion[1:] * smoothed.quaternion[:-1]).sum(axis=1) > 0.99).all()
    np.testing.assert_allclose(smoothed.quaternion[-1], filtered.quaternion[-1], atol=1e-5)
    total = np.trace(smoothed.covariance[:, :3, :3], axis1=1, axis2=2)
    np.testing.assert_allclose(total, np.square(smoothed.sigma).sum(axis=1), rtol=1e-5)
    _, _, plain = both(STAR)
    assert (plain.rate, plain.rate_sigma, plain.covariance) == (None, None, None)
    assert plain.sensors == {}
    assert (smoothed.rate_sigma < filtered.rate_sigma)[1:20].all()
    np.testing.assert_allclose(smoothed.rate_sigma[100:], filtered.rate_sigma[100:], rtol=0.02)


def test_no_bit_depends_on_the_size_of_the_chunks(monkeypatch):
    scenario = {"duration": 120, "fault": [{"kind": "upset", "start": 60}]}
    _, _, whole = both(scenario)
    monkeypatch.setattr(chunks, "_MOST_IN_MEMORY", 1000)
    for module in (sweep, chunks):
        monkeypatch.setattr(module, "CHUNK_ROWS", 7)
    _, _, chunked = both(scenario)
    for member in ("quaternion", "bias", "sigma", "mode"):
        assert getattr(chunked, member).tobytes() == getattr(whole, member).tobytes()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [0, 1, 2, 3])
@pytest.mark.parametrize(
    "kept", [("gyro",), ("star_q",), ("gyro", "star_q"), ("gyro", "mag", "pos")]
)
def test_a_scant_log_is_smoothed_as_far_as_it_goes(rows, kept):
    full = simulate({"duration": 5, "vector": {"mag": {}}, "tracker": {"star": {}}}).log
    log = Log(full.time, {name: full.series[name] for name in kept})[:rows]
    smoothed = attiq.estimate_log(log, smooth=True)
    assert len(smoothed) == rows
    assert np.isfinite([*smoothed.quaternion.T, *smoothed.sigma.T, *smoothed.bias.T]).all()
    assert (smoothed.mode == Mode.UNINITIALISED).all() == (kept == ("gyro",) or rows == 0)


@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_both_engines_write_the_same_file(cli, tmp_path, precision):
    flight = simulate({"duration": 40, "vector": {"mag": {}}, "tracker": {"star": {"delay": 0.2}}})
    write_log(tmp_path / "log.csv", [flight.log])
    (tmp_path / "log.toml").write_text(load_settings(flight.settings).to_toml())
    files = []
    for options in (["--smooth"], ["--smooth", "--engine", "reference"], []):
        given = ("--settings", tmp_path / "log.toml", "--precision", precision, "--details")
        finished = cli("run", tmp_path / "log.csv", *given, *options, "-o", tmp_path / "out.csv")
        assert (finished.status, "smoothed" in finished.out) == (0, bool(options))
        files.append((tmp_path / "out.csv").read_bytes())
    assert files[0] == files[1] != files[2]


@pytest.mark.parametrize("option", ["--checkpoint", "--save-checkpoint"])
def test_a_checkpoint_is_refused(cli, tmp_path, option):
    finished = cli("run", tmp_path / "log.csv", "--smooth", option, tmp_path / "state")
    assert finished.status == 2
    assert "checkpoint" in finished.err

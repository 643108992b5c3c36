"""A sigma for one sample, and the Sun with no position."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import attiq
from attiq.analysis.check import check
from attiq.core.codes import Flag, Mode, Status, Use
from attiq.logs import open_log, write_log
from attiq.settings import load_settings
from attiq.sim import simulate

STAR_SIGMA = np.array([1e-4, 1e-4, 8e-4])
SENSORS = {
    "star": {"tracker": {"star": {"sigma": list(STAR_SIGMA)}}},
    "sun": {"vector": {"sun": {"interval": 1, "sigma": 2e-3}, "mag": {"interval": 1}}},
    "mag": {"vector": {"mag": {"interval": 1, "noise": 0.1, "offset_sigma": 10}, "sun": {}}},
    "field": {"vector": {"mag": {"interval": 1, "sigma": 2e-3}, "sun": {}}},
}
SETTING = {"star": 1e-4, "sun": 2e-3, "mag": 0.1, "field": 2e-3}
IN_SUNLIGHT = {"node": "70 deg"}


def fly(case, duration=3000, seed=0):
    tables = {"duration": duration, "orbit": IN_SUNLIGHT, "gyro": {"interval": 1}}
    return simulate(tables | SENSORS[case], seed)


def named(case):
    return "mag" if case == "field" else case


def with_noise(flight, case, factors, seed=0):
    """Each sample `factors` times as noisy as the setting, and saying so where that is not 1."""
    log, name = flight.log, named(case)
    added = (
        np.random.default_rng(seed).normal(size=(len(log), 3)) * np.sqrt(factors**2 - 1)[:, None]
    )
    if case == "star":
        noisy = Rotation.from_quat(log.series["star_q"]) * Rotation.from_rotvec(added * STAR_SIGMA)
        series = {"star_q": noisy.as_quat()}
    else:
        length = 1 if case == "mag" else np.linalg.norm(log.series[name], axis=1, keepdims=True)
        series = {name: log.series[name] + added * SETTING[case] * length}
    sigmas = np.where(factors > 1, factors * SETTING[case], np.nan)
    return log.with_series(**series, **{f"{name}_sigma": sigmas[:, None]})


def errors_in_sigmas(log, result):
    error = Rotation.from_quat(result.quaternion).inv() * Rotation.from_quat(log.series["true_q"])
    return error.as_rotvec() / result.sigma


def factors_of(pattern, rows):
    row = np.arange(rows)
    is_noisy = {"alternating": row % 2 == 0, "spells": row // 200 % 2 == 0}[pattern]
    return np.where(is_noisy, 20.0, 1.0)


@pytest.mark.parametrize("pattern", ["alternating", "spells"])
@pytest.mark.parametrize("case", SENSORS)
def test_a_sample_that_says_it_is_noisy_does_not_count_against_its_sensor(case, pattern):
    squares = []
    for seed in range(6):
        flight = fly(case, seed=seed)
        log = with_noise(flight, case, factors_of(pattern, len(flight.log)), seed)
        result = attiq.estimate_log(log, settings=flight.settings, details=True)
        assert (result.health[named(case)].use == Use.USED).all()
        assert (result.mode[1000:] == Mode.TRACKING).all()
        assert result.sensors[named(case)].normalised[1000:].mean() == pytest.approx(1, abs=0.1)
        squares.append(np.mean(errors_in_sigmas(log, result)[1000:] ** 2))
    assert 0.5 < np.mean(squares) < 1.6


@pytest.mark.parametrize("case", SENSORS)
def test_the_same_noise_undeclared_does_count(case):
    flight = fly(case, 1000)
    log = with_noise(flight, case, factors_of("alternating", len(flight.log)))
    log = log.with_series(**{f"{named(case)}_sigma": np.zeros((len(log), 1))})
    result = attiq.estimate_log(log, settings=flight.settings, details=True)
    assert (result.health[named(case)].use != Use.USED).any()


@pytest.mark.parametrize("case", ["star", "sun", "mag"])
def test_a_sigma_on_every_sample_is_the_same_as_that_setting(case):
    flight = fly(case, 300)
    table, key = (
        ("tracker" if case == "star" else "vector"),
        ("noise" if case == "mag" else "sigma"),
    )
    doubled = load_settings(flight.settings).merged(
        {table: {case: {key: 2 * (STAR_SIGMA if case == "star" else SETTING[case])}}}
    )
    log = flight.log.with_series(**{f"{case}_sigma": np.full((301, 1), 2 * SETTING[case])})
    own = attiq.estimate_log(log, settings=flight.settings)
    assert np.array_equal(own.sigma, attiq.estimate_log(flight.log, settings=doubled).sigma)


@pytest.mark.parametrize("case", ["star", "mag"])
def test_the_smoother_weighs_each_sample_by_its_sigma(case):
    flight = fly(case, 1500)
    log = with_noise(flight, case, factors_of("spells", len(flight.log)))
    result = attiq.estimate_log(log, settings=flight.settings, smooth=True)
    clean = attiq.estimate_log(flight.log, settings=flight.settings, smooth=True)
    assert np.abs(errors_in_sigmas(log, result)).max() < 4.5
    assert not (result.flags & (Flag.VECTOR_0 | Flag.TRACKER_0)).any()
    assert np.linalg.norm(result.sigma[500]) > 1.1 * np.linalg.norm(clean.sigma[500])


@pytest.mark.parametrize("case", SENSORS)
def test_a_sigma_out_of_range_refuses_its_sample_in_both_engines(case):
    flight, name = fly(case, 40), named(case)
    sigmas = np.resize([np.nan, 0, 1e-42, 1e-20, 0.5, 1e4, -1, np.inf, 2e4, -np.inf], (41, 1))
    log = flight.log.with_series(**{f"{name}_sigma": sigmas})
    result = attiq.estimate_log(log, settings=flight.settings, details=True)
    is_bad = np.arange(41) % 10 >= 6
    assert np.array_equal(result.sensors[name].status == Status.BAD_VALUE, is_bad)
    assert (result.flags[is_bad] & Flag.SAMPLE_REFUSED).all()
    assert np.isfinite(result.sigma).all()
    assert attiq.compare_engines(log, settings=flight.settings) is None


def test_the_arrays_and_the_steps_take_sigmas():
    flight = fly("star", 20)
    log = with_noise(flight, "star", factors_of("alternating", 21))
    gyro, star, sigma = (log.series[key] for key in ("gyro", "star_q", "star_sigma"))
    whole = attiq.estimate(log.seconds, gyro, trackers={"star": star}, sigmas={"star": sigma[:, 0]})
    assert np.array_equal(whole.sigma, attiq.estimate_log(log).sigma)
    estimator = attiq.Estimator(trackers=["star"])
    for t, rate, q, (own,) in zip(log.seconds, gyro, star, sigma, strict=True):
        last = estimator.step(t, rate, trackers={"star": q}, sigmas={"star": own})
    assert np.array_equal(last.sigma, whole.sigma[-1])
    with pytest.raises(attiq.InputError, match="sigmas names 'moon', but no such sensor"):
        attiq.estimate(log.seconds, gyro, sigmas={"moon": sigma[:, 0]})


def test_a_sigma_that_cannot_be_used_or_changes_its_unit_is_named():
    level = np.tile([0, 0, 9.81], (5, 1))
    with pytest.warns(UserWarning, match="accel_sigma is not used"):
        attiq.estimate(np.arange(5.0), 0 * level, level, sigmas={"accel": np.ones(5)})
    log = fly("mag", 5).log.with_series(mag_sigma=np.full((6, 1), 0.3))
    with pytest.warns(UserWarning, match="mag_sigma is taken in rad"):
        attiq.estimate_log(log, filter="hqf")


def read(tmp_path, header, row, **columns):
    path = tmp_path / "log.csv"
    rows = (f"{t},0,0,0,{row.format(t=t + 1)}\n" for t in range(9))
    path.write_text(f"time,gyro_x,gyro_y,gyro_z,{header}\n{''.join(rows)}")
    source = open_log(path, columns=columns)
    return source.whole(), source.reading


STAR = "star_qx,star_qy,star_qz,star_qw"


@pytest.mark.parametrize(
    ("name", "columns", "first"),
    [
        ("star_sigma", {}, 1),
        ("STAR_SIGMA (arcsec)", {}, np.radians(1 / 3600)),
        ("quality", {"tracker": {"star": {"sigma": "quality"}}}, 1),
        ("star_sigma", {"tracker": {"star": {"sigma": False}}}, None),
        ("star_sigma (pixels)", {}, None),
        ("gyro_sigma", {}, None),
        ("moon_sigma", {}, None),
    ],
)
def test_a_column_is_a_sigma_only_for_a_sensor_that_takes_one(tmp_path, name, columns, first):
    log, reading = read(tmp_path, f"{STAR},{name}", "0,0,0.00{t},1,{t}", **columns)
    assert set(log.series) == {"gyro", "star_q", *(["star_sigma"] if first else [])}
    assert not first or log.series["star_sigma"][0, 0] == pytest.approx(first)
    assert any("pixels" in line for line in reading.warnings) == ("pixels" in name)


def test_a_sigma_goes_with_a_tracker_whose_name_has_a_capital(tmp_path):
    log, _ = read(tmp_path, "Star Qx,Star Qy,Star Qz,Star Qw,Star Sigma", "0,0,0.00{t},1,{t}")
    assert set(log.series) == {"gyro", "Star_q", "Star_sigma"}


def test_a_direction_with_such_a_name_stays_one(tmp_path):
    axes = ",".join(f"star_sigma{ref}_{axis}" for ref in ("", "_ref") for axis in "xyz")
    log, _ = read(tmp_path, f"{STAR},{axes}", "0,0,0.00{t},1,1,0,0.00{t},1,0,0")
    assert log.vector_names == ["star_sigma"]
    assert attiq.estimate_log(log, details=True).sensors["star_sigma"].accepted[-1] > 0


def test_a_written_log_keeps_its_sigmas(tmp_path):
    log = with_noise(fly("mag", 20), "mag", factors_of("alternating", 21))
    write_log(tmp_path / "log.csv", [log])
    again = attiq.read_log(tmp_path / "log.csv")
    assert np.array_equal(again.series["mag_sigma"], log.series["mag_sigma"], equal_nan=True)


def test_the_check_judges_a_sensor_by_its_own_sigmas():
    flight = fly("star", 600)
    log = with_noise(flight, "star", 5 * factors_of("spells", 601))
    found = check(log, flight.settings)
    assert found.faults == []
    assert any("declared noisy" in finding.text for finding in found.findings)
    boastful = log.with_series(star_sigma=log.series["star_sigma"] / 50)
    assert [f.topic for f in check(boastful, flight.settings).faults] == ["noise"]


def test_the_sun_needs_only_the_date():
    sensors = {"vector": {"sun": {"sigma": 1e-3}}, "tracker": {"star": {"interval": 10}}}
    flight = simulate({"duration": 200, "orbit": IN_SUNLIGHT, **sensors})
    log = attiq.Log(flight.log.time, {k: v for k, v in flight.log.series.items() if k != "pos"})
    for smooth in (False, True):
        placed, unplaced = (
            attiq.estimate_log(each, settings=flight.settings, smooth=smooth, details=True)
            for each in (flight.log, log)
        )
        assert unplaced.sensors["sun"].accepted[-1] == log.has_sample("sun").sum() > 0
        assert np.abs(unplaced.quaternion - placed.quaternion).max() < 3e-5
    assert attiq.compare_engines(log[:30], settings=flight.settings) is None
    assert check(log, flight.settings).faults == []
    with pytest.raises(attiq.InputError, match="only the date"):
        attiq.estimate_log(attiq.Log(log.time - log.time[0], log.series))

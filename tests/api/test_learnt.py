"""What the filter learns comes out: in columns, the summary, the report and a settings file."""

import tomllib
from copy import deepcopy
from functools import cache

import numpy as np
import polars as pl
import pytest
from scipy.spatial.transform import Rotation

import attiq
from attiq.analysis.score import score
from attiq.logs import write_log
from attiq.settings import load_settings
from attiq.sim import simulate
from support.needs import ROOT

TURNED = [0.5, -0.5, 0.5, 0.5]
EVERY_BLOCK = {
    "duration": 1500,
    "motion": {"kind": "slews", "slew_angle": "120 deg", "slew_time": 60, "period": 100},
    "gyro": {"interval": 1, "bias_sigma": "0.1 deg/s", "matrix_sigma": 0.005, "mounting": TURNED},
    "vector": {
        "mag": {"noise": 0.15, "offset_sigma": 10, "matrix_sigma": 0.02, "mounting": TURNED},
        "sun": {"sigma": "0.2 deg", "mounting_sigma": 0.01, "mounting": TURNED},
    },
    "tracker": {"a": {}, "b": {"mounting_sigma": 0.003, "mounting": TURNED}},
}


@cache
def standard(mission):
    return simulate(ROOT / f"examples/scenarios/standard_{mission}.toml")


@pytest.fixture(scope="module")
def flight():
    return simulate(EVERY_BLOCK)


@pytest.fixture(scope="module")
def result(flight):
    return attiq.estimate_log(flight.log, settings=flight.settings, details=True)


@pytest.fixture(scope="module")
def run(flight, tmp_path_factory):
    folder = tmp_path_factory.mktemp("learnt")
    write_log(folder / "log.csv", [flight.log])
    (folder / "given.toml").write_text(load_settings(flight.settings).to_toml())
    return "run", folder / "log.csv", "--settings", folder / "given.toml"


def test_the_details_have_the_learnt_blocks_alone(cli, run, result, tmp_path):
    assert cli(*run, "--details", "-o", tmp_path / "out.csv").status == 0
    table = pl.read_csv(tmp_path / "out.csv", infer_schema_length=None)
    names = table.columns[table.columns.index("rate_sigma_z") + 1 : table.columns.index("mag_use")]
    groups = dict.fromkeys(name.rpartition("_")[0] for name in names)
    assert list(groups) == [
        *("mag_offset", "mag_offset_sigma", "mag_matrix", "mag_matrix_sigma"),
        *("sun_matrix", "sun_mounting_sigma", "b_mounting", "b_mounting_sigma"),
        *("gyro_matrix", "gyro_matrix_sigma"),
    ]
    for group in groups:
        sensor, _, member = group.partition("_")
        last = table.select(pl.col(f"^{group}_[xyzw]+$")).row(-1)
        assert (
            np.float32(last).tolist() == getattr(result.learnt[sensor], member)[-1].ravel().tolist()
        )
    assert np.float32(table["mag_matrix_xy"][-1]) == result.learnt["mag"].matrix[-1, 0, 1]


def test_the_summary_and_the_report_show_each_block(cli, run, flight, tmp_path):
    lines = [line[10:] for line in cli(*run).out.splitlines() if line.startswith("learnt")]
    blocks = ["gyro matrix", "mag offset", "mag matrix", "sun mounting", "b mounting"]
    assert [" ".join(line.split()[:2]) for line in lines] == blocks

    def figures(line):
        return (np.array(part.partition("]")[0].split(","), float) for part in line.split("[")[1:])

    offset, sigma = figures(lines[1])
    assert lines[1].endswith("µT")
    assert (abs(offset - flight.calibration["mag"].offset[-1]) < np.minimum(4 * sigma, 1)).all()
    turn, sigma = figures(lines[4])
    truth = Rotation.from_quat(flight.mounting["b"]) * Rotation.from_quat(TURNED).inv()
    assert (abs(turn - truth.as_rotvec(degrees=True)) < np.minimum(4 * sigma, 0.02)).all()

    assert cli(*run, "--report", tmp_path / "out.html").status == 0
    page = (tmp_path / "out.html").read_text("utf-8")
    assert [block for block in blocks if block.replace(" ", ": ") not in page] == []


def test_a_step_gives_what_a_row_of_the_result_does():
    readings = np.random.default_rng(0).normal([30, 5, -20], 0.2, (5, 3))
    estimator = attiq.Estimator(vectors=["mag"])
    for time, reading in enumerate(readings):
        step = estimator.step(time, [0, 0, 0], vectors={"mag": (reading, [0, 30, 20])})
    vectors = {"mag": (readings, [0, 30, 20])}
    whole = attiq.estimate(range(5), np.zeros((5, 3)), vectors=vectors, details=True)
    assert set(step.learnt) == {"gyro", "mag"}
    for name, learnt in step.learnt.items():
        assert isinstance(learnt, attiq.Learnt)
        for member, values in vars(learnt).items():
            np.testing.assert_array_equal(values, getattr(whole.learnt[name], member)[-1])
    with pytest.raises(attiq.InputError, match="neither tracking nor coasting"):
        estimator.learnt_settings()


def test_the_written_settings_hold_the_truth_within_their_narrowed_priors(
    cli, run, flight, tmp_path
):
    path = tmp_path / "next.toml"
    assert cli(*run, "--write-settings", path).status == 0
    assert cli("export", path, "-o", tmp_path / "next.bin").status == 0
    found = tomllib.loads(path.read_text())
    assert found == attiq.learnt_settings(flight.log, settings=flight.settings).tables

    gyro, mag, sun = found["gyro"], found["vector"]["mag"], found["vector"]["sun"]
    b, true = found["tracker"]["b"], flight.calibration
    turn = Rotation.from_quat(flight.mounting["b"]) * Rotation.from_quat(b["mounting"]).inv()
    for error, sigma, prior in [
        (gyro["matrix"] - true["gyro"].matrix, gyro["matrix_sigma"], 0.005),
        (mag["matrix"] - true["mag"].matrix, mag["matrix_sigma"], 0.02),
        (mag["offset"] - true["mag"].offset[-1], mag["offset_sigma"], 10),
        (sun["matrix"] - true["sun"].matrix, sun["mounting_sigma"], 0.01),
        (turn.as_rotvec(), b["mounting_sigma"], 0.003),
    ]:
        assert abs(error).max() < 3 * sigma < prior
    assert np.dot(gyro["matrix"], gyro["offset"]) == pytest.approx(flight.bias[-1], abs=1e-4)


def test_what_was_assumed_is_written_out_and_an_offset_may_walk_on():
    log = standard("field_tumble").log
    mag = attiq.learnt_settings(log).table("vector", "mag")
    assert (mag["role"], mag["noise"], mag["offset_walk"]) == ("field", 0.3, 1e-3)
    assert 1e-3 * np.sqrt(86_400) < mag["offset_sigma"] < 1


def without_learning(settings):
    tables = deepcopy(settings.tables)
    sensors = tables.get("vector", {}) | tables.get("tracker", {})
    for table in (tables["gyro"], *sensors.values()):
        table |= dict.fromkeys({"offset_sigma", "matrix_sigma", "mounting_sigma"} & set(table), 0)
    return tables


@pytest.mark.parametrize("mission", ["field_sun_tumble", "field_tumble", "trackers_slews"])
def test_the_written_settings_need_no_more_learning(mission):
    flight = standard(mission)
    log, last_orbit = flight.log, flight.seconds > flight.seconds[-1] * 2 / 3
    learning = attiq.estimate_log(log, settings=flight.settings)
    fixed = without_learning(attiq.learnt_settings(log, settings=flight.settings))
    again = attiq.estimate_log(log, settings=fixed, details=True)
    assert not again.learnt
    errors = [score(log, each.quaternion, where=last_orbit).total for each in (learning, again)]
    assert errors[1] < 1.25 * errors[0]


def test_an_upload_in_flight_moves_nothing(flight):
    log, series = flight.log[:600], flight.log.series
    estimator = attiq.Estimator(
        trackers=["a", "b"],
        settings={"tracker": flight.settings["tracker"], "gyro": flight.settings["gyro"]},
    )
    for row, time in enumerate(log.seconds):
        trackers = {name: series[f"{name}_q"][row] for name in "ab"}
        before = estimator.step(time, series["gyro"][row], trackers=trackers)
    estimator.configure(estimator.learnt_settings())
    after = estimator.step(time)
    assert np.linalg.norm(after.bias) < 1e-3 * np.linalg.norm(before.bias)
    assert after.quaternion == pytest.approx(before.quaternion, abs=1e-6)
    assert after.rate == pytest.approx(before.rate, abs=1e-6)
    assert after.learnt["b"].mounting_sigma == pytest.approx(before.learnt["b"].mounting_sigma)


def test_settings_that_cannot_be_written_are_refused(cli, run, tmp_path):
    path, output = tmp_path / "next.toml", tmp_path / "out.csv"
    assert "being read" in cli(*run, "--write-settings", run[-1]).err
    assert "learns no" in cli(*run[:2], "--filter", "hqf", "--write-settings", path).err
    write_log(tmp_path / "short.csv", [standard("field_tumble").log[:20]])
    unsure = cli("run", tmp_path / "short.csv", "-o", output, "--write-settings", path)
    assert (unsure.status, output.exists(), path.exists()) == (2, True, False)
    assert "neither tracking nor coasting" in unsure.err


@pytest.mark.parametrize("mission", ["field_sun_tumble", "field_sun_nadir", "trackers_slews"])
def test_the_smoother_beats_the_filter_that_learns_and_does_not_mislead(mission):
    flight = standard(mission)
    log, last_orbit = flight.log, flight.seconds > flight.seconds[-1] * 2 / 3
    filtered = attiq.estimate_log(log, settings=flight.settings)
    smoothed = attiq.estimate_log(log, settings=flight.settings, smooth=True)
    errors = [score(log, each.quaternion, where=last_orbit).total for each in (filtered, smoothed)]
    assert errors[1] < 0.8 * errors[0]
    assert np.isin(smoothed.mode, (attiq.Mode.TRACKING, attiq.Mode.COASTING)).all()
    whole = score(log, smoothed.quaternion, smoothed.sigma)
    assert 0.5 < whole.normalised < 1.5
    assert whole.inside_three_sigma > 0.995


def test_the_smoothed_rate_has_the_final_matrix_from_the_start(flight, result):
    smoothed = attiq.estimate_log(flight.log, settings=flight.settings, smooth=True, details=True)
    calibrated = flight.log.series["gyro"] @ result.learnt["gyro"].matrix[-1].T
    np.testing.assert_allclose((smoothed.rate + smoothed.bias)[1:], calibrated[1:], atol=1e-6)

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from attiq import Log
from attiq.analysis.score import Score, attitude_error, score, truth_of

TRUTH = Rotation.random(200, random_state=1)


def log_of(truth, frame=None, **series):
    return Log(np.arange(len(truth)), {"true_q": truth, **series}, frame)


def test_the_error_vector_is_in_body_axes_whatever_the_signs():
    turn = [0.01, -0.02, 0.03]
    estimate = (TRUTH * Rotation.from_rotvec(turn)).as_quat()
    estimate[::2] *= -1
    error = attitude_error(estimate, TRUTH.as_quat())
    np.testing.assert_allclose(error.body, np.tile(turn, (200, 1)), atol=1e-12)
    np.testing.assert_allclose(error.total, np.linalg.norm(turn))


@pytest.mark.parametrize(("heading", "tilt"), [(0.3, 0.0), (0.0, 0.2), (-2.5, 0.7), (1e-9, 2e-9)])
def test_heading_and_inclination_come_apart(heading, tilt):
    turn = Rotation.from_rotvec([0, 0, heading]) * Rotation.from_rotvec([0.6 * tilt, 0.8 * tilt, 0])
    error = attitude_error((turn * TRUTH).as_quat(), TRUTH.as_quat())
    np.testing.assert_allclose(error.heading, abs(heading), atol=1e-14)
    np.testing.assert_allclose(error.inclination, tilt, atol=1e-14)


def test_rows_without_truth_or_not_scored_do_not_count():
    truth = TRUTH.as_quat()
    estimate = (TRUTH * Rotation.from_rotvec([0.1, 0, 0])).as_quat()
    estimate[:50] = [0, 0, 0, 1]
    truth[:10], truth[10:20], truth[20:25, 1], truth[25:30, 2] = np.nan, 0, np.inf, np.nan
    scored = np.ones((200, 1))
    scored[30:40], scored[60:70] = 0, np.nan
    result = score(log_of(truth, scored=scored), estimate, where=np.arange(200) // 10 != 4)
    assert result.count == 150
    assert (result.total, result.worst) == pytest.approx((0.1, 0.1))
    np.testing.assert_allclose(result.axes, [0.1, 0, 0], atol=1e-12)


def test_a_log_without_truth_has_no_score():
    result = score(Log(np.arange(200)), TRUTH.as_quat(), np.ones((200, 3)))
    assert result.count == 0
    assert np.isnan([result.total, result.heading, result.worst, result.normalised]).all()


@pytest.mark.parametrize(("given", "wanted"), [("enu", "ned"), ("ned", "enu")])
def test_truth_is_turned_into_the_frame_of_the_estimate(given, wanted):
    log = log_of(TRUTH.as_quat(), given)
    a, b, c = TRUTH.apply([1, 2, 3]).T
    turned = Rotation.from_quat(truth_of(log, wanted)).apply([1, 2, 3])
    np.testing.assert_allclose(turned, np.column_stack([b, a, -c]), atol=1e-12)
    np.testing.assert_array_equal(truth_of(log, given), TRUTH.as_quat())
    np.testing.assert_array_equal(truth_of(log), TRUTH.as_quat())


def test_chunks_add_up_to_the_whole_and_an_honest_sigma_scores_one():
    truth = Rotation.random(20_000, random_state=2)
    sigma = np.tile([1e-3, 2e-3, 5e-3], (20_000, 1))
    noise = np.random.default_rng(3).normal(0, sigma)
    estimate = (truth * Rotation.from_rotvec(noise)).as_quat()
    log, parts = log_of(truth.as_quat()), Score()
    for rows in (slice(0, 1), slice(1, 1), slice(1, 777), slice(777, None)):
        parts.add(log[rows], estimate[rows], sigma[rows])
    assert parts.total == pytest.approx(score(log, estimate).total, rel=1e-12)
    assert parts.normalised == pytest.approx(1, abs=0.03)
    assert parts.inside_three_sigma == pytest.approx(0.9973, abs=0.001)
    assert np.isnan(score(log, estimate, np.full_like(sigma, np.nan)).normalised)


@pytest.mark.parametrize("frame", ["enu", "ned"])
@pytest.mark.parametrize("east", [35, -100, 180])
def test_a_steady_offset_of_north_is_found_and_scored_apart(frame, east):
    noise = Rotation.from_rotvec(np.random.default_rng(2).normal(0, 0.01, (200, 3)))
    up = [0, 0, 1 if frame == "enu" else -1]
    # From a north that lies further east, every bearing is less.
    truth = Rotation.from_rotvec(np.multiply(east, up), degrees=True) * TRUTH
    estimate = (noise * TRUTH).as_quat()
    north = score(log_of(truth.as_quat()), estimate, frame=frame).other_north
    plain = score(log_of(TRUTH.as_quat()), estimate, frame=frame)
    assert np.cos(north.offset - np.radians(east)) > np.cos(0.003)
    assert (north.total, plain.other_north) == (pytest.approx(plain.total, rel=0.02), None)


@pytest.mark.parametrize("chunk", [1, 7, 1000])
def test_truth_on_its_own_clock_is_met_between_the_estimates(chunk):
    """The gyro runs from 10 s to 30 s, the truth half a second off it and for longer."""
    seconds = np.sort(np.r_[10:31, np.arange(0.5, 40)])
    is_gyro = (seconds % 1 == 0)[:, None]
    truth, held = (
        Rotation.from_rotvec(np.outer(t, [0, 0.1, 0.2])) for t in (seconds, seconds // 1)
    )
    series = {
        "gyro": np.where(is_gyro, np.ones(3), np.nan),
        "true_q": np.where(is_gyro, np.nan, truth.as_quat()),
    }
    log, gathered = Log((seconds * 1e9).astype(np.int64), series), Score()
    for start in range(0, len(log), chunk):
        gathered.add(log[start : start + chunk], held.as_quat()[start : start + chunk])
    assert (gathered.count, gathered.worst < 1e-12) == (20, True)


@pytest.mark.parametrize("chunk", [1, 7, 1000])
@pytest.mark.parametrize(("gyro_until", "blind_rows"), [(None, 30), (10, 30), (30, 28)])
def test_blind_rows_without_a_gyro_are_scored_as_they_stand(chunk, gyro_until, blind_rows):
    """The tracker runs from row 5 to 94, and is blind from 30 to 59."""
    rows = np.arange(100)[:, None]
    is_seen = (rows >= 5) & (rows < 95) & ((rows < 30) | (rows >= 60))
    series = {"star_q": np.where(is_seen, TRUTH[:100].as_quat(), np.nan)}
    if gyro_until:
        series["gyro"] = np.where((rows >= 5) & (rows < gyro_until), np.ones(3), np.nan)
    estimate = (TRUTH[:100] * Rotation.from_rotvec(~is_seen * [0.1, 0, 0])).as_quat()
    log, gathered = log_of(TRUTH[:100].as_quat(), **series), Score()
    for start in range(0, len(log), chunk):
        gathered.add(log[start : start + chunk], estimate[start : start + chunk])
    assert gathered.count == 60 + blind_rows
    assert gathered.total == pytest.approx(0.1 * np.sqrt(blind_rows / gathered.count))

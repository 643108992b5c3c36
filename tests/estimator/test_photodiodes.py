"""Photodiodes, from a simulated Earth and a real one to the estimate."""

from functools import cache

import numpy as np
import pytest

import attiq
from attiq.analysis.calibrate import calibrate
from attiq.analysis.fitting.photodiode import view_factor
from attiq.core.codes import Cause, Flag, Status, Use
from attiq.core.errors import InputError
from attiq.core.rotations import unit
from attiq.log import Log
from attiq.logs import write_log
from attiq.sim import load_scenario, simulate
from attiq.sim.campaign.matrix.trace import trace_of
from attiq.sim.sensors import World
from bench import _photodiodes
from bench._flights import FACES, every_input, sunlit_orbit
from bench._photodiodes import mission
from bench._suchai_starts import bias_sigmas
from oracles import yardstick_light
from support.needs import recording

PLAIN = {
    "duration": 900,
    "orbit": {"node": "70 deg"},
    "motion": {"rate": "2 deg/s"},
    "gyro": {"interval": 1},
    "vector": {"mag": {"interval": 1, "noise": 0.15}},
    "photodiode": FACES,
}


@cache
def plain():
    return simulate(PLAIN, seed=1)


def test_each_view_factor_agrees_with_a_sum_over_the_sphere():
    scenario = load_scenario(PLAIN | {"environment": {"albedo": [1, 1]}, "orbit": {}})
    limb = 6378137 / scenario.orbit.radius
    exact, cosines = yardstick_light.view_factor(np.arcsin(limb)), np.linspace(-1, 1, 41)
    assert view_factor(cosines, np.full(41, limb)) == pytest.approx(exact(cosines), abs=1e-3)

    world, seconds = World(scenario, 0), np.arange(0.0, 6000, 7)
    up, sun = unit(world.sky.position(seconds)), world.sky.sun(seconds)[0]
    height = np.sum(up * sun, axis=1)
    light = world.earthshine.on_face(seconds, -up, 0.0)
    assert (height > 0.4).any()
    assert light[height > 0.4] == pytest.approx(exact(1) * height[height > 0.4], rel=0.02)
    assert not light[height < -0.45].any()
    assert not world.earthshine.on_face(seconds, up, 0.0).any()


def test_with_a_field_they_come_close_to_the_yardstick():
    found = _photodiodes.compare(mission() | {"duration": "2 orbits"}, range(2), "oracles")
    assert all(run.error < 1.25 * best for run, best in zip(found.runs, found.best, strict=True))
    assert all(run.trusted > 0.95 and run.misleading < 1e-3 for run in found.runs)


def test_alone_they_find_the_sun_and_trust_no_attitude():
    flight = simulate(mission(has_field=False) | {"duration": "1 orbit", "orbit": PLAIN["orbit"]})
    result = attiq.estimate_log(flight.log, settings=_photodiodes.with_gyro_alone(flight))
    figures = _photodiodes.figures(flight, 0, result)
    assert figures.sun_error < 0.5
    assert figures.trusted == 0


@pytest.mark.parametrize("motion", ["tumble", "nadir", "inertial"])
def test_a_drawings_normals_are_all_the_settings_that_they_need(motion):
    figures = _photodiodes.untuned(mission(motion, calibration_sigma=0.03), seed=1)
    assert figures.error < 3
    assert figures.trusted > 0.95
    assert figures.misleading < 1e-3


@pytest.mark.parametrize(
    ("kind", "cause"),
    [("zero", Cause.DARK), ("shadowed", Cause.DARK), ("saturated", Cause.FROZEN)],
)
def test_a_broken_one_is_dropped_and_no_other(kind, cause):
    flight = simulate(PLAIN | {"fault": [{"kind": kind, "sensor": "px", "start": 300}]}, seed=1)
    result = attiq.estimate_log(flight.log, settings=flight.settings, details=True)
    assert (result.health["px"].use[-1], result.health["px"].cause[-1]) == (Use.DROPPED, cause)
    assert [n for n, own in result.health.items() if (own.use == Use.DROPPED).any()] == ["px"]
    assert result.flags[-1] & Flag.PHOTODIODES
    trace = trace_of(flight, result)
    assert trace.trusted[100:].all()
    assert not trace.misleading.any()


@pytest.mark.parametrize(("date", "strength"), [("2026-01-03", 1.034), ("2026-07-06", 0.967)])
def test_a_full_scale_holds_all_year(date, strength):
    orbit = {"epoch": date, "inclination": "90 deg", "node": "10 deg"}
    flight = simulate(PLAIN | {"orbit": orbit, "environment": {"albedo": [0, 0]}})
    light = np.hstack([flight.log.series[f"{name}_light"] for name in FACES])
    assert np.median(np.linalg.norm(light, axis=1)) == pytest.approx(strength, abs=0.003)
    result = attiq.estimate_log(flight.log, settings=flight.settings, details=True)
    assert not (result.flags[300:] & Flag.PHOTODIODES).any()


def test_simulate_counts_their_samples(cli, tmp_path):
    scenario = tmp_path / "scenario.toml"
    scenario.write_text("duration = 9\n[photodiode.px]\nnormal = [1, 0, 0]\n")
    assert "10 px" in cli("simulate", scenario, "-o", tmp_path / "log.csv").err


def test_the_albedo_is_learnt():
    flight = simulate(
        PLAIN
        | {"environment": {"albedo": [0.5, 0.5]}, "orbit": {"node": "340 deg", "phase": "-30 deg"}}
    )
    result = attiq.estimate_log(flight.log, settings=flight.settings, details=True)
    assert result.albedo[-1] == pytest.approx(0.5, abs=0.06)
    assert result.albedo_sigma[-1] < 0.05


def test_smoothing_uses_them():
    log, settings = plain().log, plain().settings
    filtered, smoothed = (
        trace_of(plain(), attiq.estimate_log(log, settings=settings, smooth=smooth))
        for smooth in (False, True)
    )
    assert smoothed.trusted.all()
    assert smoothed.rms(slice(100, None)) < filtered.rms(slice(100, None))


@pytest.mark.parametrize(("flight", "precision"), [(sunlit_orbit, "f64"), (every_input, "f32")])
def test_the_model_has_the_same_bits(flight, precision):
    log, settings = flight()
    assert attiq.compare_engines(log, settings=settings, precision=precision) is None


def test_the_flight_of_that_test_reaches_the_rare_branches():
    log, settings = sunlit_orbit()
    result = attiq.estimate_log(log, settings=settings, details=True)
    statuses = {status for name in FACES for status in result.sensors[name].status}
    assert {Status.OK, Status.OUTLIER, Status.FROZEN, Status.ECLIPSED} <= statuses
    assert (result.flags & Flag.RESTARTED).any()


def test_steps_and_a_checkpoint_give_the_bits_of_one_call():
    log, settings = plain().log[:40], plain().settings
    light = {name: log.series[f"{name}_light"][:, 0] for name in FACES}
    time, (gyro, mag, position) = log.time / 1e9, map(log.series.get, ("gyro", "mag", "pos"))
    whole = attiq.estimate(
        time, gyro, mag=mag, photodiodes=light, position=position, settings=settings
    )
    saved = None
    for row in range(len(log)):
        estimator = attiq.Estimator(mag=True, orbit=True, settings=settings)
        if saved:
            estimator.restore(saved)
        readings = {name: values[row] for name, values in light.items()}
        step = estimator.step(
            time[row], gyro[row], mag=mag[row], position=position[row], photodiodes=readings
        )
        saved = estimator.save()
    assert (step.quaternion == whole.quaternion[-1]).all()
    assert step.sensors["px"].accepted == len(log)


def test_a_log_of_them_is_written_and_read(tmp_path):
    log = every_input()[0]
    write_log(tmp_path / "a.csv", [log])
    read = attiq.read_log(tmp_path / "a.csv")
    for key in ("px_light", "py_sigma"):
        np.testing.assert_array_equal(read.series[key], log.series[key])
    assert (read.series["mz_valid"] == 0).sum() == 5


def test_other_columns_that_end_in_light_keep_their_meaning(tmp_path):
    (tmp_path / "a.csv").write_text(
        "time,cabin_light,day_light_x,day_light_y,day_light_z,"
        "day_light_ref_x,day_light_ref_y,day_light_ref_z,cell\n"
        "0,on,1,0,0,0,1,0,7\n1,off,1,0,0,0,1,0,8\n"
    )
    assert attiq.read_log(tmp_path / "a.csv").widths == {"day_light": 3, "day_light_ref": 3}
    stated = attiq.read_log(tmp_path / "a.csv", columns={"photodiode": {"top": "cell"}})
    assert stated.series["top_light"].tolist() == [[7], [8]]


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ({"px": {"sigma": 0.1}}, {}, "px.normal is missing"),
        ({"px": {"normal": [0, 0, 0]}}, {}, "px.normal must be a direction"),
        ({"px": FACES["px"] | {"full_scale": 0}}, {}, "full_scale must be a number from"),
        ({"px": FACES["px"] | {"field_of_view": 60}}, {}, "field_of_view must be a number from"),
        ({"mag": FACES["px"]}, {}, "mag cannot name a photodiode"),
        ({f"d{i}": FACES["px"] for i in range(13)}, {}, "at most 12 photodiodes"),
        (FACES, {"filter": "hqf"}, "hqf cannot use photodiodes"),
    ],
)
def test_settings_that_cannot_work_are_refused(tables, options, message):
    with pytest.raises(InputError, match=message):
        attiq.estimate_log(plain().log[:5], settings={"photodiode": tables}, **options)


def test_those_without_a_normal_are_named_and_those_without_a_date_refused():
    log = plain().log[:5]
    with pytest.warns(UserWarning, match="pz_light cannot be used without a normal"):
        attiq.estimate_log(log)
    with pytest.raises(InputError, match="need the date"):
        attiq.estimate_log(Log(log.time - log.time[0], log.series), settings=plain().settings)


def test_calibrate_finds_normals_scales_and_a_field_of_view():
    off = {"calibration_sigma": 0.05, "full_scale": 500, "offset": 20}
    faces = {"px": FACES["px"] | off, "my": FACES["my"] | off | {"field_of_view": "65 deg"}}
    dead = {"fault": [{"kind": "zero", "sensor": "pz"}], "duration": 3000}
    motion = {"kind": "tumble", "rate": "3 deg/s", "inertia_ratio": 0.6}
    others = {"vector": {}, "tracker": {"star": {"interval": 2}}, "motion": motion}
    flight = simulate(PLAIN | others | dead | {"photodiode": faces | {"pz": FACES["pz"]}}, seed=2)
    star = {"delay": 0, "mounting": [0, 0, 0, 1]}  # so that it defines the body's axes
    given = {"tracker": {"star": star}, "photodiode": {"my": {"sigma": 0.015}}}
    found = calibrate(flight.log, given)
    tables = found.settings.table("photodiode")
    for name in faces:
        response = np.multiply(tables[name]["normal"], tables[name]["full_scale"])
        error = np.linalg.norm(response - flight.response[name]) / 500
        assert error < 3 * tables[name]["calibration_sigma"] < 0.05
        assert tables[name]["offset"] == pytest.approx(20, abs=3)
    assert "field_of_view" not in tables["px"]
    assert np.degrees(tables["my"]["field_of_view"]) == pytest.approx(65, abs=3)
    assert tables["my"]["sigma"] == 0.015
    assert found.estimate("pz", "normal").outcome == "declined"
    assert "pz" not in tables


def test_on_suchai_3_one_photodiode_predicts_another():
    recording("orbit/suchai3_2023-09-04.xlsx")
    for correlations in _photodiodes.suchai(bias_sigmas()).values():
        assert min(correlations) >= 0.93

"""A run with no gyro, or with one that dies, as the calls and the commands give it."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import tomli_w

import attiq
from attiq import Cause, Flag, InputError, Log, SettingsError
from attiq.analysis.motion import OutputRows
from attiq.analysis.report.chart import long_steps
from attiq.analysis.report.settings import settings_text
from attiq.logs import write_log
from attiq.orbit import Whereabouts
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate
from support.needs import ROOT

INERTIA = [[0.09, 0, 0], [0, 0.125, 0], [0, 0, 0.055]]
FIXED_BODY = {"body": {"inertia": INERTIA, "inertia_sigma": 0}}
SCENARIO = {
    "duration": 300,
    "body": {"inertia": INERTIA, "inertia_sigma": 0.02, "dipole_sigma": 0.01},
    "wheels": {"noise": 2e-6},
    "torquers": {"max_dipole": 0.2},
    "motion": {"kind": "nadir"},
    "gyro": {"enabled": False, "interval": 1},
    "tracker": {"star": {"sigma": 1e-4}},
}


@pytest.fixture(scope="module")
def flight():
    return simulate(SCENARIO)


def arguments(log, rows=slice(None)):
    keys = {"position": "pos", "wheels": "wheels", "dipole": "dipole"}
    plain = {name: log.series[key][rows] for name, key in keys.items()}
    time = log.time.astype("datetime64[ns]")[rows]
    return {"time": time, "trackers": {"star": log.series["star_q"][rows]}, **plain}


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """The summary, the estimates with their details, and the report."""
    monkeypatch.chdir(tmp_path)

    def run_log(log, settings, *options):
        write_log(Path("log.csv"), [log])
        Path("log.toml").write_text(load_settings(settings).to_toml())
        outputs = ("-o", "out.csv", "--details", "--report", "out.html")
        done = cli("run", "log.csv", "--settings", "log.toml", *outputs, *options)
        assert done.status == 0, done.err
        return done.out, pl.read_csv("out.csv"), Path("out.html").read_text("utf-8")

    return run_log


def test_arrays_and_steps_give_the_bits_of_the_log(flight):
    log, settings = flight.log[:40], flight.settings
    whole = attiq.estimate_log(log, settings=settings, details=True)
    arrays = attiq.estimate(**arguments(log), settings=settings)
    assert arrays.quaternion.tobytes() == whole.quaternion.tobytes()
    estimator = attiq.Estimator(trackers=["star"], orbit=True, settings=settings)
    *_, last = (estimator.step(**arguments(log, row)) for row in range(len(log)))
    assert (last.flags, last.health["wheels"].cause) == (Flag.DYNAMICS, Cause.NONE)
    assert last.quaternion.tobytes() == whole.quaternion[-1].tobytes()
    assert last.rate_sigma.tobytes() == whole.rate_sigma[-1].tobytes()
    assert isinstance(last.body, attiq.LearntBody)
    assert last.body.inertia_sigma.tobytes() == whole.body.inertia_sigma[-1].tobytes()


def test_wheels_marked_invalid_are_missed(flight):
    given = {"valid": {"wheels": flight.seconds < 200}, "settings": flight.settings}
    result = attiq.estimate(**arguments(flight.log), **given, details=True)
    assert result.flags[[150, -1]].tolist() == [Flag.DYNAMICS, Flag.NO_MODEL | Flag.WHEELS]
    assert result.health["wheels"].cause[-1] == Cause.SILENT


@pytest.mark.parametrize("name", ["wheels", "dipole"])
def test_a_direction_may_have_an_actuators_name(name):
    time, body = np.arange(5.0), np.tile([0, 1.0, 0], (5, 1))
    named, other = (attiq.estimate(time, vectors={n: (body, [1, 0, 0])}) for n in (name, "a"))
    assert named.quaternion.tobytes() == other.quaternion.tobytes()
    estimator = attiq.Estimator(vectors=[name])
    assert estimator.step(0, vectors={name: (body[0], [1, 0, 0])}).sensors[name].accepted == 1
    with pytest.raises(InputError, match="a direction sensor has that name"):
        estimator.step(1, **{name: body[0]})
    with pytest.raises(InputError, match=f"pass it as {name}="):
        attiq.estimate(time, body, vectors={name: body})


def test_what_a_body_lacks_is_noted(flight):
    given = arguments(flight.log[:5])
    with pytest.warns(UserWarning, match=r"wheels and dipole are not used: they need a \[body\]"):
        attiq.estimate(**given)
    with pytest.warns(UserWarning, match="wheels are not used"):
        attiq.Estimator().step(0, wheels=[0, 0, 0])
    with pytest.warns(UserWarning, match="until the wheels' momentum is known"):
        attiq.estimate(
            **given | {"wheels": None}, settings={"body": {"inertia": INERTIA, "has_wheels": True}}
        )


def test_only_a_body_with_a_position_needs_the_date(flight):
    undated = arguments(flight.log[:5]) | {"time": np.arange(5.0), "settings": FIXED_BODY}
    with pytest.raises(InputError, match="the torques need the date"):
        attiq.estimate(**undated)
    with pytest.warns(UserWarning, match="no position, so the torques are unknown"):
        assert attiq.estimate(**undated | {"position": None}).flags[-1] & Flag.DYNAMICS


@pytest.mark.parametrize("settings", [FIXED_BODY, None])
def test_elements_give_trackers_a_position_only_for_a_body(settings):
    log = Log(np.zeros(1, np.int64), {"star_q": np.array([[0, 0, 0, 1.0]])})
    tle = ROOT / "tests/release/v1/stored/orbit.tle"
    place = Whereabouts(tle, "2026-03-01")
    setup = plan(place.series(log.widths), load_settings(settings), utc_offset=place.utc_offset)
    assert ("pos" in place.locate(log, setup).series) == bool(settings)
    assert setup.notes == ()


@pytest.mark.parametrize(
    ("inertia", "reason"),
    [
        ([[1, 0.1, 0], [0, 1, 0], [0, 0, 1]], "row 1 has 0.1 in column 2"),
        ([[1, 2, 0], [2, 1, 0], [0, 0, 1]], "each must be positive"),
        ([[0, 0, 0]] * 3, "each must be positive"),
        ([[1, 0, 0], [0, 1, 0], [0, 0, 2.1]], "the triangle inequality"),
        ([1, 1, 1], "must be a list of 3"),
    ],
)
def test_an_impossible_inertia_is_refused_at_every_door(cli, tmp_path, inertia, reason):
    tables, file = {"body": {"inertia": inertia}}, tmp_path / "body.toml"
    file.write_text(f"[body]\ninertia = {json.dumps(inertia)}")
    for call in (
        lambda: attiq.Estimator(settings=tables),
        lambda: attiq.Estimator().configure(file),
        lambda: attiq.estimate([0], [[0, 0, 0]], settings=tables),
        lambda: simulate(tables),
    ):
        with pytest.raises(SettingsError, match=reason):
            call()
    log = ROOT / "tests/release/v1/stored/tracker.csv"
    for command in (("export", file), ("run", log, "--settings", file)):
        done = cli(*command, "-o", tmp_path / "out")
        assert (done.status, reason in " ".join(done.err.split())) == (2, True)
    assert list(tmp_path.iterdir()) == [file]


def test_a_gyro_that_never_was_is_not_spoken_of(run, flight):
    log = Log(flight.log.time, {"star_q": flight.log.series["star_q"]})
    summary, table, page = run(log, None)
    assert "carried by no model 100.0%" in summary
    assert "\nrate " in summary
    assert [word for word in ("gyro", "bias", "flags", "warning") if word in summary] == []
    assert [name for name in table.columns if name.startswith("gyro")] == []
    assert table["bias_x"].null_count() == table["bias_sigma_x"].null_count() == len(log)
    assert table.columns.index("rate_sigma_x") == table.columns.index("star_refused") + 1
    assert "The rate is the filter" in page
    shown = ("Gyro bias", "gyro health", "gyro: matrix", "bias_sigma", "Health:", "[body]")
    assert [words for words in shown if words in page] == []


def test_a_dead_gyro_and_silent_wheels_are_named_and_the_rows_go_on(run):
    faults = [
        {"kind": "silent", "sensor": "gyro", "start": 100},
        {"kind": "silent", "sensor": "wheels", "start": 200},
    ]
    flight = simulate(SCENARIO | {"gyro": {"interval": 0.25}, "fault": faults})
    summary, table, page = run(
        flight.log,
        load_settings(flight.settings).merged({"body": {"inertia_sigma": 0, "dipole_sigma": 0}}),
    )
    assert re.search("the gyro first dropped out at 10[01] s", summary)
    assert re.search("gyro was dropped for 67% of the run, first at 10[01] s: it gave no", summary)
    assert "the wheels were dropped for 33% of the run" in summary
    assert (np.diff(table["time"][-4 * 198 :]) == 0.25).all()
    assert table["time"][-1] - table["time"][0] == 300
    assert table["gyro_cause"][-1] == table["wheels_cause"][-1] == "silent"
    for words in ("carried by", "wheels health", '"dynamics"', '"no model"', "Gyro bias"):
        assert words in page


def test_the_learnt_body_is_shown_and_carried_into_the_next_upload(run, flight):
    summary, table, page = run(flight.log, flight.settings, "--write-settings", "next.toml")
    body = attiq.estimate_log(flight.log, settings=flight.settings, details=True).body
    assert "body inertia (xx yy zz xy xz yz)" in summary
    assert "body dipole" in summary
    assert "body: inertia" in page
    assert np.float32(table["body_inertia_xz"][-1]) == body.inertia[-1, 0, 2]
    assert np.float32(table["body_dipole_sigma_y"][-1]) == body.dipole_sigma[-1, 1]
    written = tomllib.loads(Path("next.toml").read_text())
    assert "gyro" not in written
    assert written["body"]["inertia"] == body.inertia[-1].tolist()
    assert written["body"]["dipole"] == body.dipole[-1].tolist()
    assert written["body"]["has_wheels"]
    assert body.dipole_sigma[-1].max() <= written["body"]["dipole_sigma"] <= 0.01
    assert 0 < written["body"]["inertia_sigma"] <= 0.02


def test_the_settings_shown_hold_the_bodys_defaults_and_repeat_the_run(flight):
    setup = plan(flight.log.widths, load_settings({"body": {"inertia": INERTIA}}))
    shown = load_settings(tomllib.loads(settings_text(setup)))
    assert plan(flight.log.widths, shown).blob == setup.blob
    assert (shown.table("body")["inertia_sigma"], shown.table("body")["has_wheels"]) == (0.05, True)
    assert list(shown.table("gyro")) == ["max_acceleration"]


@pytest.mark.parametrize("size", [1, 3, 9])
def test_only_a_silent_gyro_adds_output_rows_wherever_the_chunks_are_cut(size):
    free, gap = int(Flag.NO_MODEL), int(Flag.NO_MODEL | Flag.GYRO_GAP)
    has_gyro = np.array([0, 0, 1, 0, 1, 0, 0, 1, 0], bool)
    flags = np.array([0, free, free, free, 0, gap, free, free, free], np.uint32)
    log = Log(np.arange(9), {"gyro": np.where(has_gyro[:, None], np.zeros(3), np.nan)})
    choose, parts = OutputRows(), (slice(i, i + size) for i in range(0, 9, size))
    rows = np.concatenate([choose(log[part], flags[part]) for part in parts])
    assert np.flatnonzero(rows).tolist() == [1, 2, 4, 5, 6, 7]


def test_a_slower_pace_does_not_break_a_line():
    seconds = np.r_[np.arange(100) / 100, 2, 3, 4, 5, 6, 100, 101]
    assert seconds[np.flatnonzero(long_steps(seconds))].tolist() == [0.99, 6, 100]


def test_a_campaign_gives_the_body_to_the_qkf_alone_and_its_worst_run_replays(
    cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("s.toml").write_text(tomli_w.dumps(SCENARIO))
    done = cli(
        "campaign", "s.toml", "--runs", 1, "--workers", 1, "--filter", "qkf", "--filter", "mekf"
    )
    assert done.status == 0, done.err
    qkf, mekf = pl.read_csv("s-campaign/summary.csv")["rms"]
    assert qkf < mekf
    commands = [line.split()[1:] for line in done.out.splitlines() if line.startswith("  attiq ")]
    assert [cli(*command).status for command in commands] == [0, 0]

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from attiq.analysis.calibrate import calibrate
from attiq.analysis.check import check
from attiq.logs import write_log
from attiq.sim import simulate
from attiq.sim.scenario import read_tables
from bench._spoiling import scaled, shifted
from support.benches import sound_bench

NO_GYRO = Path(__file__).parents[2] / "examples/scenarios/no_gyro.toml"


def saved(folder, log):
    write_log(folder / "log.csv", [log])
    return folder / "log.csv"


def test_check_exits_with_0_on_a_sound_log(cli, tmp_path):
    done = cli("check", saved(tmp_path, sound_bench()))
    assert (done.status, done.out.splitlines()[-1]) == (0, "no fault found")


def test_check_prints_and_writes_settings_that_mend(cli, tmp_path):
    log, mends = saved(tmp_path, scaled("mag", -np.eye(3))(sound_bench())), tmp_path / "mends.toml"
    done = cli("check", log, "--hemisphere", "north", "-o", mends)
    assert done.status == 1
    printed = tomllib.loads(done.out[done.out.index("# These settings") :])
    assert printed == {"vector": {"mag": {"matrix": (-np.eye(3)).tolist()}}}
    assert cli("check", log, "--settings", mends).status == 0


def test_run_and_export_take_what_calibrate_writes(cli, tmp_path):
    log = saved(tmp_path, shifted(np.array([30.0, 0, 0]))(sound_bench()))
    given, found = tmp_path / "given.toml", tmp_path / "found.toml"
    given.write_text('[columns.mag]\nunit = "µT"\n', encoding="utf-8")
    done = cli("calibrate", log, "--settings", given, "-o", found)
    assert done.status == 0
    assert "residual" in done.out
    tables = tomllib.loads(found.read_text(encoding="utf-8"))
    assert tables["columns"] == {"mag": {"unit": "µT"}}
    assert tables["vector"]["mag"]["offset"] == pytest.approx([30, 0, 0], abs=0.2)
    assert cli("run", log, "--settings", found).status == 0
    assert cli("export", found, "-o", tmp_path / "flight.bin").status == 0


@pytest.mark.parametrize("command", ["check", "calibrate"])
def test_bad_input_gets_one_message_and_loses_nothing(cli, tmp_path, command):
    log, old = saved(tmp_path, sound_bench()[:12]), tmp_path / "old.toml"
    old.write_text("# as it was\n")
    refusals = {
        "no sensor with 20 samples": ["-o", old],
        "is being read": ["--settings", old, "-o", old],
        "did you mean 'north'": ["--hemisphere", "nort"],
    }
    for cause, arguments in refusals.items():
        done = cli(command, log, *arguments)
        assert (done.status, cause in done.err) == (2, True), done.err
    assert old.read_text() == "# as it was\n"


def test_a_model_of_the_body_does_not_hide_a_gyros_axes():
    body, motion = read_tables(NO_GYRO)["body"], {"kind": "slews", "period": 200}
    sensors = {"gyro": {"interval": 1}, "tracker": {"a": {}, "b": {}}}
    flight = simulate({"duration": 1200, "body": body, "motion": motion, **sensors})
    log = scaled("gyro", np.diag([1.0, -1.0, 1.0]))(flight.log)
    bare = replace(log, series={k: v for k, v in log.series.items() if k != "wheels"})
    plain = {name: table for name, table in flight.settings.items() if name != "body"}
    assert "matrix" in check(log, flight.settings).mends.table("gyro")
    tables = dict(calibrate(log, flight.settings).settings.tables)
    assert tables.pop("body")["inertia"] == body["inertia"]
    assert tables == calibrate(bare, plain).settings.tables


def test_without_a_gyro_a_fields_offset_is_found_and_no_alignment_is_claimed():
    flight = simulate(read_tables(NO_GYRO) | {"duration": 6000}, seed=1)
    faults = {(fault.sensor, fault.topic) for fault in check(flight.log, flight.settings).faults}
    assert ("mag", "offset") in faults
    assert "alignment" not in {topic for _, topic in faults}
    found = calibrate(flight.log, flight.settings)
    assert found.estimate("sun", "alignment").remark == "it takes a gyro"
    assert np.isnan(found.residuals["sun"].direction)

"""`attiq-hil run`, when all goes well."""

import io
import re
import subprocess

import numpy as np
import polars as pl
import pytest
import typer
from rich.console import Console

from attiq.analysis.score import score
from attiq.cli.commands import run as attiq_run
from attiq.core.codes import Flag
from attiq.engines import Wanted
from attiq.logs import read_log, write_log
from attiq.sim import simulate
from attiq_hil.commands import run as bench_run
from attiq_hil.session import Session
from attiq_hil.view import live_view
from hil.rigs import (
    PATIENCE,
    Imu,
    board_with_tools,
    dynamic_orbit,
    faulty_orbit,
    setup_for,
    sketch_lines,
    tracker_alone,
    verdict_in,
    written_by_attiq_run,
)
from support.needs import recording

OUTPUTS = ("-o", "out.csv", "--json", "verdict.json", "--timeout", PATIENCE)
SETTLED = 5.0


@pytest.fixture(autouse=True)
def tools():
    board_with_tools("stm32f405")
    board_with_tools("rv32")


def test_a_live_microstrain_gives_the_file_of_attiq_run(stack, bench, cli, tmp_path):
    capture = recording("serial/microstrain_mip.bin")
    imu = stack.enter_context(Imu(capture.read_bytes()))
    done = bench("run", "--sensor", imu.port, "--until-quiet", "--emulate", "stm32f405", *OUTPUTS)
    assert done.status == 0, done.err
    written = (tmp_path / "out.csv").read_bytes()
    assert written == written_by_attiq_run(cli, tmp_path, capture)
    assert written == written_by_attiq_run(cli, tmp_path, "out.atqr")

    verdict, log = verdict_in(tmp_path), read_log(capture)
    assert (verdict["verdict"], verdict["identical_samples"]) == ("identical", len(log))
    assert (verdict["sensor"]["protocol"], verdict["sensor"]["packets"]) == ("mip", 8384)
    assert 0 < verdict["link"]["load"] < 1, "the traffic fits the firmware's baud rate"

    log = log[log.has_sample("gyro")]
    quaternion = pl.read_csv(written).select("qx", "qy", "qz", "qw").to_numpy()
    tilt = score(log, quaternion, where=log.seconds > SETTLED, frame="enu")
    assert tilt.count > 100
    assert np.degrees(tilt.inclination) < 2


def test_a_separately_started_qemu_is_a_target(stack, bench, cli, tmp_path):
    assert bench("build", "stm32f405", "-o", "firmware.elf").status == 0
    options = ["-display", "none", "-monitor", "none", "-serial", "pty", "-kernel", "firmware.elf"]
    command = board_with_tools("stm32f405").emulator_command() + options
    qemu = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(qemu.kill)
    port = re.search(r"/dev/\S+", qemu.stdout.readline())[0]

    imu = stack.enter_context(Imu(sketch_lines(200)))
    done = bench("run", "--sensor", imu.port, "--until-quiet", "--target", port, *OUTPUTS)
    assert done.status == 0, done.err
    assert (tmp_path / "out.csv").read_bytes() == written_by_attiq_run(cli, tmp_path, "out.atqr")
    assert verdict_in(tmp_path)["identical_samples"] == 200


def test_what_is_learnt_is_written_as_attiq_run_writes_it(bench, cli, tmp_path, orbit_file):
    options = [orbit_file[0], "--details"]
    done = bench("run", *options, "--duration", 300, "--emulate", "stm32f405", *OUTPUTS)
    assert done.status == 0, done.out
    assert "learnt    gyro matrix" in done.out
    written = (tmp_path / "out.csv").read_bytes()
    assert b"gyro_matrix_sigma_zz" in written
    assert written_by_attiq_run(cli, tmp_path, *options).startswith(written)


def test_the_learnt_settings_are_those_of_attiq_run(bench, cli, tmp_path):
    log, host, board = (tmp_path / name for name in ("log.csv", "host.toml", "board.toml"))
    scenario = {"duration": 30, "gyro": {"interval": 1}, "tracker": {"star": {}}}
    write_log(log, [simulate(scenario).log])
    assert cli("run", log, "--write-settings", host).status == 0
    assert bench("run", log, "--emulate", "stm32f405", "--write-settings", board).status == 0
    assert board.read_text() == host.read_text()


def test_the_options_of_attiq_run_give_its_files(bench, cli, tmp_path, orbit_file):
    options = [*orbit_file, "--filter", "hqf", "--details", "--duration", 300]
    done = bench(
        "run",
        *options,
        "--engine",
        "reference",
        "--save-checkpoint",
        "state",
        "--emulate",
        "rv32",
        *OUTPUTS,
    )
    assert done.status == 0, done.err
    assert "61 samples have the bits of the reference engine" in done.out
    whole = written_by_attiq_run(cli, tmp_path, *options[:-2]).splitlines()
    assert (tmp_path / "out.csv").read_bytes().splitlines() == whole[: 1 + 61]

    options = [*orbit_file, "--filter", "hqf", "--checkpoint", "state"]
    assert bench("run", *options, "--emulate", "rv32", *OUTPUTS).status == 0
    assert (tmp_path / "out.csv").read_bytes() == written_by_attiq_run(cli, tmp_path, *options)


def test_a_log_with_no_gyro_gives_the_file_of_attiq_run(bench, cli, tmp_path):
    write_log(tmp_path / "star.csv", [tracker_alone()[0]])
    done = bench("run", "star.csv", "--details", "--emulate", "rv32", *OUTPUTS)
    assert done.status == 0, done.err
    written = (tmp_path / "out.csv").read_bytes()
    assert written == written_by_attiq_run(cli, tmp_path, "star.csv", "--details")
    assert "carried by no model" in done.out
    assert "bias" not in done.out
    assert verdict_in(tmp_path)["target"]["dynamics"]


def test_it_smooths_and_reports(bench, cli, tmp_path, orbit_file):
    options = [*orbit_file, "--smooth"]
    done = bench("run", *options, "--report", "page.html", "--emulate", "stm32f405", *OUTPUTS)
    assert done.status == 0, done.err
    assert (tmp_path / "out.csv").read_bytes() == written_by_attiq_run(cli, tmp_path, *options)
    assert "orbit.csv" in (tmp_path / "page.html").read_text()


def test_it_has_every_option_of_attiq_run():
    def options_of(module):
        app = typer.Typer(add_completion=False)
        app.command()(module.command)
        return {(*option.opts, option.default) for option in typer.main.get_command(app).params[1:]}

    assert options_of(attiq_run) <= options_of(bench_run)


def test_health_is_the_hosts_and_the_sensors_flag_crosses_the_link(emulate, connect):
    frozen = {"kind": "frozen", "sensor": "star", "start": 10}
    flight = simulate({"duration": 30, "tracker": {"star": {}}, "fault": [frozen]})
    session, log = Session("c", emulated=True), flight.log
    setup = setup_for(log, flight.settings, "qkf")
    session.begin(setup, connect(emulate("rv32").port), None)
    session.compare([log], Wanted(health=True), lambda *_: None)
    assert session.failure is None
    assert session.latest.flags[0] & Flag.TRACKER_0
    screen = Console(file=io.StringIO(), width=100)
    screen.print(live_view(session).renderable)
    assert "star is dropped: frozen" in screen.file.getvalue()
    assert session.target.process(log[:1], Wanted(details=True)).health == {}


@pytest.mark.parametrize(
    ("flight", "shown", "hidden"),
    [
        (dynamic_orbit, ["carried by dynamics", "bias", "gyro is dropped"], []),
        (tracker_alone, ["carried by no model", "rate"], ["bias", "gyro"]),
    ],
)
def test_the_live_view_says_what_carries_the_attitude(emulate, connect, flight, shown, hidden):
    log, settings = flight()
    session = Session("c", emulated=True)
    session.begin(setup_for(log, settings, "qkf"), connect(emulate("rv32").port), None)
    session.compare([log[:90]], Wanted(details=True), lambda *_: None)
    screen = Console(file=io.StringIO(), width=100)
    screen.print(live_view(session).renderable)
    assert [text for text in shown + hidden if text in screen.file.getvalue()] == shown


def test_the_live_view_shows_the_estimate_and_the_counts(emulate, connect):
    log, settings = faulty_orbit()
    session = Session("c", emulated=True, expected_rows=len(log))
    screen = Console(file=io.StringIO(), width=100)
    screen.print(live_view(session).renderable)
    session.begin(setup_for(log, settings, "qkf"), connect(emulate("rv32").port), None)
    session.compare([log[:40]], Wanted(), lambda *_: None)
    screen.print(live_view(session).renderable)
    for shown in ("tracking", "roll", "sigma", "retries", "latency", "40 samples"):
        assert shown in screen.file.getvalue()

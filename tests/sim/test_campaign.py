"""Campaigns: their figures, and that nothing about how they are run can change those."""

import csv
import gc
import json
import os
import shlex
import signal
import socket
import subprocess
import sys
import threading
import time
import tracemalloc
from itertools import groupby
from pathlib import Path

import distributed
import numpy as np
import pytest
import tomli_w

from attiq import AttiqError, InputError, Mode, estimate_log
from attiq.analysis.score import attitude_error
from attiq.sim import flight as flying
from attiq.sim import simulate
from attiq.sim.campaign import design as design_module
from attiq.sim.campaign import load_campaign, run_campaign, running, workers
from attiq.sim.campaign.tables import summary_row

HERE = Path(__file__).parent
SCENARIO = {"duration": 200, "vector": {"v": {"interval": 1}}}
SWEEP = {"vector.v.sigma": ["0.1 deg", "3 deg"]}
CAMPAIGN = {**SCENARIO, "campaign": {"runs": 6, "filters": ["qkf", "hqf"], "sweep": SWEEP}}


def summary(campaign=CAMPAIGN, **options):
    tallies = run_campaign(campaign, **{"workers": 1, **options})
    return [(summary_row(tally), tally.curve(50).tolist()) for tally in tallies]


@pytest.fixture
def flown(monkeypatch):
    """The seeds that get flown."""
    seeds, fly = [], running.fly
    monkeypatch.setattr(running, "fly", lambda *args: seeds.append(args[2]) or fly(*args))
    return seeds


@pytest.fixture
def scenario_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my case.toml").write_text(tomli_w.dumps(CAMPAIGN))
    return "my case.toml"


@pytest.mark.parametrize("stretch", [2**16, 70])
def test_the_figures_are_those_of_the_runs_taken_one_by_one(monkeypatch, stretch):
    monkeypatch.setattr(flying, "STRETCH", stretch)
    scenario = {**SCENARIO, "fault": [{"kind": "upset", "start": 80, "size": "2 deg"}]}
    errors, ratios, trusted = [], [], []
    for seed in range(100, 121):
        flight = simulate(scenario, seed)
        result = estimate_log(flight.log, settings=flight.settings)
        error = attitude_error(result.quaternion, flight.log.series["true_q"])
        errors.append(error.total)
        ratios.append((error.body / result.sigma)[result.mode == Mode.TRACKING])
        trusted.append(np.isin(result.mode[200:], [Mode.TRACKING, Mode.COASTING]))
    steady, ratios = np.array(errors)[:, 200:], np.vstack(ratios)
    threshold = np.sort(steady[:, -1])[-4:-2].mean()
    failed = steady[:, -1] > threshold
    converged = [[*flight.seconds, np.inf][np.flatnonzero(e > threshold)[-1] + 1] for e in errors]

    design = {"runs": 21, "first_seed": 100, "threshold": threshold}
    (tally,) = run_campaign({**scenario, "campaign": design}, workers=1)
    assert tally.failures == 3
    assert tally.rms == pytest.approx(np.sqrt(np.mean(steady**2)))
    assert tally.largest_error == pytest.approx(steady.max())
    assert tally.worst_seed == 100 + np.argmax(failed * np.mean(steady**2, axis=1))
    assert tally.normalised == pytest.approx(np.mean(ratios**2))
    assert 0 < tally.beyond_five_sigma == np.mean(np.abs(ratios).max(axis=1) > 5)
    assert tally.trusted == pytest.approx(np.mean(trusted))
    assert tally.convergence.percentile(50) == pytest.approx(np.median(converged), rel=0.002)
    assert tally.convergence.percentile(100) == np.inf
    for percent in (50, 95, 99):
        expected = np.percentile(steady[:, ::2], percent, method="inverted_cdf")
        assert tally.errors.percentile(percent) == pytest.approx(expected, rel=0.002)
    np.testing.assert_allclose(tally.curve(50), np.median(errors, axis=0)[::2], rtol=0.03)


@pytest.mark.parametrize("stretch", [2**16, 7])
def test_errors_by_axis_and_misleading_rows_are_those_of_the_runs(monkeypatch, stretch):
    """A lone tracker, and a gyro that is believed though it errs while the tracker is silent."""
    monkeypatch.setattr(flying, "STRETCH", stretch)
    spells = [{"start": 40, "duration": 8}, {"start": 120, "duration": 11}]
    faults = [{"kind": "silent", "sensor": "star", **spell} for spell in spells]
    faults += [
        {"kind": "drift", "sensor": "gyro", "size": "0.5 deg/s", **spell} for spell in spells
    ]
    scenario = {"duration": 200, "tracker": {"star": {}}, "fault": faults}
    errors, times, longest = [], [], []
    for seed in range(4):
        flight = simulate(scenario, seed)
        result = estimate_log(flight.log, settings=flight.settings)
        error = attitude_error(result.quaternion, flight.log.series["true_q"]).body
        wrong = (np.abs(error) > 5 * result.sigma) & (np.abs(error) > np.radians(1))
        rows = wrong.any(axis=1) & np.isin(result.mode, [Mode.TRACKING, Mode.COASTING])
        errors.append(error[200:])
        times.append(rows.sum() / 2)
        longest.append(max(len(list(run)) for bad, run in groupby(rows) if bad) / 2)
    steady, boresight = np.vstack(errors), np.array([0.6, 0, 0.8])

    design = {"runs": 4, "boresight": [3, 0, 4], "filters": ["qkf", "hqf"]}
    row, without_sigma = map(summary_row, run_campaign({**scenario, "campaign": design}, workers=1))
    parts = [*steady.T, np.linalg.norm(np.cross(steady, boresight), axis=1), steady @ boresight]
    found = [row[f"rms_{axis}"] for axis in ("x", "y", "z", "pointing", "roll")]
    assert found == pytest.approx(np.sqrt(np.mean(np.square(parts), axis=1)), rel=1e-5)
    assert row["misleading"] == pytest.approx(np.mean(times) * 2 / 401)
    assert (row["misleading_time"], row["misleading_spell"]) == (max(times), max(longest))
    assert max(times) > max(longest) > 3.5
    assert (row["misleading_runs"], row["misleading_seed"]) == (4, np.argmax(times))
    assert without_sigma["misleading"] is without_sigma["misleading_runs"] is None


@pytest.mark.parametrize(
    ("stored", "has_new_figures"),
    [("../release/v1/stored/sweep_journal.jsonl", False), ("journal_v2.jsonl", True)],
)
def test_a_journal_of_each_version_is_resumed(tmp_path, flown, stored, has_new_figures):
    campaign = load_campaign(HERE / "../release/v1/stored/sweep.toml", {"campaign.runs": 3})
    header, _, runs = (HERE / stored).read_text().partition("\n")
    journal = tmp_path / "journal.jsonl"
    journal.write_text(
        json.dumps(json.loads(header) | {"campaign": campaign.fingerprint}) + "\n" + runs
    )
    first = summary(campaign, journal=journal)
    assert summary(campaign, journal=journal) == first
    assert flown == [7, 7]
    assert json.loads(journal.read_text().partition("\n")[0])["version"] == 2
    figures = first[0][0]
    assert (figures["rms_x"] is not None) == (figures["misleading"] is not None) == has_new_figures


def test_new_keys_leave_the_fingerprint_of_a_released_scenario_alone(monkeypatch):
    stored = HERE / "../release/v1/stored"
    monkeypatch.setattr(design_module, "software", lambda: "attiq 0.1.0, numerics 1")
    header = json.loads((stored / "sweep_journal.jsonl").read_text().partition("\n")[0])
    assert load_campaign(stored / "sweep.toml").fingerprint == header["campaign"]
    changes = {"tracker.star.mounting_sigma": 1e-3}
    assert load_campaign(stored / "sweep.toml", changes).fingerprint != header["campaign"]


def test_a_sweep_is_every_combination_and_reaches_lists_and_settings():
    sweep = {"fault": {"1": {"start": [50, 100, 150]}}, "settings.vector.v.gate": [3, 4]}
    faulty = {**SCENARIO, "fault": [{"kind": "upset"}], "campaign": {"sweep": sweep}}
    points = load_campaign(faulty).points
    found = [(p.scenario.fault[0].start, p.setups[0].core.vector[0].sensor.gate) for p in points]
    assert found == [(start, gate) for start in (50, 100, 150) for gate in (3, 4)]


def test_restarts_are_counted_once_each():
    scenario = {"duration": 300, "vector": {"v": {"interval": 0.1}}, "campaign": {"runs": 3}}
    upset = {**scenario, "fault": [{"kind": "upset", "start": 100}]}
    assert [run_campaign(s, workers=1)[0].restarts for s in (scenario, upset)] == [0, 3]


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"run": 5}, "did you mean 'runs'"),
        ({"runs": 0}, "whole number from 1"),
        ({"filters": ["qkg"]}, "did you mean 'qkf'"),
        ({"filters": []}, "list of filters"),
        ({"sweep": {"gyro.bias": 1}}, "list of the values"),
        ({"sweep": {"gyro.bais": [1]}}, "did you mean 'bias'"),
        ({"sweep": {"gyro.bias": [1, -1]}}, "gyro.bias must be a number from 0"),
        ({"sweep": {"duration.x": [1]}}, "cannot set duration.x"),
        ({"sweep": {"vector.w.sigma": [1]}}, "no such sensor"),
        ({"sweep": {"campaign.runs": [1]}}, "own keys"),
        ({"sweep": {"gyro.bias": [0] * 40, "duration": [1] * 40}}, "1,600 points"),
    ],
)
def test_a_mistake_is_named_before_anything_is_flown(design, message):
    with pytest.raises(InputError, match=message):
        load_campaign({**SCENARIO, "campaign": design})


def test_processes_give_the_same_results():
    assert summary(workers=2) == summary()


def local_cluster(count):
    """Its workers are threads, but tasks and results cross a socket all the same."""
    on_loopback = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(
        n_workers=count, threads_per_worker=1, processes=False, **on_loopback
    )


def test_dask_gives_the_same_results_with_any_number_of_workers():
    with local_cluster(1) as cluster:
        for count in (1, 3):
            cluster.scale(count)
            cluster.wait_for_workers(count)
            assert summary(workers=None, scheduler=cluster.scheduler_address) == summary()


def test_a_scheduler_that_does_not_answer_is_reported(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            run_campaign(CAMPAIGN, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_cluster_without_workers_is_reported(monkeypatch):
    monkeypatch.setattr(workers, "WORKER_SECONDS", 0.2)
    with (
        local_cluster(0) as cluster,
        pytest.raises(AttiqError, match=r"cluster at .* failed"),
    ):
        run_campaign(CAMPAIGN, scheduler=cluster.scheduler_address)


@pytest.mark.parametrize(
    ("damage", "kept"),
    [
        (lambda lines: lines, 12),
        (lambda lines: [*lines[:6], lines[6][:-1]], 5),
        (lambda lines: [*lines[:4], lines[4].replace(b'"rms":0', b'"rms":1'), *lines[5:]], 3),
        (lambda lines: [*lines[:3], *lines[2:]], 2),
        (lambda lines: [], 0),
    ],
)
def test_only_what_the_journal_lacks_is_flown_again(tmp_path, flown, damage, kept):
    journal = tmp_path / "journal.jsonl"
    expected, whole = summary(journal=journal), journal.read_bytes()
    journal.write_bytes(b"".join(damage(whole.splitlines(keepends=True))))
    flown.clear()
    assert summary(journal=journal) == expected
    assert (len(flown), journal.read_bytes()) == (12 - kept, whole)


def test_more_runs_extend_a_journal_and_fewer_leave_it_whole(tmp_path, flown):
    for runs in (4, 2, 6):
        found = summary(load_campaign(CAMPAIGN, {"campaign.runs": runs}), journal=tmp_path / "j")
    assert flown == sorted([*range(6)] * 2)
    assert found == summary()


def test_memory_does_not_grow_with_the_runs(monkeypatch, tmp_path):
    def watch(seed, tally, outcome):
        if seed in (49, 249):
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])

    held, short = [], {**SCENARIO, "duration": 5, "campaign": {"runs": 250}}
    monkeypatch.setattr(running, "ROWS_PER_TASK", 10_000)
    tracemalloc.start()
    try:
        run_campaign(short, workers=1, journal=tmp_path / "journal", watcher=watch)
    finally:
        tracemalloc.stop()
    # A run's outcome takes 8 kB. The histograms are still filling, toward their fixed size.
    assert (held[1] - held[0]) / 200 < 1000


def test_the_command_reports_and_its_worst_run_replays(cli, scenario_file):
    finished = cli(
        "campaign", scenario_file, "--workers", 1, "--filter", "qkf", "--set", "motion.kind=sway"
    )
    assert finished.status == 0
    folder = Path("my case-campaign")
    runs = list(csv.DictReader((folder / "runs.csv").read_text().splitlines()))
    cases = list(csv.DictReader((folder / "summary.csv").read_text().splitlines()))
    assert (len(runs), [case["vector.v.sigma"] for case in cases]) == (12, ["0.1 deg", "3 deg"])
    assert float(cases[1]["rms"]) > 10 * float(cases[0]["rms"])
    assert "vector.v.sigma" in (folder / "report.html").read_text("utf-8")

    simulate_it, run_it = (
        shlex.split(x)[1:] for x in finished.out.splitlines() if x.startswith("  attiq")
    )
    assert cli(*simulate_it).status == cli(*run_it, "-o", "out.csv").status == 0
    truth = np.genfromtxt("worst.csv", delimiter=",")[201:, -4:]
    estimate = np.genfromtxt("out.csv", delimiter=",")[201:, 1:5].astype(np.float32)
    replayed = np.sqrt(np.mean(attitude_error(estimate, truth).total ** 2))
    assert replayed == pytest.approx(max(float(run["rms"]) for run in runs), rel=1e-9)


def test_another_scenarios_runs_are_neither_used_nor_lost(cli, scenario_file):
    command = ("campaign", scenario_file, "-o", "out", "--workers", 1, "--runs", 1)
    assert cli(*command).status == 0
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    refused = cli(*command, "--set", "duration=100")
    assert (refused.status, "--fresh" in refused.err) == (2, True)
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before
    assert cli(*command, "--set", "duration=100", "--fresh").status == 0


def test_an_error_that_ctrl_c_causes_is_still_an_interrupt(cli, scenario_file, monkeypatch):
    def interrupted(*_):
        try:
            raise KeyboardInterrupt
        finally:
            threading.RLock().release()

    monkeypatch.setattr("attiq.sim.campaign.running.on_this_machine", interrupted)
    finished = cli("campaign", scenario_file, "-o", "out", "--workers", "1")
    assert (finished.status, "stopped after 0" in finished.err) == (130, True)


def test_ctrl_c_stops_it_cleanly_and_it_goes_on_from_there(cli, scenario_file):
    arguments = ["campaign", scenario_file, "-o", "out", "--filter", "qkf"]
    # A test run in the background inherits an ignored SIGINT.
    start = "import signal as s; s.signal(s.SIGINT, s.default_int_handler)\n"
    start += "from attiq.cli.main import main; main()"
    command = [sys.executable, "-c", start, *arguments, "--runs", "100000", "--workers", "2"]
    journal = Path("out/journal.jsonl")
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        while process.poll() is None and not (journal.exists() and journal.stat().st_size > 1e4):
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        message = process.communicate()[1]
    assert (process.returncode, "Traceback" in message) == (130, False), message
    assert "the same command goes on" in message

    runs = len(journal.read_bytes().splitlines()) // 2 + 2
    assert cli(*arguments, "--runs", runs, "--workers", 1).status == 0
    assert cli(*arguments, "--runs", runs, "--workers", 1, "-o", "unbroken").status == 0
    for name in ("runs.csv", "summary.csv"):
        assert Path("out", name).read_bytes() == Path("unbroken", name).read_bytes()


@pytest.mark.parametrize(
    "path", sorted(HERE.parents[1].glob("examples/scenarios/*.toml")), ids=lambda path: path.stem
)
def test_the_examples_fly(path):
    tallies = run_campaign(load_campaign(path, {"campaign.runs": 1}), workers=1)
    assert min(tally.rms for tally in tallies) < np.radians(1)


def test_a_filter_that_cannot_learn_flies_uncalibrated_sensors_beside_qkf():
    path = HERE.parents[1] / "examples/scenarios/standard_field_sun_tumble.toml"
    changes = {"duration": 1500, "campaign.runs": 1, "campaign.filters": ["qkf", "mekf"]}
    qkf, mekf = run_campaign(load_campaign(path, changes), workers=1)
    assert qkf.rms < np.radians(0.5) < np.radians(1.5) < mekf.rms

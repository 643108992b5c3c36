"""The fault matrix as an instrument. How well the monitor does in it is not tested here."""

import csv
import math
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from scipy.spatial.transform import Rotation

from attiq import Flag, InputError, Mode, Status, estimate_log
from attiq.analysis.score import attitude_error
from attiq.core.codes import Use
from attiq.core.result import Health, Result, SensorReports
from attiq.settings import load_settings
from attiq.sim import flight as flying
from attiq.sim import simulate
from attiq.sim.campaign import FaultCell, load_campaign, run_campaign, run_fault_matrix
from attiq.sim.campaign.matrix import running, tables
from attiq.sim.campaign.matrix.cell import worst_run
from attiq.sim.campaign.matrix.outcome import judge
from attiq.sim.campaign.matrix.strikes import Strike, strikes
from attiq.sim.campaign.matrix.trace import trace_of
from attiq.sim.campaign.matrix.usage import dropped
from attiq.sim.tuning import suited

SENSORS = {"gyro": {"interval": 1}, "vector": {"mag": {}}, "tracker": {"a": {}, "b": {}}}
SCENARIO = {"duration": 1000, **SENSORS}
SMALL = {"duration": 200, **SENSORS, "campaign": {"runs": 2, "fault_kinds": ["jump"]}}
JUMP = Strike("a", "jump", 400, 300, ("a",))
FLIGHT = simulate(SCENARIO)


def made_up(flight=FLIGHT, *, wrong=(), sigma=0.01, untrusted=(), flags=(), uses=None, **statuses):
    """A perfect run, but for spans of time: (start, end), and the degrees, flag, status or use."""
    count = len(flight.seconds)

    def over_time(usual, spans):
        values = np.full(count, usual)
        for start, end, value in spans:
            values[(flight.seconds >= start) & (flight.seconds < end)] = value
        return values

    turn = Rotation.from_rotvec(np.outer(over_time(0.0, wrong), [1, 0, 0]), degrees=True)
    nothing = np.zeros(count)
    reports = {
        name: SensorReports(*[nothing] * 3, over_time(0, statuses.get(name, ())), nothing, nothing)
        for name in (*flight.scenario.vector, *flight.scenario.tracker)
    }
    result = Result(
        flight.log.time,
        (Rotation.from_quat(flight.log.series["true_q"]) * turn).as_quat(),
        np.zeros((count, 3)),
        np.full((count, 3), math.radians(sigma)),
        over_time(Mode.TRACKING, [(*span, Mode.ACQUIRING) for span in untrusted]),
        over_time(0, flags),
        sensors=reports,
        health={
            name: Health(over_time(Use.USED, spans), *[nothing] * 3)
            for name, spans in (uses or {}).items()
        },
    )
    return trace_of(flight, result)


def test_a_frozen_gyro_counts_as_dropped_with_details_and_without():
    fault = {"kind": "frozen", "sensor": "gyro", "start": 400, "duration": 300}
    flight = simulate(SCENARIO | {"fault": [fault]})
    for details in (True, False):
        result = estimate_log(flight.log, settings=flight.settings, details=details)
        trace = trace_of(flight, result)
        assert dropped(trace, 400, 700) == {"gyro": 300}
        assert dropped(trace, 0, 400) == dropped(trace, 700, 1000) == {}


def refused(start=400, end=700, status=Status.OUTLIER):
    return [(start, end, status)]


def test_a_run_that_drops_the_faulty_sensor_and_takes_it_back_passes():
    run = judge(made_up(a=refused(400, 730)), JUMP, made_up())
    assert run.failures == []
    assert (run.samples, run.settled, run.trusted, run.restarts) == (300, True, 1, 0)
    assert (run.readmitted, run.readmission) == (True, 30)


@pytest.mark.parametrize(
    ("how", "seconds"),
    [
        ({"wrong": [(400, 411, 2)]}, 11),
        ({"wrong": [(100, 106, 2), (900, 906, 2)]}, 12),
        ({"wrong": [(400, 410, 2)]}, 10),
        ({"wrong": [(400, 500, 0.9)]}, 0),
        ({"wrong": [(400, 500, 2)], "sigma": 0.5}, 0),
        ({"wrong": [(400, 500, 90)], "untrusted": [(403, 500)]}, 3),
        ({"wrong": [(400, 500, 90)], "sigma": math.nan}, None),
    ],
)
def test_misleading_time_is_summed_over_the_flight(how, seconds):
    run = judge(made_up(**how), JUMP)
    assert run.misleading_time == seconds
    assert run.failures == ["misleading"] * (seconds in (11, 12))


@pytest.mark.parametrize(
    ("how", "dropped"),
    [
        ({"b": refused()}, {"b": 300}),
        ({"mag": refused(400, 520, Status.FROZEN)}, {"mag": 120}),
        ({"flags": [(400, 700, Flag.GYRO_REFUSED)]}, {"gyro": 300}),
        ({"b": refused(), "a": refused(400, 640)}, {"b": 60}),
        ({"b": refused(), "a": refused()}, {}),
        ({"b": refused(400, 420)}, {}),
        ({"b": refused(100, 400)}, {}),
        ({"mag": refused(status=Status.ECLIPSED)}, {}),
    ],
)
def test_a_healthy_sensor_counts_as_dropped_only_in_favour_of_the_faulty_one(how, dropped):
    run = judge(made_up(**how), JUMP)
    assert run.dropped == dropped
    assert run.failures == ["dropped"] * bool(dropped)


def test_a_slow_sensor_is_seen_to_be_dropped():
    flight = simulate(SCENARIO | {"vector": {"mag": {"interval": 30}}})
    assert judge(made_up(flight, mag=refused()), JUMP).dropped == {"mag": 300}


def planned(scenario, **design):
    campaign = load_campaign(scenario | {"campaign": design})
    return {(s.sensor, s.kind): s for s in strikes(campaign.points[0].scenario, campaign.design)}


def test_who_is_suspect_when_the_position_the_gyro_or_nothing_fails():
    every = planned(SCENARIO, fault_from=0.4)
    assert judge(made_up(mag=refused()), every["pos", "jump"]).dropped == {}
    assert judge(made_up(a=refused()), every["pos", "jump"]).dropped == {"a": 300}
    assert judge(made_up(a=refused()), every["gyro", "jump"]).dropped == {"a": 300}
    no_gyro = made_up(a=refused(), flags=[(400, 700, Flag.GYRO_REFUSED)])
    assert judge(no_gyro, every["gyro", "jump"]).dropped == {}
    assert list(judge(made_up(b=refused(50, 200)), every[None, "none"]).dropped) == ["b"]


@pytest.mark.parametrize(
    ("kind", "degrees", "fails"),
    [("jump", 0.79, False), ("jump", 0.81, True), ("creep", 0.9, False)],
)
def test_an_abrupt_faults_error_is_held_against_silence(kind, degrees, fails):
    silent = made_up(wrong=[(400, 700, 0.3), (700, 1000, 50)])
    run = judge(made_up(wrong=[(400, 700, degrees)]), replace(JUMP, kind=kind), silent)
    assert math.degrees(run.rms) == pytest.approx(degrees)
    assert run.failures == ["error"] * fails


def test_a_few_lucky_samples_are_no_readmission():
    run = judge(made_up(a=refused(400, 800) + refused(805, 2000)), JUMP)
    assert (run.readmitted, run.readmission, run.failures) == (False, None, ["not_readmitted"])


def blind(start, duration):
    fault = {"kind": "silent", "sensor": "a", "start": start, "duration": duration}
    return simulate(SCENARIO | {"fault": [fault]})


def test_time_without_samples_is_held_against_nobody():
    assert judge(made_up(blind(705, 200), a=refused(400, 910)), JUMP).readmission == 10
    run = judge(made_up(blind(720, 300), a=refused(400, 2000)), JUMP)
    assert (run.readmitted, run.failures) == (None, [])


def test_restarts_and_trust():
    flags = [(time, time + 1, Flag.RESTARTED) for time in (390, 800)]
    run = judge(made_up(flags=flags, untrusted=[(390, 475)]), JUMP)
    assert (run.restarts, run.settled, run.trusted) == (2, False, 0.75)


def test_a_cell_shows_its_worst_seed_and_a_fault_that_found_no_sample():
    traces = [made_up(wrong=[(400, 440, 2)]), made_up(b=refused()), made_up(blind(300, 500))]
    bad = FaultCell("qkf", {}, JUMP, {7 + i: judge(each, JUMP) for i, each in enumerate(traces)})
    good = FaultCell("qkf", {}, replace(JUMP, kind="wild"), {7: judge(made_up(), JUMP)})
    table = tables.overview([good, bad])
    assert [table.header, *table.rows] == [["sensor", "wild", "jump"], ["a", "0", "40MD*"]]
    assert worst_run([good, bad]) == (bad, 7)
    assert (bad.failed_runs, bad.void_runs, bad.dropped_time) == (2, 1, 300)


def test_every_sensor_gets_every_kind_that_applies():
    kinds = ["silent", "frozen", "stuck", "jump", "creep", "late", "wild", "intermittent"]
    sensors = ["gyro", "mag", "a", "b", "pos"]
    assert list(planned(SCENARIO))[1:] == [(sensor, kind) for sensor in sensors for kind in kinds]
    assert ("pos", "jump") not in planned(SCENARIO | {"references": "vectors"})
    flips = [sensor for sensor, kind in planned(SCENARIO, fault_kinds=["flip"]) if kind == "flip"]
    assert flips == ["a", "b"]


NO_GYRO = {
    "duration": 1000,
    "body": {"inertia": np.eye(3)},
    "motion": {"kind": "inertial"},
    "gyro": {"enabled": False, "interval": 1},
    "tracker": {"a": {}},
}


def test_the_wheels_are_struck_and_a_missing_gyro_is_not():
    every, flight = planned(NO_GYRO, fault_from=0.4), simulate(NO_GYRO)
    assert list(dict.fromkeys(sensor for sensor, _ in every)) == [None, "a", "pos", "wheels"]
    judged = made_up(flight, uses={"wheels": refused(400, 720, Use.DROPPED)})
    assert judge(judged, every["wheels", "jump"]).readmission == 20
    assert judge(judged, every["a", "jump"]).dropped == {"wheels": 300}
    unjudged = made_up(flight, flags=[(800, 801, Flag.RESTARTED)])
    for sensor in ("wheels", "pos"):
        run = judge(unjudged, every[sensor, "jump"])
        assert (run.samples, run.readmitted, run.restarts, run.failures) == (300, None, 1, [])


def test_each_run_is_the_one_that_would_be_flown_alone(monkeypatch):
    """Though they share a tumbling body's motion, and come in chunks."""
    monkeypatch.setattr(flying, "STRETCH", 70)
    own = {"kind": "wild", "sensor": "mag", "fraction": 0.1}
    body = {"inertia": np.diag([0.09, 0.12, 0.05]).tolist()}
    design = {"runs": 1, "first_seed": 3, "fault_kinds": ["late"], "filters": ["qkf", "hqf"]}
    scenario = SMALL | {"body": body, "fault": [own], "campaign": design}
    cells = run_fault_matrix(scenario, workers=1)
    assert len(cells) == 2 * 11
    for cell in cells:
        flight = simulate(scenario | {"fault": [own, *cell.strike.faults]}, 3)
        settings = suited(load_settings(flight.settings), cell.filter)
        result = estimate_log(flight.log, settings=settings, filter=cell.filter)
        error = attitude_error(result.quaternion, flight.log.series["true_q"]).total[100:140]
        assert cell.rms == pytest.approx(np.sqrt(np.mean(error**2)), rel=1e-5)
    for silent, late in zip(cells[1:11:2], cells[2:11:2], strict=True):
        assert late.runs[3].rms_limit == pytest.approx(2 * silent.rms + math.radians(0.2))


def test_it_resumes_from_its_own_journal_only(tmp_path, monkeypatch):
    journal, unbroken = tmp_path / "journal.jsonl", run_fault_matrix(SMALL, workers=1)
    run_fault_matrix(load_campaign(SMALL, {"campaign.runs": 1}), workers=1, journal=journal)
    seeds, fly = [], running.fly_faults
    monkeypatch.setattr(running, "fly_faults", lambda *args: seeds.append(args[2]) or fly(*args))
    assert run_fault_matrix(SMALL, workers=1, journal=journal) == unbroken
    assert seeds == [1]
    with pytest.raises(InputError, match="--fresh"):
        run_campaign(SMALL, workers=1, journal=journal)


@pytest.fixture
def scenario_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own = {"kind": "wild", "sensor": "mag", "fraction": 0.1}
    Path("my case.toml").write_text(tomli_w.dumps(SMALL | {"fault": [own]}))
    return "my case.toml"


def test_the_command_reports_and_its_worst_run_replays(cli, scenario_file):
    sweep = 'campaign.sweep={"tracker.a.sigma" = [2e-4, 3e-4]}'
    finished = cli("campaign", scenario_file, "--faults", "--workers", 1, "--set", sweep)
    assert finished.status == 0
    assert "qkf, 0.0003: pos" in finished.out
    folder = Path("my case-faults")
    runs = list(csv.DictReader((folder / "runs.csv").read_text().splitlines()))
    cells = list(csv.DictReader((folder / "summary.csv").read_text().splitlines()))
    assert (len(runs), len(cells)) == (44, 22)
    assert "Time until the sensor was used again" in (folder / "report.html").read_text("utf-8")

    simulate_it, run_it = (
        shlex.split(x)[1:] for x in finished.out.splitlines() if x.startswith("  attiq")
    )
    assert cli(*simulate_it).status == cli(*run_it, "-o", "out.csv").status == 0
    truth = np.genfromtxt("worst.csv", delimiter=",")[101:141, -4:]
    estimate = np.genfromtxt("out.csv", delimiter=",")[101:141, 1:5].astype(np.float32)
    replayed = np.sqrt(np.mean(attitude_error(estimate, truth).total ** 2))
    name = "seed {seed} (qkf, {sigma}; {sensor} {kind})"
    (worst,) = (r for r in runs if name.format(**r, sigma=r["tracker.a.sigma"]) in finished.out)
    assert replayed == pytest.approx(float(worst["rms"]), rel=1e-5)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ("fault_from=0.8", "fault_from (0.8) must be less than campaign.fault_until (0.7)"),
        ("fault_until=600", "campaign.fault_until must be a number from 0 to 1"),
        ("fault_until=0.501", "shorter than two gyro samples"),
        ("fault_kinds=frozn", "frozen"),
        ("fault_kinds=upset", "campaign.fault_kinds must be"),
        ("fault_kinds=[]", "must be a list of kinds of fault"),
    ],
)
def test_a_bad_design_is_named_and_nothing_is_written(cli, scenario_file, change, complaint):
    finished = cli("campaign", scenario_file, "--faults", "--set", f"campaign.{change}")
    assert finished.status == 2
    assert complaint in " ".join(finished.err.split())
    assert not Path("my case-faults").exists()


def test_a_kind_that_strikes_nothing_is_refused():
    with pytest.raises(InputError, match="flip strikes no sensor"):
        run_fault_matrix({"vector": {"mag": {}}, "campaign": {"fault_kinds": ["flip"]}})

import base64
import html
import json
import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from attiq import InputError, Log
from attiq.analysis.report import write_report
from attiq.analysis.report.events import joined, spans
from attiq.analysis.report.settings import settings_text
from attiq.core.codes import FilterKind, Flag, Mode, Status
from attiq.engines import Wanted, make_engine
from attiq.logs import write_log
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate
from support.browser import ask

SENSORS = {"vector": {"mag": {}, "any": {}}, "tracker": {"star": {"delay": 0.2}}}
FAULTS = [
    {"kind": "wild", "sensor": "mag", "start": 100, "duration": 1},
    {"kind": "upset", "start": 200},
]


def estimated(log, settings=None, **choices):
    setup = plan(log.widths, load_settings(settings), **choices)
    return log, make_engine("c", setup).process(log, Wanted(details=True)), setup


def written(folder, log, result, setup):
    write_report(folder / "report.html", log, result, setup)
    return (folder / "report.html").read_text("utf-8")


def text_of(page):
    return html.unescape(re.sub("<(script|style).*?</\\1>", "", page, flags=re.DOTALL))


def traces(page, section, name):
    """The x and y of each trace of that name."""
    body = page.partition(f"<h2>{section}</h2>")[2].partition("</section>")[0]
    figures = map(json.loads, re.findall('<script type="application/json">(.*?)</script>', body))
    return [
        [np.frombuffer(base64.b64decode(trace[k]["bdata"]), trace[k]["dtype"]) for k in "xy"]
        for figure in figures
        for trace in figure["data"]
        if trace["name"] == name
    ]


@pytest.fixture(scope="module")
def flight():
    return simulate({"duration": 300, **SENSORS, "fault": FAULTS})


@pytest.fixture
def report(cli, tmp_path, flight):
    write_log(tmp_path / "flight.csv", [flight.log])
    (tmp_path / "flight.toml").write_text(load_settings(flight.settings).to_toml())
    options = ("--settings", tmp_path / "flight.toml", "--report", tmp_path / "report.html")
    assert cli("run", tmp_path / "flight.csv", *options).status == 0
    return tmp_path / "report.html"


def test_the_report_tells_what_happened(report):
    page = report.read_text("utf-8")
    assert re.findall("<h2>(.*?)</h2>", text_of(page)) == [
        *("Timeline", "Error", "Attitude", "Gyro bias", "Innovations", "Faults"),
        *("How the log was read", "Settings"),
    ]
    assert re.search(r"start afresh at 2\d\d s", text_of(page))
    assert "gyro_x, gyro_y, gyro_z" in page
    assert "delay = 0.2\n" in page
    assert traces(page, "Timeline", "outlier")[1][0][0] == 100
    ((seconds, error),) = traces(page, "Error", "error")
    assert error[seconds == 201] == pytest.approx(120, abs=0.1)
    assert error[seconds == 199] < 0.03


def test_in_a_browser_every_plot_draws_and_they_zoom_as_one(report):
    lines, requests, home, zoomed, reset = ask(
        report,
        """const view = () => plots.map((plot) => [plot.layout.xaxis, plot.layout.yaxis]
             .map((axis) => [...axis.range]));
           const lines = plots.map((plot) => plot.querySelectorAll(".js-line").length);
           const home = view();
           await Plotly.relayout(plots[2], {"xaxis.range[0]": 120, "xaxis.range[1]": 180});
           await pause();
           const zoomed = view();
           plots[1].querySelector("[data-title='Reset axes']").click();
           await pause();
           const requests = performance.getEntriesByType("resource").length;
           return [lines, requests, home, zoomed, view()];""",
    )
    assert len(lines) == 7
    assert min(lines) >= 3
    assert requests == 0
    assert [x for x, _ in zoomed] == [[120, 180]] * 7
    assert 10 ** zoomed[1][1][1] < 0.1 < 100 < 10 ** home[1][1][1]
    np.testing.assert_allclose(reset, home, atol=0.05)


def test_a_million_samples_of_eight_sensors_fit_in_10_mb_with_their_spikes(tmp_path):
    every = {"interval": 0.5}
    sensors = {"vector": dict.fromkeys("abcdef", every), "tracker": dict.fromkeys("gh", every)}
    flight = simulate({"duration": 500, **sensors})
    log, result, setup = estimated(flight.log, flight.settings)
    rows = np.resize(np.arange(500, len(log)), 1_000_000)
    log, result = replace(log[rows], time=np.arange(len(rows)) * 10**7), result[rows]
    random = np.random.default_rng(0)
    for reports in result.sensors.values():
        reports.accepted[:] = np.arange(len(rows)) + 1
        reports.status[random.random(len(rows)) < 0.05] = Status.OUTLIER
    result.flags[random.random(len(rows)) < 0.05] = Flag.OUTLIER | Flag.CLOCK
    result.quaternion[654_321] = result.quaternion[654_321 + 100]
    result.mode[123_456] = Mode.LOST
    result.sensors["c"].innovation[777_777, 1] = -1

    page = written(tmp_path, log, result, setup)
    assert len(page.encode()) < 10_000_000
    ((seconds, error),) = traces(page, "Error", "error")
    assert (seconds[error.argmax()], error.max()) == pytest.approx((6543.21, 50), rel=1e-2)
    assert traces(page, "Timeline", "lost")[0][0][:2] == pytest.approx([1234.56, 1234.57])
    seconds, innovation = traces(page, "Innovations", "y")[2]
    assert (seconds[innovation.argmin()], innovation.min()) == pytest.approx((7777.77, -57.29578))


@pytest.mark.parametrize("name", [kind.label for kind in FilterKind])
def test_a_filter_is_shown_with_only_what_it_estimates(tmp_path, name):
    flight = simulate({"duration": 60, "vector": {"any": {}}})
    log, result, setup = estimated(flight.log, flight.settings, filter=name)
    page = written(tmp_path, log, result, setup)
    assert bool(traces(page, "Error", "±3σ")) == setup.filter.has_covariance
    assert bool(traces(page, "Gyro bias", "x")) == setup.filter.estimates_bias
    assert not re.search(r"\bnan\b", text_of(page))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [1, 2, 40])
@pytest.mark.parametrize("kept", [("gyro",), ("star_q",), ("gyro", "any", "any_ref", "true_q")])
def test_a_scant_log_still_has_a_report(tmp_path, flight, rows, kept):
    log = Log(flight.log.time, {name: flight.log.series[name] for name in kept})[:rows]
    page = text_of(written(tmp_path, *estimated(log)))
    assert f"{rows} row" in page
    assert ("<h2>Error</h2>" in page) == ("true_q" in kept)
    assert not re.search(r"\bnan\b", page)


def test_a_jump_of_the_clock_does_not_flatten_the_time_axis(tmp_path):
    steps = [{"kind": "clock_step", "start": t, "size": size} for t, size in ((20, 2e8), (40, -15))]
    flight = simulate({"duration": 60, "tracker": {"star": {}}, "fault": steps})
    page = written(tmp_path, *estimated(flight.log, flight.settings))
    ((seconds, _),) = traces(page, "Attitude", "w")
    assert (np.diff(seconds) >= 0).all()
    assert 58 < seconds[-1] <= 60
    assert "leaves out 2 steps" in page


def test_wrong_noise_settings_are_pointed_out(tmp_path):
    flight = simulate({"duration": 600, "vector": {"any": {"sigma": 0.017}}})
    page = text_of(written(tmp_path, *estimated(flight.log, flight.settings)))
    assert "innovations of" not in page
    assert "Health:" not in page
    hopeful = load_settings(flight.settings).merged({"vector": {"any": {"sigma": 0.0105}}})
    page = text_of(written(tmp_path, *estimated(flight.log, hopeful)))
    assert re.search(r"any was down-weighted .* set sigma = 0\.01[678] under", page)
    adaptive = hopeful.merged({"filter": {"adaptive": True}})
    assert "innovations of any are 1." in written(tmp_path, *estimated(flight.log, adaptive))


@pytest.mark.parametrize("precision", ["f32", "f64"])
@pytest.mark.parametrize(
    "series", [{"sun.1 ü": 3, "sun.1 ü_ref": 3, "a_q": 4}, {"accel": 3, "mag": 3}]
)
def test_the_settings_shown_repeat_the_run(series, precision):
    given = {"gyro": {"mounting": [0, 1, 0, 0]}, "initial": {"quaternion": [1, 0, 0, 0]}}
    series = {"gyro": 3, **series}
    setup = plan(series, load_settings({**given, "columns": {"time": "t"}}), precision=precision)
    shown = load_settings(tomllib.loads(settings_text(setup)))
    assert plan(series, shown, precision=precision).blob == setup.blob
    assert shown.columns == {"time": "t"}
    assert shown.table("gyro")["range"] == 35
    assert "body" not in shown.tables
    assert ("gravity_time" in shown.table("ahrs")) == ("accel" in series)


def test_bars_end_at_gaps_and_join_across_their_shortest_gaps():
    seconds = np.array([0.0, 1, 2, 3, 4, 50, 51, 52, 53])
    found = spans(seconds, np.array([1, 0, 1, 1, 1, 1, 0, 0, 1], bool))
    assert found.tolist() == [[0, 1], [2, 4], [50, 51], [53, 53]]
    assert joined(found, 4).tolist() == found.tolist()
    assert joined(found, 2).tolist() == [[0, 4], [50, 53]]


def test_a_report_needs_details(tmp_path, flight):
    log, result, setup = estimated(flight.log)
    with pytest.raises(InputError, match="with details"):
        written(tmp_path, log, replace(result, rate=None), setup)


@pytest.mark.parametrize("target", ["missing/report.html", "flight.csv", "out.csv", "."])
def test_a_report_that_cannot_be_written_costs_nothing(cli, tmp_path, flight, target):
    write_log(tmp_path / "flight.csv", [flight.log])
    (tmp_path / "out.csv").write_text("kept")
    outputs = ("-o", tmp_path / "out.csv", "--report", tmp_path / target)
    finished = cli("run", tmp_path / "flight.csv", *outputs)
    assert finished.status == 2
    assert "cannot write" in finished.err
    assert (tmp_path / "out.csv").read_text() == "kept"

"""Frama-C's Eva on the exported flight build. docs/evidence.md says what this proves."""

import csv
import re

from attiq.export.amalgamation import amalgamate
from attiq.export.sources import PARTS
from bench._cost.toolchain import run
from support.needs import ROOT, program

STATES = 6
OPTIONS = (
    "-machdep=x86_32",
    "-warn-special-float=none",  # infinities and NaN are values, which the code must and does meet
    "-eva-min-loop-unroll=70",
    "-eva-split-return=0",
    "-eva-no-print",
    "-eva-no-show-progress",
)
# How many paths a function keeps apart. Those that return a status need to, so that Eva sees that
# a result is read only after success.
PATHS = {
    "analyse_estimator": 4,
    "triad_of": 4,
    "seed_from_direction": 8,
    "attiq_f32_find_dispute": 8,
    "is_admitted": 2,
    f"attiq_f32_start_{STATES}_body0_photodiodes0_study0": 3000,
}
# Their paths stay apart after they return, since each writes as many rows as it says there are.
OBSERVERS = ("observe_field", "observe_vector")
STATUS_PATHS = 20
TOO_COSTLY_TO_SPLIT = re.compile(r"record_|q_method|kf_start")
ASSUMED = {
    # Eva loses track of `turn` being read only if `is_needed`,
    "carry since;": "carry since; since.turn = quat_identity();",
    # and of a restored state being sound. This call is analysed as part of attiq_configure.
    "attiq_follow_settings(estimator, blocks);": "",
}
# Eva does not learn from a true comparison that its operand is no NaN.
FALSE_ALARMS = {("attiq_f32_sin_cos", "is_nan_or_infinite")}


def status_functions(folder):
    """By their link names, and without those that this build leaves out."""
    code = run(program("gcc"), "-E", "-P", "-U__GNUC__", folder / "attiq/attiq.c")
    names = re.findall(r"\battiq_status (\w+)\([^;{]*\{", code)
    return [name for name in names if not TOO_COSTLY_TO_SPLIT.search(name)]


def analysed(folder, source, header):
    """The unproved properties, by function and kind, and Eva's summary."""
    (folder / "attiq").mkdir()
    (folder / "attiq/attiq.h").write_text(header, encoding="utf-8")
    (folder / "attiq/attiq.c").write_text(source, encoding="utf-8")
    names = status_functions(folder)
    paths = dict.fromkeys([*names, *OBSERVERS], STATUS_PATHS) | PATHS
    summary = run(
        program("frama-c"),
        f"-cpp-extra-args=-U__GNUC__ -I{folder}",
        ROOT / "tools/eva.c",
        folder / "attiq/attiq.c",
        "-eva",
        *OPTIONS,
        "-eva-split-return-function=" + ",".join(f"{name}:full" for name in OBSERVERS),
        "-eva-slevel-function=" + ",".join(f"{name}:{most}" for name, most in paths.items()),
        "-then",
        f"-report-csv={folder / 'report.csv'}",
    )
    with (folder / "report.csv").open(encoding="utf-8") as report:
        rows = list(csv.DictReader(report, delimiter="\t"))
    unproved = [row for row in rows if row["status"] not in ("Valid", "Considered valid", "Dead")]
    return {(row["function"], row["property kind"]) for row in unproved}, summary


def test_eva_raises_no_alarm_but_the_known_false_one(tmp_path):
    files = amalgamate(PARTS, "f32", STATES)
    source = files["attiq.c"]
    for written, assumed in ASSUMED.items():
        source = source.replace(written, assumed)
    unproved, summary = analysed(tmp_path, source, files["attiq.h"])
    print(summary[summary.index("ANALYSIS SUMMARY") :])
    assert unproved == FALSE_ALARMS
    reached, total = re.search(r"(\d+) statements reached \(out of (\d+)\)", summary).groups()
    assert int(reached) > 0.98 * int(total) > 3000

"""`attiq export SETTINGS -o FILE`."""

import tomllib

import pytest
import tomli_w

from attiq.export.sources import flight_sources
from attiq.settings import load_settings
from attiq.setup import plan
from attiq.sim import simulate
from bench._cost.toolchain import INCLUDES, run
from support import host_c
from support.needs import ROOT, program

# Every key, at values that no short decimal holds.
FULL = """
[gyro]
angle_random_walk = [2.9123456789e-5, 3e-5, 1e-42]
rate_random_walk = 3.4e-8
bias_sigma = 1e-3
scale_sigma = 0.001
angle_noise = 1e-6
range = 4.36
max_acceleration = 0.3
increments = true
mounting = [0.1, 0.2, 0.3, 0.9273618495495703]
offset = [1e-3, -0.0, 123456.789]
[vector.mag]
matrix = [[1.01, 0.02, 0], [0.01, 0.99, 0], [0, 0.3333333333333333, 1]]
delay = -0.1
[vector.sun]
gate = 3.3
rank = "low"
enabled = false
[vector.horizon]
sigma = 0.007
[tracker.star]
sigma = [1e-4, 1e-4, 7e-4]
delay = 2.5
rank = "high"
mounting = [0, 0.6, 0, 0.8]
[initial]
quaternion = [0.6, 0, 0, 0.8]
sigma = 0.3
bias = [1e-3, 2e-3, -3e-3]
[filter]
gain = 0.07
adaptive = true
[estimator]
max_delay = 3.0
max_sigma = 0.05
coast_after = 7
covariance_interval = 0.2
"""

SAVE = """
#include <stdio.h>
#include "%s"
int main(void)
{
    uint8_t blob[ATTIQ_BLOB_CAPACITY];
    size_t length;
    attiq_estimator estimator;
    if (attiq_start(&estimator, &flight_settings) != ATTIQ_OK) { return 1; }
    %s
    if (attiq_save_settings(&flight_settings, blob, sizeof blob, &length) != ATTIQ_OK) { return 1; }
    return fwrite(blob, 1, length, stdout) != length;
}
"""


@pytest.fixture
def export(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_export(settings, *arguments):
        (tmp_path / "s.toml").write_text(settings, encoding="utf-8")
        return cli("export", "s.toml", *arguments)

    return run_export


def saved_by_c(folder, exported, statements="", bits=32, more_sources=()):
    flags = (*host_c.STRICT, *INCLUDES, f"-DATTIQ_PRECISION={bits}", "-O0")
    (folder / "main.c").write_text(SAVE % (exported, statements))
    library = host_c.compiled("gcc", [*flight_sources(), *more_sources], *flags)
    return host_c.output_of(host_c.linked("gcc", [folder / "main.c", *library], *flags))


@pytest.mark.parametrize(("bits", "exported"), [(32, "s.h"), (64, "s.h"), (32, "s.c")])
def test_the_compiled_initialiser_saves_to_the_very_same_blob(export, tmp_path, bits, exported):
    options = ["--precision", f"f{bits}", "--epoch", "2026-03-01T00:00:00.000000001"]
    assert export(FULL, "-o", exported, "-o", "s.bin", *options).status == 0
    slots = "if (FLIGHT_VECTOR_MAG != 1 || FLIGHT_VECTOR_SUN != 2 || FLIGHT_TRACKER_STAR) return 2;"
    assert saved_by_c(tmp_path, exported, slots, bits) == (tmp_path / "s.bin").read_bytes()


def test_settings_for_earth_bring_the_front_ends_too(export, tmp_path):
    settings = "[vector.accel]\n[vector.mag]\n[ahrs]\ndeclination = 0.1"
    assert export(settings, "-o", "s.h", "-o", "s.bin", "--frame", "ned").status == 0
    main = """if (flight_ahrs_settings.frame != ATTIQ_FRAME_NED) { return 2; }
        if (attiq_ahrs_check_settings(&flight_ahrs_settings) != ATTIQ_OK) { return 3; }"""
    saved = saved_by_c(tmp_path, "s.h", main, more_sources=sorted(ROOT.glob("csrc/ahrs/*.c")))
    expected = plan({"accel": 3, "mag": 3}, load_settings(tomllib.loads(settings)), frame="ned")
    assert (tmp_path / "s.bin").read_bytes() == expected.blob
    assert expected.blob.endswith(saved)


def test_the_blob_is_the_one_that_a_run_of_the_same_sensors_uses(export, tmp_path):
    flight = simulate({"duration": 2})
    assert export(tomli_w.dumps(flight.settings), "-o", "s.bin", "--filter", "hqf").status == 0
    expected = plan(flight.log.widths, load_settings(flight.settings), filter="hqf").blob
    assert (tmp_path / "s.bin").read_bytes() == expected


def test_a_header_compiles_as_cpp_and_only_in_its_own_precision(export):
    assert export(FULL, "-o", "s.h", "--name", "safe_mode").status == 0
    check = [program("g++"), "-std=c++20", *host_c.WARNINGS, *INCLUDES, "-fsyntax-only", "-xc++"]
    main = '#include "s.h"\nconst attiq_settings *p = &safe_mode_settings;'
    run(*check, "-I.", "-", stdin=main)
    with pytest.raises(RuntimeError, match="exported for 32-bit reals"):
        run(*check, "-I.", "-DATTIQ_PRECISION=64", "-", stdin=main)


def test_names_stay_text(export, tmp_path):
    names = ["a*/ oops /*", "b\n#error oops", "c??/", "d\\", "é\x1b[2J", "/*"]
    done = export(tomli_w.dumps({"vector": {name: {} for name in names}}), "-o", "s.h", "-o", "b")
    assert done.status == 0
    assert "\x1b" not in done.err
    assert (tmp_path / "s.h").read_bytes().isascii()
    assert saved_by_c(tmp_path, "s.h") == (tmp_path / "b").read_bytes()


@pytest.mark.parametrize(
    ("vectors", "options", "roles"),
    [
        ({"mag": {}}, [], "field"),
        ({"mag": {}, "sun": {}, "earth": {}}, [], "direction field sun"),
        ({"mag": {"role": "direction"}, "sun": {}}, [], "direction sun"),
        ({"mag": {}, "sun": {}}, ["--without", "environment"], "direction direction"),
        ({"accel": {}, "mag": {}}, [], "gravity compass"),
        ({"imu": {"role": "gravity"}, "mag": {}}, [], "gravity compass"),
        ({"accel": {}, "sun": {}}, [], "direction sun"),
    ],
)
def test_roles_follow_from_the_names(export, vectors, options, roles):
    done = export(tomli_w.dumps({"vector": vectors}), "-o", "s.bin", *options)
    shown = [line.split()[-1] for line in done.err.splitlines() if line.startswith("  vector")]
    assert shown == roles.split()
    assert ("has no role" in done.err) == bool({"field", "sun"} & set(shown))


@pytest.mark.parametrize(
    ("settings", "options", "complaint"),
    [
        ("", [], "say what to write"),
        ("[gyro]\nrnage = 1", ["-o", "old.h"], "range"),
        ("[vector.sun]\nsigma = -1", ["-o", "old.h"], "sigma"),
        ("[vector.a-b]\n[vector.a_b]", ["-o", "old.h"], "both become FLIGHT_VECTOR_A_B"),
        ("", ["-o", "old.h", "--name", "a;b"], "C identifier"),
        ("", ["-o", "old.h", "--name", "attiq"], "C identifier"),
        ("", ["-o", "old.h", "--filter", "mekf"], "not in this flight build"),
        ("", ["-o", "old.h", "--filter", "qkf", "--without", "qkf"], "use hqf"),
        ("", ["-o", "old.h", "--without", "qkf", "--without", "hqf"], "needs a filter"),
        ("", ["-o", "old.h", "--without", "enviroment"], "environment"),
        ("", ["-o", "old.h", "--precision", "f16"], "f16"),
        ("", ["-o", "old.h", "--epoch", "soon"], "--epoch"),
        ("[vector.m]\nrole='field'", ["-o", "old.h", "--without", "environment"], "environment"),
        ("", ["-o", "old.h", "-o", "s.toml"], "not settings"),
        ("", ["-o", "old.h", "-o", "nowhere/s.bin"], "folder does not exist"),
        ("", ["-o", "old.h", "--library", "attiq.c"], "takes a folder"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(export, tmp_path, settings, options, complaint):
    (tmp_path / "old.h").write_text("kept")
    done = export(settings, *options)
    assert (done.status, complaint in done.err) == (2, True), done.err
    assert (tmp_path / "old.h").read_text() == "kept"
    assert {path.name for path in tmp_path.iterdir()} == {"old.h", "s.toml"}

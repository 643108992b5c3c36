"""`attiq export --states`, and the capacities that Python, the C and the builds each state."""

import re

import pytest

from attiq.settings.blocks import CORE_STATES, FLIGHT_STATES, MAX_STATES
from bench._cost.toolchain import INCLUDES, run
from support.needs import ROOT, program

NOTHING_LEARNT = "[gyro]\nmatrix_sigma = 0"
FIFTEEN_STATES = "[gyro]\nmatrix_sigma = 0.01"


@pytest.fixture
def export(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_export(settings, *options):
        if settings is not None:
            (tmp_path / "s.toml").write_text(settings)
            options = ("s.toml", "-o", "s.h", *options)
        return cli("export", "--library", "lib", *options)

    return run_export


def capacity(headers, *flags):
    source = "".join(f'#include "{header}"\n' for header in headers) + "ATTIQ_MAX_STATES"
    return int(run(program("gcc"), "-E", "-P", "-I.", *flags, "-", stdin=source).split()[-1])


@pytest.mark.parametrize(
    ("settings", "options", "states"),
    [
        (None, [], FLIGHT_STATES),
        (None, ["--states", MAX_STATES], MAX_STATES),
        (NOTHING_LEARNT, [], CORE_STATES),
        (FIFTEEN_STATES, [], 15),
        (FIFTEEN_STATES, ["--states", 21], 21),
    ],
)
def test_the_build_holds_what_is_asked_or_else_what_is_needed(export, settings, options, states):
    assert export(settings, *options).status == 0
    assert capacity(["lib/attiq.h", "s.h"] if settings else ["lib/attiq.h"]) == states


@pytest.mark.parametrize(
    ("states", "complaint"),
    [
        (CORE_STATES - 1, "must be from 6 to 72"),
        (MAX_STATES + 1, "must be from 6 to 72"),
        (14, "need 15 states, and --states gives 14"),
    ],
)
def test_a_bad_number_is_named_and_nothing_is_written(export, tmp_path, states, complaint):
    done = export(FIFTEEN_STATES, "--states", states)
    assert (done.status, complaint in done.err) == (2, True), done.err
    assert [path.name for path in tmp_path.iterdir()] == ["s.toml"]


def test_settings_do_not_compile_with_a_build_that_is_too_small(export):
    assert export(FIFTEEN_STATES).status == export(None, "--states", 14).status == 0
    with pytest.raises(RuntimeError, match="need ATTIQ_MAX_STATES of 15: export with --states 15"):
        capacity(["lib/attiq.h", "s.h"])


def test_the_header_has_pythons_default_and_limits():
    assert capacity(["attiq/config.h"], *INCLUDES) == FLIGHT_STATES
    for limit, beyond in ((CORE_STATES, CORE_STATES - 1), (MAX_STATES, MAX_STATES + 1)):
        assert capacity(["attiq/config.h"], *INCLUDES, f"-DATTIQ_MAX_STATES={limit}") == limit
        with pytest.raises(RuntimeError, match=f"from {CORE_STATES} to {MAX_STATES}"):
            capacity(["attiq/config.h"], *INCLUDES, f"-DATTIQ_MAX_STATES={beyond}")


@pytest.mark.parametrize(
    ("file", "states"), [("CMakeLists.txt", FLIGHT_STATES), ("cmake/python.cmake", MAX_STATES)]
)
def test_cmake_has_pythons_capacities(file, states):
    assert re.findall(r"set\(ATTIQ_MAX_STATES (\d+)", (ROOT / file).read_text()) == [str(states)]

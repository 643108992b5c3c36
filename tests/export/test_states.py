"""`attiq export --states`, and the capacities that Python, the C and the builds each state."""

import re

import pytest

from attiq.settings.blocks import CORE_STATES, FLIGHT_STATES, MAX_STATES
from bench._cost.toolchain import INCLUDES, run
from support.needs import ROOT, program

NOTHING_LEARNT = "[gyro]\nmatrix_sigma = 0"
FIFTEEN_STATES = "[gyro]\nmatrix_sigma = 0.01"
BODY = "[tracker.star]\n[body]\ninertia = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\n"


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


def library_with(part, folder):
    return (
        f"#define ATTIQ_WITH_{part} 1" in (folder / "lib/attiq.h").read_text().split("/* ----")[0]
    )


@pytest.mark.parametrize(
    ("settings", "options", "has_dynamics"),
    [
        (None, [], True),
        (None, ["--without", "dynamics"], False),
        (None, ["--without", "qkf"], False),
        (FIFTEEN_STATES, [], False),
        (BODY, [], True),
    ],
)
def test_the_dynamics_are_built_if_they_may_be_needed(
    export, tmp_path, settings, options, has_dynamics
):
    assert export(settings, *options).status == 0
    assert library_with("DYNAMICS", tmp_path) == has_dynamics


def test_settings_alone_size_a_library(cli, export, tmp_path):
    (tmp_path / "s.toml").write_text(FIFTEEN_STATES)
    assert cli("export", "s.toml", "--library", "lib").status == 0
    assert (capacity(["lib/attiq.h"]), library_with("DYNAMICS", tmp_path)) == (15, False)


@pytest.mark.parametrize("part", ["dynamics", "qkf"])
def test_a_body_is_refused_with_a_build_that_lacks_its_parts(export, tmp_path, part):
    done = export(BODY, "--without", part)
    assert (done.status, f"either [body] or --without {part}" in done.err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["s.toml"]


def test_a_body_compiles_with_its_defaults_and_only_with_the_dynamics(export, tmp_path):
    assert "has_wheels is not given" in export(BODY).err
    header = (tmp_path / "s.h").read_text()
    for member in ("inertia_sigma = 0.05F", "torque_noise = 1e-06F", "has_wheels = false"):
        assert f".{member}," in header
    assert "warning" not in export(f"{BODY}has_wheels = true").err
    source = '#include "lib/attiq.h"\n#include "s.h"\n'
    check = (program("gcc"), "-fsyntax-only", "-pedantic", "-Werror", "-I.", "-xc", "-")
    run(*check, stdin=source)
    assert export(None, "--without", "dynamics").status == 0
    with pytest.raises(RuntimeError, match="needs a build with the qkf and ATTIQ_WITH_DYNAMICS"):
        run(*check, stdin=source)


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

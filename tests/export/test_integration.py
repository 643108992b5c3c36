"""Each way into someone else's flight software, from outside the checkout."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from sgp4.api import WGS72, Satrec

from attiq.core.frames import in_gcrf
from attiq.core.time import julian_dates
from attiq.export.sources import flight_sources
from attiq_hil.boards import find_board
from bench._cost import firmware, toolchain
from bench._cost.toolchain import run
from support import host_c
from support.needs import ROOT, program
from support.replay import replay, self_test_faults

EXAMPLE = ROOT / "examples/flight_loop.c"
PROJECT = """
cmake_minimum_required(VERSION 3.21)
project(flight C)
%s
add_executable(flight flight_loop.c)
target_link_libraries(flight PRIVATE attiq::attiq)
"""


def orbit_frames(seconds):
    """Of the example's true elements, by the `sgp4` package."""
    orbit, utc = Satrec(), (1_772_323_200 + seconds) * 10**9
    orbit.sgp4init(WGS72, "i", 1, 27819, 1e-4, 0, 0, 0.001, 1, 1.7, 0.3, 15.1 * np.pi / 720, 0.5)
    position, velocity = (in_gcrf("TEME", utc, v) for v in orbit.sgp4_array(*julian_dates(utc))[1:])
    down, right = (
        -v / np.linalg.norm(v, axis=1)[:, None] for v in (position, np.cross(position, velocity))
    )
    return Rotation.from_matrix(np.stack([np.cross(right, down), right, down], axis=2))


def check_flight(executable):
    """It points at nadir through an outage of the receiver, a reset and the death of its gyro."""
    lines = host_c.output_of(executable).decode().splitlines()
    states, seconds = lines[::3], np.array([int(line.split()[0]) for line in lines[::3]])
    said, truth = (
        np.array([re.findall(r"-?\d+\.\d+", line) for line in lines[first::3]], dtype=float)
        for first in (1, 2)
    )
    off_nadir = (orbit_frames(seconds).inv() * Rotation.from_quat(truth)).as_rotvec(degrees=True)
    assert seconds.tolist() == [1, *range(60, 601, 60)]
    assert "not trusted, by gyro; position from elements" in states[0]
    carriers = [re.search(r"s  trusted, by (\w+); position from fixes", s)[1] for s in states[1:]]
    assert carriers == ["gyro"] * 7 + ["model"] * 3
    assert np.abs(off_nadir[0]).max() > 60 > 0.2 > np.abs(off_nadir[3:]).max()
    assert (np.abs(said[:, :3] - off_nadir)[2:] < 3 * said[2:, 3:]).all()
    assert said[1:, 3:].max() < 0.05


@pytest.fixture
def c_only(tmp_path):
    """A copy of what the C needs, with no line of Python."""
    copy = tmp_path / "attiq"
    for folder in ("cmake", "csrc"):
        # The coverage test's files come and go there meanwhile.
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("*.gcov*"))
    shutil.copy(ROOT / "CMakeLists.txt", copy)
    return copy


@pytest.fixture
def cmake(tmp_path):
    """CMake, with nothing on the PATH but the compiler's tools and make."""
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("cc", "as", "ld", "ar", "ranlib", "make", "uname"):
        (tools / name).symlink_to(program(name))
    real = re.search(r'CMAKE_COMMAND "(.+)"', run(program("cmake"), "--system-information"))[1]

    def call(*arguments):
        environment = {**os.environ, "PATH": str(tools), "CMAKE_GENERATOR": "Unix Makefiles"}
        done = subprocess.run(
            [real, *arguments], env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        assert "warning" not in (done.stdout + done.stderr).lower()

    return call


def build_example(cmake, folder, lines, *options):
    folder.mkdir()
    shutil.copy(EXAMPLE, folder)
    (folder / "CMakeLists.txt").write_text(PROJECT % lines)
    cmake("-S", folder, "-B", folder / "build", *options)
    cmake("--build", folder / "build")
    return folder / "build/flight"


def test_find_package_after_an_install_that_has_moved(cmake, c_only, tmp_path):
    options = ["-DATTIQ_PRECISION=64", "-DCMAKE_BUILD_TYPE=Debug"]
    cmake("-S", c_only, "-B", c_only / "build", *options)
    cmake("--build", c_only / "build")
    cmake("--install", c_only / "build", "--prefix", tmp_path / "staged")
    shutil.rmtree(c_only)
    prefix = f"-DCMAKE_PREFIX_PATH={(tmp_path / 'staged').rename(tmp_path / 'sdk')}"
    check_flight(build_example(cmake, tmp_path / "app", "find_package(attiq 0.1 REQUIRED)", prefix))


def test_add_subdirectory_builds_the_sources_that_export_does(cmake, c_only, tmp_path):
    lines = f"set(ATTIQ_WITH_HQF OFF)\nadd_subdirectory({c_only} attiq)"
    flight = build_example(cmake, tmp_path / "app", lines, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    check_flight(flight)
    commands = json.loads((flight.parent / "compile_commands.json").read_text())
    built = {Path(each["file"]) for each in commands} - {tmp_path / "app/flight_loop.c"}
    exported = flight_sources(("qkf", "environment", "orbit", "dynamics"))
    assert built == {c_only / path.relative_to(ROOT) for path in exported}


def test_fetch_content(cmake, c_only, tmp_path):
    archive = shutil.make_archive(tmp_path / "release", "gztar", c_only)
    lines = f"""cmake_policy(VERSION 3.24)
        include(FetchContent)
        FetchContent_Declare(attiq URL {archive})
        FetchContent_MakeAvailable(attiq)"""
    check_flight(build_example(cmake, tmp_path / "app", lines))


@pytest.fixture
def export(cli, tmp_path):
    def library(*options):
        assert cli("export", "--library", tmp_path / "third_party/attiq", *options).status == 0
        names = {path.name for path in (tmp_path / "third_party/attiq").iterdir()}
        assert names == {"attiq.c", "attiq.h"}
        return tmp_path / "third_party/attiq/attiq.c"

    return library


@pytest.mark.parametrize(
    ("compiler", "options"), [("gcc", []), ("clang", ["--without", "hqf", "--precision", "f64"])]
)
def test_the_two_files_fly_the_example(export, tmp_path, compiler, options):
    library = host_c.compiled(compiler, [export(*options)], *host_c.WARNINGS, "-Wshadow")
    example = shutil.copy(EXAMPLE, tmp_path)
    check_flight(host_c.linked(compiler, [example, *library], f"-I{tmp_path / 'third_party'}"))


@pytest.mark.parametrize("kept", ["qkf", "hqf"])
def test_either_filter_alone_is_a_whole_library(export, tmp_path, kept):
    other = {"qkf": "hqf", "hqf": "qkf"}[kept]
    source = export("--without", other, "--without", "environment")
    shared = host_c.linked("gcc", [source], *host_c.WARNINGS, "-shared", "-fPIC", "-Wl,-z,defs")
    symbols = run(program("nm"), shared)
    assert f"attiq_f32_{kept}_update" in symbols
    assert not re.search(f"attiq_f32_({other}|find_sunlight)", symbols)


def test_a_build_without_the_models_refuses_settings_that_need_them(export, tmp_path):
    library = export("--without", "environment")
    main = tmp_path / "main.c"
    main.write_text(
        """#include "third_party/attiq/attiq.h"
        int main(void) {
            attiq_settings settings;
            attiq_default_settings(&settings);
            const attiq_status plain = attiq_check_settings(&settings);
            settings.vector[5].role = ATTIQ_ROLE_SUN;
            return plain != ATTIQ_OK || attiq_check_settings(&settings) != ATTIQ_UNSUPPORTED;
        }"""
    )
    assert host_c.output_of(host_c.linked("gcc", [main, library])) == b""


def on_the_m4(source):
    program("arm-none-eabi-gcc")
    program("qemu-system-arm")
    board = find_board("stm32f405")
    plain = [*toolchain.compiler(board), "-O2"]
    objects = toolchain.compile_all(plain, [source])
    driver = [*plain, f"-I{source.parent.parent}", f"-I{toolchain.DRIVERS}"]
    objects += toolchain.compile_all(driver, [toolchain.DRIVERS / "estimator.c"])
    return firmware.play(board, toolchain.link(board, objects, replay().tape))


def test_on_the_m4_with_only_o2_the_export_has_the_models_bits(export):
    records = on_the_m4(export())
    assert replay().first_mismatch(records) is None
    assert self_test_faults(records) == 0


def test_and_it_is_the_pragma_that_does_it(export):
    source = export("--without", "hqf")
    source.write_text(re.sub(r"#pragma GCC optimize.*", "", source.read_text()))
    records = on_the_m4(source)
    assert replay().first_mismatch(records) is not None
    assert self_test_faults(records) != 0

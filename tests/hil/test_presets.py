"""What the CMake presets build."""

import re
import subprocess

import pytest

from attiq.engines import Wanted
from attiq_hil.emulator import Emulator
from hil.rigs import (
    BOARDS,
    board_with_tools,
    dynamic_orbit,
    lockstep_with_host,
    setup_for,
)
from support.needs import ROOT, program


def run(*command):
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def symbols(path):
    """Names by nm's letter for their kind."""
    listing = run(program("arm-none-eabi-nm"), "--portability", path)
    return set(re.findall(r"^(\S+) (\w)\b", listing, re.MULTILINE))


def foreign_and_writable(path):
    found = symbols(path)
    defined = {name for name, kind in found if kind != "U"}
    foreign = {name for name, _ in found} - defined - {"memcpy", "memset"}
    return foreign, {name for name, kind in found if kind not in "UTtRr"}


@pytest.mark.parametrize("name", BOARDS)
def test_a_preset_builds_the_library_and_working_firmware(stack, connect, tmp_path, name):
    board = board_with_tools(name)
    output = run(program("cmake"), "--preset", name, "-B", tmp_path)
    target = "all" if name == "stm32f405" else "firmware"  # which compiles the same sources
    output += run("cmake", "--build", tmp_path, "--target", target, "--parallel", "2")
    assert "warning" not in output.lower()
    assert 10_000 < (tmp_path / "firmware.bin").stat().st_size < 512 * 1024

    log, settings = dynamic_orbit()
    emulator = stack.enter_context(Emulator(board, tmp_path / "firmware.elf"))
    _, both = lockstep_with_host(connect(emulator.port), setup_for(log, settings, "qkf"))
    both.process(log[:50], Wanted())
    assert (both.mismatch, both.agreed) == (None, 50)

    if name == "stm32f405":
        library = tmp_path / "libattiq.a"
        assert ("attiq_f32_add_gyro", "T") in symbols(library)
        assert foreign_and_writable(library) == (set(), set())


def test_the_check_of_symbols_sees_heap_libm_stdio_doubles_and_globals(tmp_path):
    source = tmp_path / "unfit.c"
    source.write_text("""
        void *malloc(unsigned); float sinf(float); int puts(const char *);
        static float last; int calls = 1;
        float unfit(float x) { puts(malloc(calls++)); last += sinf(x) * 0.1; return last; }
    """)
    run(*board_with_tools("stm32f405").compiler_command(), "-c", source, "-o", tmp_path / "unfit.o")
    foreign, writable = foreign_and_writable(tmp_path / "unfit.o")
    assert {"malloc", "sinf", "puts", "__aeabi_dmul"} <= foreign
    assert writable == {"last", "calls"}

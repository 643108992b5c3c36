"""The C tests of tests/c, under the sanitizers and under gcov."""

import json
import sys

import pytest

from attiq.export.sources import flight_sources
from bench._cost import toolchain
from support.host_c import C_TESTS, compiled, linked, output_of
from support.needs import ROOT, program

PROGRAMS = sorted(C_TESTS.glob("test_*.c"))
RANDOM_CALLS = C_TESTS / "test_random_calls.c"
SHARED = [C_TESTS / name for name in ("check.c", "arbitrary.c", "flight.c", "spacecraft.c")]
SANITIZED = (
    "-O1",
    "-g",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize-recover=all",
)
# gcov would count each forced copy of a function apart, with the branches that its constants close.
COUNTED = ("-O0", "--coverage", "-Dalways_inline=unused")
LEAST_BRANCH_COVERAGE = 95


def built(source, *flags, more=()):
    everything = (*toolchain.EXACT, *toolchain.INCLUDES, *flags)
    objects = compiled("gcc", [*flight_sources(), *SHARED, source, *more], *everything)
    return linked("gcc", objects, *flags, "-lm")


@pytest.fixture(autouse=True)
def no_leak_check(monkeypatch):
    """The library has no heap, and the leak checker cannot run in every container."""
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")


def test_the_c_tests_pass_under_the_sanitizers():
    for source in PROGRAMS:
        output_of(built(source, *SANITIZED))


def test_the_c_tests_pass_in_float64():
    for source in PROGRAMS:
        output_of(built(source, "-O1", "-DATTIQ_PRECISION=64"), "40")


def test_the_sanitizers_would_see_the_library_write_past_a_struct(tmp_path):
    source = tmp_path / "short.c"
    source.write_text(
        """#include "attiq/attiq.h"
        int main(void) {
            uint32_t too_short[sizeof(attiq_settings) / 4 - 2] __attribute__((aligned(8)));
            attiq_default_settings((attiq_settings *)too_short);
        }"""
    )
    with pytest.raises(AssertionError, match=r"AddressSanitizer.*\nWRITE of size"):
        output_of(built(source, *SANITIZED))


def test_random_calls_give_the_same_bits_with_subnormals_flushed():
    unforged = ("60", "0", "unforged")  # a forged checkpoint could hold a subnormal of its own
    usual = output_of(built(RANDOM_CALLS, "-O1"), *unforged)
    flushed = output_of(built(RANDOM_CALLS, "-O1", more=[C_TESTS / "flush_to_zero.c"]), *unforged)
    assert flushed.split() == usual.split()


def test_the_c_tests_cover_the_flight_builds_branches(tmp_path):
    program("gcov")
    for source in PROGRAMS:
        output_of(built(source, *COUNTED))
    flags = (*toolchain.EXACT, *toolchain.INCLUDES, *COUNTED)
    folders = [path.parent for path in compiled("gcc", flight_sources(), *flags)]
    gcovr = [sys.executable, "-m", "gcovr", "--root", ROOT / "csrc", *folders]
    missed = toolchain.run(*gcovr, "--txt-metric=branch", "--txt=-", f"--json-summary={tmp_path}/s")
    summary = json.loads((tmp_path / "s").read_text())
    print(missed)
    assert summary["branch_percent"] >= LEAST_BRANCH_COVERAGE
    assert len(summary["files"]) >= len(flight_sources()) - 1  # the field's table has no code

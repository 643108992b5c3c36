"""What the compilers say about the sources and the headers."""

import platform
from itertools import combinations

import pytest

from attiq.export.amalgamation import amalgamate
from attiq.export.sources import FILTERS, PARTS, parts_without
from bench._cost.toolchain import INCLUDES, run
from support.host_c import STRICT, WARNINGS, compiled, linked, output_of
from support.needs import ROOT, program

HEADERS = sorted((ROOT / "csrc/include/attiq").glob("*.h"))
ANY_SOURCE = ROOT / "csrc/estimator/estimator.c"


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("bits", [32, 64])
def test_no_source_has_a_warning(compiler, bits):
    choices = [f"-DATTIQ_PRECISION={bits}", "-DATTIQ_WITH_STUDY=1"]
    sources = sorted(ROOT.glob("csrc/**/*.c"))
    assert run(program(compiler), *STRICT, *INCLUDES, *choices, "-fsyntax-only", *sources) == ""


def every_choice_of_parts(states):
    """Six states leave no room for some parts, whatever is chosen."""
    idle = ("dynamics", "photodiodes") * (states == 6)
    left_out = (names for n in range(len(PARTS)) for names in combinations(PARTS, n))
    choices = (names for names in left_out if not set(FILTERS) <= set(names))
    return sorted({parts_without([*names, *idle]) for names in choices} | {PARTS})


@pytest.mark.parametrize("states", [6, 36])
def test_no_export_has_a_warning(states, tmp_path):
    for parts in every_choice_of_parts(states):
        for name, text in amalgamate(parts, "f32", states).items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        flags = (*STRICT, "-Wshadow", "-fsyntax-only")
        assert run(program("clang"), *flags, tmp_path / "attiq.c") == "", parts


@pytest.mark.parametrize(
    ("compiler", "language", "standard"),
    [("gcc", "c", "c99"), ("g++", "c++", "c++11"), ("clang++", "c++", "c++20")],
)
def test_each_header_compiles_alone(compiler, language, standard, tmp_path):
    sources = [tmp_path / f"{header.stem}.c" for header in HEADERS]
    for source in sources:
        source.write_text(f'#include "attiq/{source.stem}.h"\nint main(void) {{ return 0; }}\n')
    flags = [f"-std={standard}", *WARNINGS, INCLUDES[0], "-fsyntax-only", "-x", language]
    assert run(program(compiler), *flags, *sources) == ""


@pytest.fixture
def self_test():
    sources = [ROOT / "csrc/math/self_test.c", ROOT / "csrc/math/scalar.c"]
    return compiled("gcc", sources, *STRICT, *INCLUDES)


def test_cpp_links_with_the_c(self_test, tmp_path):
    source = tmp_path / "main.cpp"
    source.write_text('#include "attiq/attiq.h"\nint main() { return attiq_self_test() != 0; }\n')
    assert output_of(linked("g++", [source, *self_test], INCLUDES[0])) == b""


def test_the_other_precision_fails_to_link(self_test, tmp_path):
    source = tmp_path / "main.c"
    source.write_text('#include "attiq/attiq.h"\nint main(void) { return attiq_self_test(); }\n')
    with pytest.raises(RuntimeError, match="attiq_f64_self_test"):
        linked("gcc", [source, *self_test], INCLUDES[0], "-DATTIQ_PRECISION=64")


@pytest.mark.parametrize(
    ("compiler", "flag"),
    [
        *(
            (c, f)
            for c in ("gcc", "clang")
            for f in ("-ffast-math", "-Ofast", "-ffinite-math-only")
        ),
        ("gcc", "-funsafe-math-optimizations"),
        ("gcc", "-freciprocal-math"),
    ],
)
def test_fast_math_is_refused(compiler, flag):
    with pytest.raises(RuntimeError, match="must not be built with fast-math"):
        run(program(compiler), *INCLUDES, flag, "-fsyntax-only", ANY_SOURCE)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 has excess precision")
def test_excess_precision_is_refused():
    with pytest.raises(RuntimeError, match="must not be built with excess precision"):
        run(program("gcc"), *INCLUDES, "-mfpmath=387", "-fsyntax-only", ANY_SOURCE)

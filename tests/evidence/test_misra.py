"""Cppcheck's own and MISRA C:2012 checks find nothing beyond the listed deviations."""

import tomllib
from fnmatch import fnmatch
from pathlib import Path

import pytest

from attiq.export.sources import flight_sources
from bench._cost.toolchain import INCLUDES, run
from support.needs import ROOT, program

DEVIATIONS = tomllib.loads((ROOT / "tools/misra.toml").read_text(encoding="utf-8"))
OPTIONS = (
    "--quiet",
    "--addon=misra",
    "--enable=warning,style,performance,portability",
    "--std=c99",
    "--platform=unix32",
    "-DATTIQ_PRECISION=32",
    "--template={id}\t{file}\t{line}",
)


def findings(sources, scratch):
    places = [f"--cppcheck-build-dir={scratch}", f"--output-file={scratch / 'found'}"]
    run(program("cppcheck"), *OPTIONS, *places, *INCLUDES, *sources)
    lines = (line.split("\t") for line in (scratch / "found").read_text().splitlines())
    return {(rule.removeprefix("misra-c2012-"), Path(file), line) for rule, file, line in lines}


@pytest.mark.analyser
def test_every_finding_is_a_listed_deviation_and_none_is_listed_in_vain(tmp_path):
    listed = {(rule, files) for rule, entry in DEVIATIONS.items() for files in entry["in"]}
    used, unlisted = set(), []
    for rule, file, line in findings(flight_sources(), tmp_path):
        reasons = {(r, files) for r, files in listed if r == rule and fnmatch(file, f"*/{files}")}
        used |= reasons
        unlisted += [] if reasons else [f"{rule} at {file}:{line}"]
    assert not unlisted, "\n".join(sorted(unlisted))
    assert used == listed

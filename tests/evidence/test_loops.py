"""Every loop of the flight build counts to a constant, or to a limit that the docs bound."""

import re

import pytest

from attiq.export.amalgamation import amalgamate
from attiq.export.sources import PARTS
from support.needs import ROOT

COUNTED = re.compile(
    r"for \((?:uint32_t|size_t) (?P<i>\w+) = (?P<first>[^;]+); (?P<test>[^;]+); "
    r"(?P=i)(?P<step>\+\+|--| \+= \w+)\)"
)
CONSTANT = re.compile(
    r"sizeof\([^)]*\)|\buint32_t\b|\b(?:factor_start_of|state_count)\b|rows_of\(measurement\)"
    r"|\b[A-Z0-9_]+\b"
)


def limits(code):
    """The variables that bound the loops. Counters of other loops are bounded by those."""
    code = " ".join(re.sub(r"/\*.*?\*/", "", code, flags=re.DOTALL).split())
    loops = list(COUNTED.finditer(code))
    if len(loops) != len(re.findall(r"\b(?:for|while|do|goto)\b", code)):
        raise ValueError("there is a loop that is not a counted for")
    found = set()
    for loop in loops:
        relation = ">" if loop["step"] == "--" else "<=?"
        bound = re.search(rf"\b{loop['i']}(?: \+ [A-Z_]+\))? {relation} ([^&]+)", loop["test"])
        if bound is None or "||" in loop["test"]:
            raise ValueError(f"{loop[0]} does not stop at a limit")
        limit = CONSTANT.sub("", loop["first"] if loop["step"] == "--" else bound[1])
        found |= set(re.findall(r"[a-z][\w.]*(?:->[\w.]+)*", limit))
    return found - {"i", "j", "k", "r"}


def test_every_limit_that_is_not_a_constant_has_a_stated_bound():
    _, *pieces = re.split(r"/\* ---- (\S+) ---- \*/", amalgamate(PARTS, "f32")["attiq.c"])
    files = zip(pieces[::2], pieces[1::2], strict=True)
    found = {(file.partition("/")[0], limit) for file, code in files for limit in limits(code)}

    page = (ROOT / "docs/evidence.md").read_text(encoding="utf-8")
    table = re.findall(
        r"^\| (`.+?) \| (`.+?) \|", page.split("## Loops")[1].split("\n## ")[0], re.M
    )
    stated = {
        (folder, limit)
        for folders, names in table
        for folder in re.findall(r"`(\w+)/`", folders)
        for limit in re.findall(r"`(.+?)`", names)
    }
    assert found == stated


@pytest.mark.parametrize(
    "code",
    [
        "while (x > 0) {}",
        "for (;;) {}",
        "for (uint32_t i = 0U; more; i++) {}",
        "for (uint32_t i = 0U; more || (i < 3U); i++) {}",
    ],
)
def test_a_loop_with_no_bound_is_noticed(code):
    with pytest.raises(ValueError, match=r"loop|limit"):
        limits(code)

"""Includes point down only, so that none of them runs in a circle."""

import re
from graphlib import CycleError, TopologicalSorter

import pytest

from support.needs import ROOT

CSRC = ROOT / "csrc"
LAYERS = [
    "math",
    "record",
    "solvers",
    "environment",
    "orbit",
    "filters",
    "motion",
    "sensors",
    "monitor",
    "bare",
    "study",
    "estimator",
    "ahrs",
    "runner",
]


def includes():
    """By module, a source and its header taken as one: the private modules that it includes."""
    graph = {}
    for path in CSRC.glob("*/*.[ch]"):
        module = f"{path.parent.name}/{path.stem}"
        names = re.findall(r'^#include "(?!attiq/)(.+)\.h"', path.read_text("utf-8"), re.MULTILINE)
        graph.setdefault(module, set()).update(set(names) - {module})
    return graph


def layer_of(module):
    return LAYERS.index(module.partition("/")[0])


def test_no_folder_includes_one_above_it():
    upward = [(a, b) for a, names in includes().items() for b in names if layer_of(b) > layer_of(a)]
    assert upward == []


def test_no_modules_include_each_other_in_a_circle():
    graph = includes()
    TopologicalSorter(graph).prepare()
    graph["math/scalar"].add("estimator/step")
    with pytest.raises(CycleError):
        TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    ("folder", "unknown"),
    [("monitor", {"sensors", "motion", "environment"}), ("estimator", {"study"})],
)
def test_a_folder_knows_nothing_of(folder, unknown):
    own = (names for module, names in includes().items() if module.startswith(folder))
    assert not {name.partition("/")[0] for names in own for name in names} & unknown

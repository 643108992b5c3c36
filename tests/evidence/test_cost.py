"""The Cortex-M4F's counts stay within 2% of the record, and the counting can be believed."""

from statistics import fmean

import pytest

from attiq_hil.boards import find_board
from bench._cost import budgets, recorded, stack, toolchain, workloads
from bench._cost.footprint import DYNAMIC, LEARNING, PLAIN, footprint
from bench._cost.profile import profile
from support.needs import program, recording

ADVICE = "if the growth is meant, record it: ./dev run python -m bench.cost --record"


@pytest.fixture
def board():
    program("arm-none-eabi-gcc")
    program("qemu-system-arm")
    return find_board("stm32f405")


def test_no_count_has_grown(board):
    counts = {name: n for work in workloads.SIMULATED for name, n in work.count(board).items()}
    assert recorded.grown(recorded.of_counts(counts)) == [], ADVICE


def test_no_nine_axis_count_has_grown(board):
    recording(workloads.BROAD_TRIAL)
    assert recorded.grown(recorded.of_counts(workloads.RECORDED.count(board))) == [], ADVICE


def test_no_size_has_grown(board):
    assert recorded.grown(recorded.of_builds(board)) == [], ADVICE


def test_the_recorded_second_of_flight_is_within_its_budgets():
    record = recorded.read()
    for name in (workloads.SECOND, workloads.LEARNING_SECOND, workloads.GYROLESS_SECOND):
        assert record[f"{name}, mean"] <= budgets.BUDGETS[name]
    for build in (PLAIN, LEARNING):
        assert record[f"{build.name}, state"] <= budgets.SIZE_BUDGETS[build]["state"]


def test_three_percent_is_too_much_and_one_is_not():
    record = recorded.read()
    assert len(recorded.grown({name: 1.03 * n for name, n in record.items()})) == len(record)
    assert recorded.grown({name: 1.01 * n for name, n in record.items()}) == []


def test_the_timer_agrees_with_a_trace_of_every_instruction(board):
    work = workloads.SIMULATED[0]
    counts = work.count(board, 0.05)
    for name, spent in profile(board, work, 0.05).items():
        assert sum(spent.values()) == pytest.approx(fmean(counts[name]), abs=2)


def test_the_whole_flight_build_has_a_bounded_stack_through_the_filter_table(board):
    chains = footprint(board, *DYNAMIC).chains
    functions = {function for chain in chains.values() for function, _ in chain}
    assert functions & {"predict_qkf", "update_qkf"}, "only the table leads to these"
    assert all(0 <= stack.depth(chain) < 4096 for chain in chains.values())


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("int f(int n) { return n < 2 ? n : f(n - 1) + f(n - 2); }", "recursion"),
        ("int f(int n) { volatile int a[n]; a[0] = n; return a[0]; }", "no fixed size"),
        ("int g(int); int f(int n) { return g(n) + 1; }", "no frame size for g"),
        ("int f(int (*g)(void)) { return g() + 1; }", "not through a table of operations"),
    ],
)
def test_a_stack_with_no_bound_is_not_given_one(board, tmp_path, body, complaint):
    source = tmp_path / "f.c"
    source.write_text(body)
    objects = toolchain.compile_all([*toolchain.compiler(board), stack.FLAG], [source])
    with pytest.raises(stack.UnboundedStackError, match=complaint):
        stack.CallGraph([source], objects).deepest("f")

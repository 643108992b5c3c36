"""Instructions, flash, state and stack on the emulated boards, beside the peers.

`python -m bench.cost --help` lists the quicker ways to run it.
"""

import argparse
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from statistics import fmean

from rich.table import Column, Table

from attiq.cli.terminal import out
from attiq_hil.boards import Board, board_names, find_board
from bench._cost import peers, recorded, stack, workloads
from bench._cost.budgets import BUDGETS, SIZE_BUDGETS
from bench._cost.footprint import BUILDS, DYNAMIC, Build, Footprint, footprint
from bench._cost.profile import profile
from bench._data import UnavailableError

Counts = Mapping[str, list[int]]

FLIGHT_BOARD = "stm32f405"
RIVALS = {
    workloads.GYRO: (peers.VQF_GYRO,),
    workloads.BARE_HQF: (peers.FUSION,),
    workloads.NINE_AXIS: (peers.VQF, peers.FUSION_WITH_BIAS),
}
# C2A-AOBC 24de303 is not on PyPI. It was counted once, by the same method, and is not rebuilt here.
C2A = {workloads.PROPAGATION: 23483, workloads.TRACKER: 21413}
HOST_SPEED_UP = 4
# The Cortex-M0's flash holds no more than this share of the recording.
SMALL_BOARD_SHARE = 0.25
PROFILE_SHARE = 0.15


@contextmanager
def if_available() -> Iterator[None]:
    try:
        yield
    except UnavailableError as reason:
        out.print(f"skipped: {reason}")


def count_attiq(board: Board, recording_share: float = 1) -> dict[str, list[int]]:
    counts: dict[str, list[int]] = {}
    for workload in workloads.ALL:
        with if_available():
            counts |= workload.count(
                board, recording_share if workload is workloads.RECORDED else 1
            )
    return counts


def numbers(first: str, *others: str, title: str) -> Table:
    return Table(first, *(Column(name, justify="right") for name in others), title=title)


def verdict(figure: float, budget: float) -> str:
    return "met" if figure <= budget else f"{figure / budget - 1:.0%} over"


def budget_table(counts: Counts, rivals: Counts) -> Table:
    title = "Cortex-M4F, float32, -O2: instructions, not cycles"
    table = numbers("work", "mean", "worst", "budget", "", "peer", title=title)
    for name, calls in counts.items():
        mean, budget = fmean(calls), BUDGETS.get(name)
        peer = [f"{p} {fmean(rivals[p]):,.0f}" for p in RIVALS.get(name, ()) if p in rivals]
        peer += [f"C2A-AOBC {C2A[name]:,}*"] if name in C2A else []
        judged = (f"{budget:,}", verdict(mean, budget)) if budget else ("", "")
        table.add_row(name, f"{mean:,.0f}", f"{max(calls):,}", *judged, "\n".join(peer))
    table.caption = "* counted once by the same method, and not in this run"
    return table


def print_host_speed() -> None:
    own, peer = peers.host_nanoseconds()
    out.print(
        f"attiq.estimate on BROAD: {own:.0f} ns a sample; vqf updateBatch: {peer:.0f} ns; "
        f"{peer / own:.1f} times as fast; budget {HOST_SPEED_UP}: "
        f"{verdict(own, peer / HOST_SPEED_UP)}"
    )


def builds_table(board: Board, builds: Iterable[Build]) -> Table:
    columns = ("flash", "flash of a plain loop", "state", "settings", "stack", "budget")
    table = numbers("build", *columns, title="Flight builds, bytes")
    for build in builds:
        size = footprint(board, *build)
        sizes = (size.flash, size.loop_flash, size.state, size.settings, size.stack)
        judged = "\n".join(
            f"{kind} {budget:,}: {verdict(getattr(size, kind), budget)}"
            for kind, budget in SIZE_BUDGETS.get(build, {}).items()
        )
        table.add_row(build.name, *(f"{each:,}" for each in sizes), judged)
    return table


def boards_table() -> Table:
    counts = {}
    for board in map(find_board, board_names()):
        if board.name != FLIGHT_BOARD and (found := count_attiq(board, SMALL_BOARD_SHARE)):
            counts[board.name] = found
    table = numbers("work", *counts, title="The other boards: mean (worst) instructions")
    for name in next(iter(counts.values()), {}):
        calls = (each[name] for each in counts.values())
        table.add_row(name, *(f"{fmean(each):,.0f} ({max(each):,})" for each in calls))
    return table


def print_profiles(board: Board, word: str) -> None:
    for workload in workloads.ALL:
        if any(word in name for name in workload.labels):
            with if_available():
                for name, spent in profile(board, workload, PROFILE_SHARE).items():
                    print_ranking(f"{name}: {sum(spent.values()):,.0f} instructions", spent)


def print_sizes(size: Footprint) -> None:
    print_ranking(f"Flash: {size.flash:,} bytes", size.symbols)
    for entry, chain in size.chains.items():
        print_ranking(f"Stack of {entry}: {stack.depth(chain):,} bytes", dict(chain))


def print_ranking(heading: str, amounts: Mapping[str, float]) -> None:
    out.print(heading, style="bold")
    shown = (f"{name} {amount:,.0f}" for name, amount in amounts.items() if amount >= 1)
    out.print(", ".join(shown).replace("attiq_f32_", "attiq_"), end="\n\n")


def main() -> None:
    board = find_board(FLIGHT_BOARD)
    rivals: Counts = {}
    with if_available():
        rivals = peers.count(board)
    out.print(budget_table(count_attiq(board), rivals))
    with if_available():
        print_host_speed()
    out.print(builds_table(board, BUILDS))
    out.print(boards_table())


def run_alone() -> None:
    parser = argparse.ArgumentParser("python -m bench.cost", description="The M4's part alone.")
    way = parser.add_mutually_exclusive_group()
    way.add_argument("--record", action="store_true", help="also record the figures for the tests")
    way.add_argument("--profile", nargs="?", const="", metavar="WORD", help="split by function")
    way.add_argument("--sizes", action="store_true", help="flash by symbol; stack by entry point")
    way.add_argument("--host", action="store_true", help="time attiq.estimate beside vqf")
    arguments = parser.parse_args()
    board = find_board(FLIGHT_BOARD)
    if arguments.profile is not None:
        print_profiles(board, arguments.profile)
    elif arguments.sizes:
        print_sizes(footprint(board, *DYNAMIC))
    elif arguments.host:
        print_host_speed()
    else:
        if arguments.record:
            workloads.broad_trial()  # raises, rather than leave a row out of the record
        counts = count_attiq(board)
        out.print(budget_table(counts, {}))
        out.print(builds_table(board, BUILDS))
        if arguments.record:
            recorded.write(recorded.of_counts(counts) | recorded.of_builds(board))


if __name__ == "__main__":
    run_alone()

"""The hardware-in-the-loop bench on emulated boards.

`python -m bench.hil boards [BOARD...]` runs the whole trial on each board with both filters, and
`python -m bench.hil fuzz [TARGET...]` runs each fuzz target for ten minutes.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from attiq import estimate_log
from attiq.analysis.score import score
from attiq.cli.terminal import out
from attiq.logs import read_log
from attiq_hil.boards import board_names, find_board
from attiq_hil.build import build_firmware
from bench import _fuzz
from bench._cost import firmware, stack, tape, toolchain
from bench._data import ROOT, UnavailableError, recording
from bench._flights import on_the_table, setup_for

TRIAL = "broad/06_undisturbed_fast_rotation_A.mat"
CAPTURE = "serial/microstrain_mip.bin"
SETTLED = 5.0
FUZZ_SECONDS = 600
PROGRAMS = Path(sys.executable).parent


def require(*programs: str) -> None:
    if missing := [name for name in programs if not shutil.which(name)]:
        raise UnavailableError(f"not installed: {', '.join(missing)}")


def run_on(name: str, folder: Path, *arguments: str | Path) -> Any:
    board = find_board(name)
    require(board.compiler, board.emulator.split()[0])
    verdict = folder / "verdict.json"
    verdict.unlink(missing_ok=True)
    options = ("--emulate", name, "--json", verdict, "-o", folder / "board.csv")
    subprocess.run(
        [PROGRAMS / "attiq-hil", "run", *arguments, *options],
        stdout=subprocess.DEVNULL,
        check=False,
    )
    return json.loads(verdict.read_text())


def is_as_on_the_host(folder: Path, *arguments: str | Path) -> bool:
    command = (PROGRAMS / "attiq", "run", *arguments, "-o", folder / "host.csv")
    subprocess.run(command, capture_output=True, check=True)
    return (folder / "board.csv").read_bytes() == (folder / "host.csv").read_bytes()


def whole_trial(folder: Path, boards: Sequence[str], filters: Sequence[str]) -> None:
    for board in boards:
        for name in filters:
            arguments, began = (recording(TRIAL), "--filter", name), time.monotonic()
            verdict = run_on(board, folder, *arguments)
            took, samples = time.monotonic() - began, verdict["identical_samples"]
            out.print(
                f"{board:<10} {name}: {verdict['verdict']}, {samples:,} samples in {took:.0f} s, "
                f"same file: {is_as_on_the_host(folder, *arguments)}"
            )


def live_capture(folder: Path) -> None:
    capture, pipe = recording(CAPTURE), subprocess.PIPE
    command = (PROGRAMS / "attiq-hil", "play", capture)
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as player:
        try:
            assert player.stdout is not None
            port = player.stdout.readline().strip()
            verdict = run_on("stm32f405", folder, "--sensor", port, "--until-quiet")
            played = player.communicate(timeout=60)[1].splitlines()[-1]
        finally:
            player.kill()
    log = read_log(capture)
    tilt = score(log, estimate_log(log).quaternion, where=log.seconds > SETTLED, frame="enu")
    latency = verdict["latency"]
    out.print(f"{capture.name} at its own pace: {played}")
    out.print(f"  {verdict['verdict']}, same file: {is_as_on_the_host(folder, capture)}")
    out.print(
        f"  tilt from the sensor's own after {SETTLED:g} s: {np.degrees(tilt.inclination):.2f}° RMS"
    )
    out.print(f"  traffic: {verdict['link']['load']:.0%} of {verdict['target']['baud']} baud")
    out.print(f"  latency: mean {latency['mean']:.3f} s, worst {latency['worst']:.3f} s")


def digest_cost() -> None:
    log, settings = on_the_table()
    for board in map(find_board, board_names()):
        objects = toolchain.driver(board, "digest") + toolchain.library(board)
        linked = toolchain.link(board, objects, tape.blob(setup_for(log, settings, "qkf").blob))
        (instructions,) = firmware.count(board, linked)["H"]
        out.print(f"{board.name:<10} a digest takes {instructions:,} instructions")


class FirmwareGraph(stack.CallGraph):
    """The firmware reads rows through a pointer. libgcc's leaves have no known frame."""

    def _reached_at(self, place: str) -> list[str]:
        if "firmware/steps.c" not in place:
            return super()._reached_at(place)
        return [name for name in self._frames if name.endswith(("_tagged_row", "_masked_row"))]

    def leave_out(self, *functions: str) -> None:
        """And whatever has no frame."""
        kept = self._frames.keys() - functions
        for callees in self._callees.values():
            callees &= kept


def stack_on_the_smallest_board() -> None:
    board = find_board("cortex-m0")
    sources = [path for path in sorted(ROOT.glob("csrc/*/*.c")) if path.parent.name != "study"]
    sources += sorted(ROOT.glob("hil/firmware/*.c"))
    includes = (*toolchain.INCLUDES, *toolchain.PLAYER_INCLUDES)
    options = (*toolchain.FLAGS, *includes, toolchain.capacity(board.max_states or 36), stack.FLAG)
    objects = toolchain.compile_all([*toolchain.compiler(board), *options], sources)
    listing = toolchain.run(toolchain.tool(board, "nm"), "--portability", build_firmware(board))
    address = {name: int(at, 16) for name, _, at, *_ in map(str.split, listing.splitlines())}
    free, graph = address["stack_top"] - address["bss_end"], FirmwareGraph(sources, objects)
    out.print(f"{board.name}: {free:,} bytes of RAM are left above the link's buffer")
    for work, left_out in (("a step", ()), ("any other request", ("attiq_f32_runner_step",))):
        graph.leave_out(*left_out)
        out.print(f"  {work} needs {stack.depth(graph.deepest('main')):,} bytes of stack")


def fuzz(folder: Path, targets: Sequence[str]) -> None:
    require("clang")
    _fuzz.build(folder)
    for target in targets:
        limits = (f"-max_total_time={FUZZ_SECONDS}", f"-artifact_prefix={Path.cwd()}/")
        outcome = _fuzz.run(folder, target, *limits)
        if not outcome.survived:
            sys.exit(outcome.report)
        out.print(f"{target}: survived {outcome.runs:,} inputs, over {outcome.edges:,} edges")


def main(job: str = "", *targets: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if job == "fuzz" and set(targets) <= set(_fuzz.TARGETS):
            fuzz(folder, targets or _fuzz.TARGETS)
        elif job == "boards":
            whole_trial(folder, targets or board_names(), ("qkf", "hqf"))
        elif not job:
            digest_cost()
            stack_on_the_smallest_board()
            whole_trial(folder, ["stm32f405"], ["qkf"])
            live_capture(folder)
        else:
            sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])

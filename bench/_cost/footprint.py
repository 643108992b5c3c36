"""Flash, state and stack of a flight build."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from attiq.export.sources import PARTS, flight_sources, parts_without
from attiq_hil.boards import Board
from bench._cost import stack, toolchain
from bench._data import ROOT

# All that flight software can call but the bare filters and the solvers.
_HEADERS = ("estimator", "body", "calibration", "settings", "checkpoint", "self_test", "health")
_PART_HEADERS = {
    "orbit": ("orbit", "in_orbit", "pointing", "quaternion"),
    "photodiodes": ("photodiodes",),
}
_LOOP = re.compile(r"f32_(default_settings|start_\d+\w*|add_\w+|get_estimate|clear_flags)$")


class Build(NamedTuple):
    parts: tuple[str, ...]
    states: int

    @property
    def name(self) -> str:
        return f"{', '.join(self.parts)}; {self.states} states"


SMALLEST = Build(("qkf",), 6)
PLAIN = Build(parts_without(["dynamics", "orbit", "photodiodes"]), 6)
LEARNING = Build(PLAIN.parts, 30)
DYNAMIC = Build(parts_without(["orbit", "photodiodes"]), 30)
DEFAULT = Build(PARTS, 36)
BUILDS = (Build(("hqf",), 6), SMALLEST, PLAIN, LEARNING, DYNAMIC, DEFAULT)


@dataclass(frozen=True)
class Footprint:
    flash: int
    loop_flash: int
    """With only the calls of a plain flight loop."""
    state: int
    settings: int
    chains: dict[str, list[tuple[str, int]]]
    symbols: dict[str, int]

    @property
    def deepest(self) -> list[tuple[str, int]]:
        return max(self.chains.values(), key=stack.depth)

    @property
    def stack(self) -> int:
        return stack.depth(self.deepest)


def _entry_points(parts: tuple[str, ...], states: int) -> list[str]:
    headers = (*_HEADERS, *(name for part in parts for name in _PART_HEADERS.get(part, ())))
    text = "".join((ROOT / f"csrc/include/attiq/{name}.h").read_text() for name in headers)
    names = re.findall(r"ATTIQ_API \w+ attiq_(\w+)\(", text)
    body, light = (int(part in parts and states > 6) for part in ("dynamics", "photodiodes"))
    size = f"_{states}_body{body}_photodiodes{light}_study0"
    return [f"attiq_f32_{name}" + size * (name == "start") for name in names]


def _link(board: Board, objects: list[Path], entries: list[str]) -> Path:
    linked = toolchain.new_folder() / "linked.elf"
    kept = [f"-Wl,--require-defined={name}" for name in entries]
    options = ["-nostdlib", "-Wl,--gc-sections", f"-Wl,--entry={entries[0]}", *kept]
    libraries = board.libraries.split()
    toolchain.run(*toolchain.compiler(board), *objects, *options, *libraries, "-o", linked)
    return linked


def _flash(board: Board, linked: Path) -> int:
    text, data, *_ = toolchain.run(toolchain.tool(board, "size"), linked).splitlines()[1].split()
    return int(text) + int(data)


def _symbols(board: Board, path: Path) -> dict[str, int]:
    listing = toolchain.run(toolchain.tool(board, "nm"), "-S", "--size-sort", "-r", path)
    return {name: int(size, 16) for _, size, _, name in map(str.split, listing.splitlines())}


def footprint(board: Board, parts: tuple[str, ...], states: int = 6) -> Footprint:
    """Flash is that of a link which keeps every entry point, with memcpy, memset and libgcc."""
    command = [
        *toolchain.compiler(board),
        *toolchain.FLAGS,
        *toolchain.INCLUDES,
        toolchain.capacity(states),
    ]
    command += [f"-DATTIQ_WITH_{part.upper()}={int(part in parts)}" for part in PARTS]
    sources = [*flight_sources(parts), toolchain.COMMON / "memory.c"]
    objects = toolchain.compile_all([*command, stack.FLAG], sources)
    entries = _entry_points(parts, states)
    whole = _link(board, objects, entries)
    loop = _link(board, objects, list(filter(_LOOP.search, entries)))
    probe = toolchain.new_folder() / "probe.c"
    probe.write_text('#include "attiq/attiq.h"\nattiq_estimator state;\nattiq_settings settings;\n')
    sizes = _symbols(board, *toolchain.compile_all(command, [probe]))
    graph = stack.CallGraph(sources, objects)
    return Footprint(
        flash=_flash(board, whole),
        loop_flash=_flash(board, loop),
        state=sizes["state"],
        settings=sizes["settings"],
        chains={chain[0][0]: chain for chain in map(graph.deepest, entries)},
        symbols=_symbols(board, whole),
    )

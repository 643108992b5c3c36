"""Build and run the libFuzzer targets in `tests/hil/fuzz`, under both sanitizers."""

import re
import struct
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from attiq.engines import Wanted, make_engine
from attiq.engines.engine import Records
from attiq.engines.native.orbit import NativeOrbit
from attiq.log import Log
from attiq.orbit.upload import upload_of
from attiq.setup import Setup
from attiq_hil import frames
from attiq_hil.link import Kind
from attiq_hil.tags import Tag, outputs_of, samples_of
from attiq_hil.version_1 import Version1
from attiq_hil.version_2 import IN_PIECES, Version2
from bench import _orbits
from bench._data import ROOT
from bench._flights import (
    dynamic_orbit,
    faulty_orbit,
    learning_orbit,
    on_the_table,
    setup_for,
    sunlit_orbit,
    tracker_alone,
)

TARGETS = ("frames", "checkpoint", "blob", "orbit")

_CLANG = "clang -std=c99 -O1 -g -ffp-contract=off -fno-math-errno -fno-sanitize-recover=all"
_SANITIZERS = "address,undefined"
_SOURCES = ("csrc/*/*.c", "hil/firmware/cursor.c", "tests/hil/fuzz/harness.c")
_FIRMWARE = ("frame.c", "link.c", "steps.c", "tags.c", "version_1.c")
_RAW = 0x8000
_WHOLE_RECORDS = "-DMESSAGE_CAPACITY=16000"  # in one message, so that their CRCs can be mended


@dataclass(frozen=True)
class Outcome:
    survived: bool
    runs: int
    edges: int
    report: str


def build(folder: Path) -> None:
    """Leaves a program and a seed corpus for each target in `folder`."""
    clang = [
        *_CLANG.split(),
        _WHOLE_RECORDS,
        *(f"-I{ROOT / name}" for name in ("csrc", "csrc/include", "hil/firmware")),
    ]
    sources = [path for pattern in _SOURCES for path in sorted(ROOT.glob(pattern))]
    sources = [path for path in sources if path.parent.name != "study"]
    objects = [folder / f"{path.parent.name}-{path.stem}.o" for path in sources]
    for source, output in zip(sources, objects, strict=True):
        instrumented = f"-fsanitize=fuzzer-no-link,{_SANITIZERS}"
        subprocess.run([*clang, instrumented, "-c", source, "-o", output], check=True)
    for target in TARGETS:
        own = [ROOT / f"tests/hil/fuzz/{target}.c"]
        own += [ROOT / "hil/firmware" / name for name in _FIRMWARE if target == "frames"]
        linked = f"-fsanitize=fuzzer,{_SANITIZERS}"
        subprocess.run([*clang, linked, *own, *objects, "-o", folder / target], check=True)
        (folder / f"{target}-corpus").mkdir(exist_ok=True)
    for index, (target, seed) in enumerate(_seeds()):
        (folder / f"{target}-corpus/seed-{index}").write_bytes(seed)


def run(folder: Path, target: str, *limits: str) -> Outcome:
    command = [str(folder / target), f"{target}-corpus", "-max_len=16000", "-timeout=60", *limits]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    runs, edges = (re.findall(r"#(\d+)\s+\w+\s+cov: (\d+)", done.stderr) or [(0, 0)])[-1]
    return Outcome(done.returncode == 0, int(runs), int(edges), done.stderr[-4000:])


def _seeds() -> Iterator[tuple[str, bytes]]:
    both = ("qkf", "hqf")
    for flight, names, moments in (
        (faulty_orbit, both, [100]),
        (on_the_table, both, [100]),
        (learning_orbit, ["qkf"], [100]),
        (sunlit_orbit, ["qkf"], [50]),
        (tracker_alone, ["qkf"], [50]),
        (dynamic_orbit, ["qkf"], [60, 110, 170]),  # the gyro in use, out, and on trial
    ):
        log, settings = flight()
        for name, moment in product(names, moments):
            yield from _seeds_at(setup_for(log, settings, name), log, moment)
    hello = frames.encode(struct.pack("<BH", Kind.HELLO, 0))
    yield "frames", struct.pack("<H", _RAW | len(hello)) + hello
    yield from (("orbit", record) for record in _orbit_records())


def _orbit_records() -> Iterator[bytes]:
    """Uploads, and checkpoints with a young track, a settled one, and a rival."""
    cases = (case for case in _orbits.verification_cases() if case.sgp4.method == "n")
    yield from (upload_of(case, "f32", case.number).record for case in cases)
    orbit, seconds = NativeOrbit("f32"), np.arange(0.0, 400, 10)
    position, velocity = _orbits.path_of("400 km")(seconds)
    position[30:] += 5e4
    utc, sigma = _orbits.utc_of(seconds), np.zeros(len(seconds))
    for rows in (slice(1), slice(1, 30), slice(30, 40)):
        orbit.follow(utc[rows], position[rows], velocity[rows], sigma[rows], False)
        yield orbit.save()


def _seeds_at(setup: Setup, log: Log, moment: int) -> Iterator[tuple[str, bytes]]:
    engine, blob, rows = make_engine("c", setup), setup.blob, log[moment : moment + 3]
    engine.process(log[:moment])
    checkpoint, records = engine.save(), Records(setup, len(rows), Wanted(True, True, True))
    samples = samples_of(engine.feeds(rows), np.dtype(setup.real))
    outputs = outputs_of(records, np.zeros(len(rows), np.uint32))
    step = next(Version2.steps(rows.time, samples, outputs, 1000))
    yield "blob", blob
    yield "checkpoint", struct.pack("<H", len(blob)) + blob + checkpoint
    start, half = _piece(Kind.START, blob), len(step) // 2
    halves = _piece(Kind.STEP, step, 0, half), _piece(Kind.STEP, step, half)
    save = _piece(Kind.SAVE, b""), _piece(Kind.MORE, checkpoint, 100, 100)
    restore = _piece(Kind.RESTORE, checkpoint), _piece(Kind.CONFIGURE, blob)
    yield "frames", _session(start, *halves, *save)
    yield "frames", _session(start, _piece(Kind.STEP, step), *restore)
    if not (setup.has_body or setup.uses_orbit):
        of_version_1 = [each for each in outputs if each.tag <= Tag.TRACKER_REPORT]
        masked = next(Version1.steps(rows.time, samples, of_version_1, 1000))
        yield "frames", _session((Kind.START, blob), (Kind.STEP, masked), (Kind.SAVE, b""))


def _piece(kind: Kind, body: bytes, start: int = 0, end: int | None = None) -> tuple[int, bytes]:
    return kind + IN_PIECES, struct.pack("<II", len(body), start) + body[start:end]


def _session(*requests: tuple[int, bytes]) -> bytes:
    return b"".join(
        struct.pack("<HBH", 3 + len(body), kind, sequence) + body
        for sequence, (kind, body) in enumerate(requests)
    )

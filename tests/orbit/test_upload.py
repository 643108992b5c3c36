"""`attiq export --tle`, and what flight software makes of the files that it writes."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from sgp4.exporter import export_tle

from attiq import Status
from attiq.engines.native.orbit import NativeOrbit
from attiq.orbit import Tle, follow_orbit
from bench._orbits import verification_cases
from support import host_c
from support.needs import ROOT

CASES = {case.number: case for case in verification_cases()}
STORED = Path(__file__).parent / "stored/elements_v1.bin"
PROGRAM = """
#include <stdio.h>
#include "attiq/orbit.h"
#include "flight_elements.h"
int main(void)
{
    attiq_orbit orbit;
    attiq_orbit_start(&orbit);
    const attiq_status status = attiq_orbit_set_elements(&orbit, &flight_elements);
    return (printf("%u", (unsigned)attiq_orbit_digest(&orbit)) < 0) || (status != ATTIQ_OK);
}
"""


@pytest.fixture
def tle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def written(number):
        Path("sat.tle").write_text("\n".join(export_tle(CASES[number].sgp4)))
        return "sat.tle"

    return written


def test_the_upload_is_the_record_that_the_manual_describes(cli, tle):
    assert cli("export", "--tle", tle("06251"), "-o", "up.bin").status == 0
    record = Path("up.bin").read_bytes()
    *header, epoch, motion, e, i, node, perigee, anomaly, drag, crc = struct.unpack(
        "<4sHBBIqI6fI", record
    )
    assert (header, crc) == ([b"ATQE", 1, 4, 0, 52], zlib.crc32(record[:-4]))
    assert str(np.datetime64(epoch, "ns")) == "2006-06-25T19:46:43.980096000"
    assert (motion, e, drag) == (1556387291, pytest.approx(0.0030035), pytest.approx(1.2808e-4))
    angles = np.degrees([i, node, perigee, anomaly])
    assert angles == pytest.approx([58.0579, 54.0425, 139.1568, 221.1854])
    assert record == STORED.read_bytes()


def test_the_header_holds_the_same_elements_as_the_upload(cli, tle, tmp_path):
    assert cli("export", "--tle", tle("06251"), "-o", "flight_elements.h").status == 0
    (tmp_path / "main.c").write_text(PROGRAM)
    folders = ("math", "record", "environment", "orbit")
    sources = [path for name in folders for path in sorted((ROOT / "csrc" / name).glob("*.c"))]
    flags = f"-I{ROOT / 'csrc/include'}", f"-I{ROOT / 'csrc'}", "-O0"
    uploaded = NativeOrbit("f32")
    assert uploaded.load_elements(STORED.read_bytes()) == Status.OK
    digest = host_c.output_of(host_c.linked("gcc", ["main.c", *sources], *flags))
    assert int(digest) == uploaded.c.call("orbit_digest", uploaded.state)


def test_an_upload_of_another_precision_is_refused():
    assert NativeOrbit("f64").load_elements(STORED.read_bytes()) == Status.INCOMPATIBLE


@pytest.mark.parametrize(
    ("number", "options", "words"),
    [
        ("04632", ["-o", "up.bin"], "periods under 225 minutes"),
        ("06251", ["--library", "lib"], "--tle needs -o"),
        ("06251", ["-o", "up.bin", "--without", "orbit"], "leave them in"),
        ("06251", ["-o", "up.bin", "empty.toml"], "separate uploads"),
        ("06251", ["-o", "sat.tle"], "sat.tle"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(cli, tle, tmp_path, number, options, words):
    (tmp_path / "empty.toml").write_text("[vector.mag]\n")
    before = Path(tle(number)).read_text()
    done = cli("export", "--tle", "sat.tle", *options)
    assert (done.status, words in " ".join(done.err.split())) == (2, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["empty.toml", "sat.tle"]
    assert Path("sat.tle").read_text() == before


def test_elements_that_will_soon_decay_give_a_warning(cli, tle):
    done = cli("export", "--tle", tle("28350"), "-o", "up.bin")
    assert (done.status, "decayed at 2006-06-17" in " ".join(done.err.split())) == (0, True)


def test_elements_stand_in_before_the_first_fix_and_long_after_the_last(tle):
    published = Tle(tle("28057"))
    utc = CASES["28057"].epoch + np.array([0, *range(600, 900, 10), 2000, 200_000]) * 10**9
    truth = published.positions(utc)
    fixes = truth.copy()
    fixes[[0, -2, -1]] = np.nan
    found = follow_orbit(utc.astype("datetime64[ns]"), fixes, tle=published)
    assert found.from_elements.tolist() == [True] + [False] * (len(utc) - 2) + [True]
    assert (np.linalg.norm(found.position - truth, axis=1) < 1000).all()

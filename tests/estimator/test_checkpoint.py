import re
import struct
import zlib

import numpy as np
import pytest

import attiq
from attiq import InputError
from attiq.core.fields import members
from attiq.engines import Wanted, make_engine, native
from attiq.engines.compare import result_mismatch
from attiq.reference.estimator.checkpoint import checkpoint_of
from attiq.settings import load_settings
from attiq.settings.blocks import MAX_STATES, count_states
from attiq.setup import plan
from attiq.sim import simulate

ENGINES = pytest.mark.parametrize("engine", ["c", "reference"])
EVERYTHING = Wanted(details=True, covariance=True, digest=True)
BODY = {"body": {"inertia": np.diag([0.09, 0.125, 0.055])}}


@pytest.fixture(scope="module")
def flight():
    sensors = {"vector": {"a": {"phase": 0.03}}, "tracker": {"star": {"delay": 0.3}}}
    fault = {"kind": "upset", "start": 10}
    return simulate({"duration": 30, "gyro": {"interval": 0.1}, "fault": [fault], **sensors})


def started(flight, engine="c", tables=None, **choices):
    settings = load_settings(flight.settings).merged(tables or {})
    return make_engine(engine, plan(flight.log.widths, settings, **choices))


def saved_after(flight, rows, **choices):
    engine = started(flight, **choices)
    engine.process(flight.log[:rows])
    return engine.save()


@pytest.mark.parametrize("filter", ["qkf", "hqf"])
@pytest.mark.parametrize("precision", ["f32", "f64"])
@pytest.mark.parametrize(("engine", "stops"), [("c", range(0, 300, 7)), ("reference", [133])])
def test_stopping_and_restoring_changes_no_bit(flight, filter, precision, engine, stops):
    choices = {"filter": filter, "precision": precision}
    unbroken = started(flight, **choices).process(flight.log, EVERYTHING)
    for stop in stops:
        resumed = started(flight, engine, **choices)
        resumed.restore(saved_after(flight, stop, **choices))
        rest = resumed.process(flight.log[stop:], EVERYTHING)
        assert result_mismatch(unbroken[stop:], rest, stop) is None


@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_the_capacities_hold_the_largest_checkpoint_and_blob(precision):
    learnt = {"noise": 0.1, "offset_sigma": 1, "matrix_sigma": 0.01}
    vectors = {name: learnt | {"mounting_sigma": 0.01 * (name in "ab")} for name in "abcd"}
    widths = {name + suffix: 3 for name in vectors for suffix in ("", "_ref")}
    tables = BODY | {"vector": vectors, "estimator": {"field_sigma": 0.1}}
    setup = plan(widths, load_settings(tables), precision=precision)
    lib = native.module(precision).lib
    assert count_states(setup.core) == MAX_STATES
    assert len(make_engine("c", setup).save()) <= lib.ATTIQ_CHECKPOINT_CAPACITY
    assert len(setup.blob) <= lib.ATTIQ_BLOB_CAPACITY


def member_names(ffi, kind, path=""):
    if kind.kind == "array" and kind.item.kind == "struct":
        return member_names(ffi, kind.item, path)
    if kind.kind != "struct":
        return [path]
    return [n for name, f in kind.fields for n in member_names(ffi, f.type, f"{path}.{name}")]


def test_the_table_leaves_out_only_what_the_settings_give(flight):
    ffi = native.module("f32").ffi
    learning = load_settings(BODY | {"photodiode": {"px": {"normal": [1, 0, 0]}}})
    series = {**flight.log.widths, "px_light": 1}
    estimator = make_engine("reference", plan(series, learning)).runner.estimator
    stored = {
        "." + re.sub(r"\[\d\]|\.turn$|_state|(?<=standby)\.factor|^photodiodes\[0\]\.", "", name)
        for name, _, _ in members(checkpoint_of(estimator))
    }
    missing = {
        name
        for name in member_names(ffi, ffi.typeof("attiq_estimator"))
        if not any(
            re.match(rf"(\.motion(\.gyro)?|\.monitor)?{prefix}\b", name) for prefix in stored
        )
    }
    derived = {".kind", ".motion.history.slot_duration", ".learnt.first", ".learnt.states"}
    assert missing == {".settings", ".filter", ".monitor.clock.is_restored", *derived}


@ENGINES
def test_any_flipped_bit_or_truncation_is_refused_and_harms_nothing(flight, engine):
    good, target = saved_after(flight, 150), started(flight, engine)
    before, number = target.save(), int.from_bytes(good)
    flipped = ((number ^ 1 << bit).to_bytes(len(good)) for bit in range(8 * len(good)))
    for damaged in (*flipped, *(good[:n] for n in range(len(good))), good + b"\0"):
        with pytest.raises(InputError, match="damaged"):
            target.restore(damaged)
    assert target.save() == before


@ENGINES
@pytest.mark.parametrize("other", [{"filter": "hqf"}, {"precision": "f64"}])
def test_a_checkpoint_of_another_filter_or_precision_is_refused(flight, engine, other):
    with pytest.raises(InputError, match="another filter or precision"):
        started(flight, engine).restore(saved_after(flight, 50, **other))


@ENGINES
def test_a_sound_crc_does_not_let_nan_in(flight, engine):
    source = started(flight)
    w = source.process(flight.log[:50]).quaternion[-1, 3]
    content = source.save()[:-4].replace(w.tobytes(), struct.pack("<f", np.nan))
    with pytest.raises(InputError, match="out of range"):
        started(flight, engine).restore(content + struct.pack("<I", zlib.crc32(content)))


@ENGINES
def test_settings_change_without_a_restart(engine):
    estimator = attiq.Estimator(trackers=["star"], engine=engine)

    def step(time):
        return estimator.step(time, [0, 0, 0], trackers={"star": [0, 0, 0, 1]})

    before = [step(time) for time in range(10)][-1]
    estimator.configure({"tracker": {"star": {"sigma": 1e-5}}})
    after = step(10)
    assert before.mode == after.mode == attiq.Mode.TRACKING
    assert after.sigma == pytest.approx(1e-5, rel=0.01)
    assert after.sensors["star"].accepted == 11
    with pytest.raises(InputError, match="sensors cannot be added"):
        estimator.configure({"tracker": {"other": {}}})
    assert step(11).sigma == pytest.approx(1e-5, rel=0.01)

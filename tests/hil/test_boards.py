"""Every board computes the host's bits."""

from itertools import groupby

import numpy as np
import pytest

from attiq.analysis.motion import Carrier, carriers
from attiq.core.codes import Flag, Mode
from attiq.core.errors import InputError
from attiq.engines import Wanted, make_engine
from attiq.engines.compare import first_mismatch, result_mismatch
from attiq.settings import load_settings
from attiq.settings.blocks import count_states
from attiq_hil.boards import board_names, find_board
from attiq_hil.target import TargetEngine
from hil.rigs import (
    BOARDS,
    EVERYTHING,
    bridged_orbit,
    broad_slice,
    dynamic_orbit,
    every_input,
    faulty_orbit,
    learning_orbit,
    lockstep_with_host,
    setup_for,
    tracker_alone,
)

BUILDS = [
    *((board, "f32", ()) for board in BOARDS),
    ("cortex-m7", "f64", ()),
    ("stm32f405", "f32", ("-DBOARD_FLUSH_TO_ZERO",)),
]


def test_every_board_is_tested():
    assert board_names() == sorted(BOARDS)


@pytest.mark.parametrize("flight", [faulty_orbit, broad_slice])
@pytest.mark.parametrize(("board", "precision", "flags"), BUILDS)
def test_no_bit_differs(emulate, connect, board, precision, flags, flight):
    log, settings = flight()
    link = connect(emulate(board, precision, flags).port)
    for name in ("qkf", "hqf"):
        target, both = lockstep_with_host(link, setup_for(log, settings, name, precision))
        result = both.process(log, Wanted())
        assert both.mismatch is None, f"{name}: {both.mismatch}"
        assert len(np.unique(result.digest)) > 0.9 * len(log), "only an empty row changes nothing"
        assert result.mode[-1] != Mode.UNINITIALISED
    assert target.identity.board == board
    assert target.identity.self_test == 0
    assert target.identity.flushes_subnormals == bool(flags)
    assert target.resets == 0
    assert target.step_time.mean > 0


@pytest.mark.parametrize(("board", "precision", "flags"), BUILDS)
def test_no_bit_differs_with_every_state_in_use(emulate, connect, board, precision, flags):
    log, settings = learning_orbit()
    if board == "cortex-m0":
        fixed = {"tracker": {"star": {"mounting_sigma": 0}}}
        settings = load_settings(settings).merged(fixed).tables
    setup = setup_for(log, settings, "qkf", precision)
    assert count_states(setup.core) == (find_board(board).max_states or 36)
    link = connect(emulate(board, precision, flags).port)
    target, both = lockstep_with_host(link, setup)
    both.process(log, Wanted())
    assert (both.mismatch, both.agreed, target.resets) == (None, len(log), 0)

    host = make_engine("c", setup)
    host.bridges = target.bridges
    learnt = host.process(log, EVERYTHING).learnt
    assert target.save() == host.save()
    assert (learnt["gyro"].matrix[-1] != np.eye(3)).all(), "only open blocks move it"
    target.restore(host.save())
    assert target.save() == host.save()

    for log, settings in (dynamic_orbit(), tracker_alone(), bridged_orbit()):
        target, both = lockstep_with_host(link, setup_for(log, settings, "qkf", precision))
        both.process(log[:110], Wanted())
        target.restore(target.save())
        both.host.restore(both.host.save())
        both.process(log[110:120], EVERYTHING)
        both.process(log[120:], Wanted())
        assert (both.mismatch, both.agreed, target.resets) == (None, len(log), 0)
    assert target.bridges == (board != "cortex-m0")


@pytest.mark.parametrize("board", BOARDS)
def test_no_bit_differs_with_every_input(emulate, connect, board):
    log, settings = every_input()
    link = connect(emulate(board).port)
    if "photodiodes" in find_board(board).without:
        with pytest.raises(InputError, match=f"the firmware on {board} has none"):
            TargetEngine(setup_for(log, settings, "qkf"), link)
        settings = {table: own for table, own in settings.items() if table != "photodiode"}
    target, both = lockstep_with_host(link, setup_for(log, settings, "qkf"))
    both.process(log[:10], EVERYTHING)
    result = both.process(log[10:], Wanted())
    assert (both.mismatch, both.agreed, target.resets) == (None, len(log), 0)
    assert result.mode[-1] == Mode.TRACKING
    assert result.flags[-1] & Flag.DYNAMICS


def test_the_largest_checkpoint_outlasts_steps_that_borrow_its_buffer(emulate, connect):
    log, settings = dynamic_orbit()
    settings = load_settings(settings).merged({"tracker": {"star": {"mounting_sigma": 0.002}}})
    setup = setup_for(log, settings.tables, "qkf")
    assert count_states(setup.core) == find_board("cortex-m0").max_states
    target, both = lockstep_with_host(connect(emulate("cortex-m0").port), setup)
    for rows in log[:20].chunks(10):
        both.process(rows, EVERYTHING)
        assert target.save() == both.host.save()
        for engine in (target, both.host):
            engine.restore(both.host.save())
    assert (both.mismatch, both.agreed, target.resets) == (None, 20, 0)


def test_the_flights_without_a_gyro_reach_each_input_and_each_model():
    log, settings = dynamic_orbit()
    setup = setup_for(log, settings, "qkf")
    result = make_engine("c", setup).process(log)
    turns = [Carrier(own).label for own, _ in groupby(carriers(result.flags))]
    assert turns == ["gyro", "dynamics", "no model", "dynamics", "gyro"]
    assert {"wheels", "dipole", "pos"} <= {
        name for name in log.series if log.has_sample(name).any()
    }

    log, settings = tracker_alone()
    result = make_engine("c", setup_for(log, settings, "qkf")).process(log)
    is_empty = ~log.has_sample("star_q")
    assert is_empty[-2]
    assert (result.quaternion[-2] != result.quaternion[-3]).any(), "an empty row moves the time on"


def test_a_board_with_too_few_states_says_so(emulate, connect):
    log, settings = learning_orbit()
    with pytest.raises(InputError, match="need 36 states, and the firmware on cortex-m0 holds few"):
        TargetEngine(setup_for(log, settings, "qkf"), connect(emulate("cortex-m0").port))


def test_the_orbit_reaches_the_rare_branches():
    log, settings = faulty_orbit()
    result = make_engine("c", setup_for(log, settings, "qkf")).process(log)
    wanted = Flag.GYRO_REFUSED | Flag.GYRO_GAP | Flag.CLOCK | Flag.OUTLIER | Flag.RESTARTED
    assert wanted in Flag(int(np.bitwise_or.reduce(result.flags)))
    assert {Mode.ACQUIRING, Mode.TRACKING, Mode.LOST} <= set(result.mode)


def test_a_checkpoint_from_leon3_resumes_on_the_host_and_back(emulate, connect):
    log, settings = faulty_orbit()
    setup = setup_for(log, settings, "qkf")
    unbroken = make_engine("c", setup).process(log[:600], EVERYTHING)
    link = connect(emulate("leon3").port)
    target, host = TargetEngine(setup, link), make_engine("c", setup)
    target.process(log[:300])
    host.restore(target.save())
    assert result_mismatch(host.process(log[300:500], EVERYTHING), unbroken[300:500]) is None
    target = TargetEngine(setup, link)
    target.restore(host.save())
    assert result_mismatch(target.process(log[500:600], EVERYTHING), unbroken[500:]) is None


def test_the_target_is_an_engine_like_the_others(emulate, connect):
    log, settings = faulty_orbit()
    setup = setup_for(log, settings, "qkf")
    board = emulate("rv32")
    target, model = TargetEngine(setup, connect(board.port)), make_engine("reference", setup)
    assert first_mismatch(log[:20], target, model) is None
    assert len(target.process(log[:0])) == 0

    checkpoint = target.save()
    for unfit in (checkpoint[:-1], checkpoint + b"\0", b""):
        with pytest.raises(InputError, match="checkpoint is damaged"):
            target.restore(unfit)
    with pytest.raises(InputError, match=r"the firmware on rv32 has room for [\d,]+ bytes"):
        target.restore(checkpoint * 99)
    with pytest.raises(InputError, match="another filter"):
        target.configure(setup_for(log, settings, "hqf"))
    assert target.save() == checkpoint

    noisier = setup_for(log, {**settings, "gyro": {"angle_random_walk": 1e-2}}, "qkf")
    target.configure(noisier)
    model.configure(noisier)
    board.reset()
    assert first_mismatch(log[20:40], target, model) is None
    assert target.resets == 1


def test_another_precision_is_refused(emulate, connect):
    log, settings = faulty_orbit()
    with pytest.raises(InputError, match="computes in f32, not f64: give --precision f32"):
        TargetEngine(setup_for(log, settings, "qkf", "f64"), connect(emulate("rv32").port))

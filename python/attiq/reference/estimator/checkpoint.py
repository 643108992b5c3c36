"""The estimator's whole state as bytes. The annotations in `state.py` give each member's kind."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from attiq.core.codes import Status
from attiq.core.fields import AMOUNT, BOUNDED, REAL, WORD, byte
from attiq.core.record import Layout, record_is_whole, record_leading, record_preview, record_read
from attiq.core.types import SENSORS, Real, Vec3
from attiq.reference.body_state import Body, no_body
from attiq.reference.estimator.blocks import index_blocks, qkf_of
from attiq.reference.estimator.configure import follow_settings
from attiq.reference.estimator.dynamics import knows_body
from attiq.reference.filters.filter import FilterState, Marginals
from attiq.reference.filters.qkf_covariance import Qkf
from attiq.reference.learnt_state import Learnt
from attiq.reference.light_state import Light
from attiq.reference.math.factor import Factor, factor_start_of
from attiq.reference.monitor.sensors import PHOTODIODE_ARRAY
from attiq.reference.motion.body import body_restore
from attiq.reference.motion.motion import BY_DYNAMICS, BY_GYRO, BY_NO_MODEL
from attiq.reference.state import (
    Clock,
    Doubt,
    Estimator,
    GyroState,
    GyroWatch,
    History,
    Modes,
    Monitor,
    Motion,
    Pending,
    PositionWatch,
    Repetition,
    SensorState,
)
from attiq.settings.blocks import (
    BLOCK_ALBEDO,
    BLOCK_MOTION,
    BLOCK_NORMALS,
    BLOCKS,
    CORE_STATES,
    MAX_STATES,
    WITH_BODY,
    has_block,
    states_before,
)


@dataclass
class Photodiodes:
    light: Light
    sensor: SensorState
    repetition: Repetition


@dataclass
class Checkpoint:
    """The state's parts, in the order in which they are stored."""

    blocks: Annotated[int, WORD.since(2)]
    clock: Clock
    gyro_state: GyroState
    pending: Pending
    bias_variance: Annotated[Real, AMOUNT.since(2)]
    gyro_bias: Annotated[Vec3, BOUNDED.since(2)]
    carrier: Annotated[int, byte(BY_DYNAMICS).since(2)]
    modes: Modes
    covariance: Annotated[Marginals, REAL]
    flags: Annotated[int, WORD]
    history: History
    filter: FilterState
    sensor: list[SensorState]
    repetition: list[Repetition]
    gain: Annotated[list[Real], REAL.since(2)]
    gyro: GyroWatch
    wander: Annotated[Real, AMOUNT.since(2)]
    position: PositionWatch
    doubt: Doubt
    learnt: list[Learnt]
    """One, if there are blocks."""
    further: Factor
    """The entries beyond the first six states."""
    body: list[Body]
    """One, if there is a model of it."""
    photodiodes: list[Photodiodes]
    """One, if there are any."""


def checkpoint_layout(estimator: Estimator) -> Layout:
    return Layout(b"ATQC", 2, estimator.real, estimator.settings.filter.kind)


def photodiodes_of(estimator: Estimator, blocks: int) -> list[Photodiodes]:
    monitor = estimator.monitor
    watched = monitor.sensor[PHOTODIODE_ARRAY], monitor.repetition[PHOTODIODE_ARRAY]
    return [Photodiodes(estimator.light, *watched)] * has_block(blocks, BLOCK_ALBEDO)


def checkpoint_of(estimator: Estimator) -> Checkpoint:
    state, further = estimator.filter, Factor([], [])
    if isinstance(state, Qkf):
        d, u, entries = state.factor.d, state.factor.u, factor_start_of(CORE_STATES)
        further = Factor(d[CORE_STATES:], u[entries:])
        state = Qkf(state.mean, Factor(d[:CORE_STATES], u[:entries]))
    monitor = estimator.monitor
    monitor = replace(
        monitor, sensor=monitor.sensor[:SENSORS], repetition=monitor.repetition[:SENSORS]
    )
    return Checkpoint(
        gyro_state=estimator.motion.gyro,
        pending=estimator.motion.pending,
        bias_variance=estimator.motion.gyro.bias_variance,
        gyro_bias=estimator.motion.gyro_bias,
        carrier=estimator.carrier,
        history=estimator.motion.history,
        **vars(monitor),
        blocks=estimator.blocks,
        covariance=estimator.covariance,
        filter=state,
        learnt=[estimator.learnt] if estimator.blocks else [],
        further=further,
        body=[estimator.body] if knows_body(estimator) else [],
        photodiodes=photodiodes_of(estimator, estimator.blocks),
    )


def shaped_for(estimator: Estimator, blocks: int) -> Checkpoint:
    entries = factor_start_of(states := states_before(blocks, BLOCKS)) - factor_start_of(
        CORE_STATES
    )
    zero = estimator.real(0)
    further = Factor([zero] * (states - CORE_STATES), [zero] * entries)
    return replace(
        checkpoint_of(estimator),
        learnt=[estimator.learnt] if blocks else [],
        further=further,
        body=[estimator.body] if blocks & WITH_BODY else [],
        photodiodes=photodiodes_of(estimator, blocks),
    )


def can_hold(estimator: Estimator, blocks: int) -> bool:
    others = blocks & ~WITH_BODY if has_block(blocks, BLOCK_MOTION) else blocks
    if has_block(blocks, BLOCK_NORMALS) and not has_block(blocks, BLOCK_ALBEDO):
        return False
    fits = others < 1 << BLOCKS and states_before(blocks, BLOCKS) <= MAX_STATES
    return blocks == 0 or (isinstance(estimator.filter, Qkf) and fits)


def take_over(estimator: Estimator, stored: Checkpoint) -> None:
    estimator.motion = Motion(stored.gyro_state, stored.pending, stored.history, stored.gyro_bias)
    estimator.motion.gyro.bias_variance = stored.bias_variance
    (photodiodes,) = stored.photodiodes or photodiodes_of(estimator, 1 << BLOCK_ALBEDO)
    estimator.monitor = Monitor(**{name: getattr(stored, name) for name in vars(estimator.monitor)})
    estimator.monitor.sensor.append(photodiodes.sensor)
    estimator.monitor.repetition.append(photodiodes.repetition)
    estimator.light = photodiodes.light
    estimator.blocks, estimator.covariance = stored.blocks, stored.covariance
    estimator.filter, estimator.carrier = stored.filter, stored.carrier
    if stored.blocks:
        (estimator.learnt,) = stored.learnt
        qkf_of(estimator).factor.d += stored.further.d
        qkf_of(estimator).factor.u += stored.further.u
    (estimator.body,) = stored.body or [no_body(estimator.real(0))]


def estimator_record(checkpoint: bytes) -> int:
    state, orbit = (Layout(magic, 1, np.float32) for magic in (b"ATQC", b"ATQO"))
    own = record_leading(state, checkpoint)
    rest = record_leading(orbit, checkpoint[own:]) if own else 0
    return own if own + rest == len(checkpoint) else len(checkpoint)


def restore(estimator: Estimator, checkpoint: bytes) -> Status:
    checkpoint = checkpoint[: estimator_record(checkpoint)]
    version, first_word = record_preview(checkpoint)
    blocks = first_word if version > 1 else 0
    layout = checkpoint_layout(estimator)
    if not can_hold(estimator, blocks):
        return Status.INCOMPATIBLE if record_is_whole(layout, checkpoint) else Status.CORRUPT
    stored = shaped_for(estimator, blocks)
    if (status := record_read(layout, stored, checkpoint)) != Status.OK:
        return status
    take_over(estimator, stored)
    if version == 1:
        estimator.motion.gyro.offset = estimator.settings.gyro.calibration.offset
    if estimator.carrier == BY_DYNAMICS and not knows_body(estimator):
        estimator.carrier = BY_NO_MODEL
    if not isinstance(estimator.filter, Qkf):
        estimator.carrier = BY_GYRO
    estimator.monitor.clock.is_restored = True
    index_blocks(estimator)
    follow_settings(estimator, blocks)
    if knows_body(estimator):
        body_restore(estimator.body.model, estimator.settings.body)
    return Status.OK

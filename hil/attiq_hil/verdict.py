"""A session's figures, in the form in which they are written as JSON. See docs/bench.md."""

from dataclasses import asdict
from typing import Any

from attiq_hil.durations import Durations
from attiq_hil.errors import StoppedError
from attiq_hil.identity import Feature
from attiq_hil.link import BITS_PER_BYTE
from attiq_hil.session import Session

VERSION = 1

_BY_EXIT_STATUS = {0: "identical", 1: "different", 2: "bad input", 3: "link lost"}


def verdict(session: Session) -> dict[str, Any]:
    failure, lockstep, target = session.failure, session.lockstep, session.target
    status = failure.exit_status if failure else 0
    return {
        "version": VERSION,
        "verdict": "interrupted" if isinstance(failure, StoppedError) else _BY_EXIT_STATUS[status],
        "exit_status": status,
        "message": str(failure) if failure else None,
        "identical_samples": lockstep.agreed if lockstep else 0,
        "seconds": session.seconds,
        "mismatch": _mismatch(session),
        "host": session.host,
        "filter": target.setup.filter.label if target else None,
        "target": _target(session),
        "link": _link(session),
        "sensor": _sensor(session),
        "latency": _durations(session.latency),
    }


def _durations(durations: Durations) -> dict[str, float]:
    return {"mean": durations.mean, "worst": durations.worst}


def _mismatch(session: Session) -> dict[str, Any] | None:
    if not (found := session.lockstep and session.lockstep.mismatch):
        return None
    values = {"target": str(found.left), "host": str(found.right)}
    return {"sample": found.sample, "field": found.field, **values}


def _target(session: Session) -> dict[str, Any] | None:
    if session.target is None:
        return None
    identity = session.target.identity
    return {
        "board": identity.board,
        "emulated": session.emulated,
        "precision": identity.precision,
        "link_version": identity.link_version,
        "numerics_version": identity.numerics_version,
        "self_test_passed": not identity.self_test,
        "flushes_subnormals": identity.flushes_subnormals,
        "dynamics": Feature.DYNAMICS in identity.features,
        "baud": identity.baud,
        "resets": session.target.resets,
        "step_time": _durations(session.target.step_time),
    }


def _link(session: Session) -> dict[str, Any] | None:
    if session.link is None:
        return None
    traffic, load = session.link.traffic, None
    if session.target and session.seconds:
        bits = BITS_PER_BYTE * (traffic.bytes_sent + traffic.bytes_received)
        load = bits / session.seconds / session.target.identity.baud
    return {**asdict(traffic), "load": load}


def _sensor(session: Session) -> dict[str, Any] | None:
    if (sensor := session.sensor) is None:
        return None
    received, record = sensor.listener.bytes_received, sensor.listener.record
    return {
        "port": sensor.port.name,
        "baud": sensor.port.baud,
        "protocol": sensor.decoder.protocol,
        "bytes": received,
        **asdict(sensor.decoder.counts),
        "recording": str(record) if record and received else None,
    }

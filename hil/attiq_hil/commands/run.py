"""`attiq-hil run`."""

import json
from contextlib import ExitStack
from pathlib import Path

from rich.console import Console

from attiq.cli import options
from attiq.cli.outputs import Report, Smooth, check_smoothing, open_outputs
from attiq.cli.pipeline import Plan, check_outputs
from attiq.cli.reading import print_reading
from attiq.cli.terminal import err, out, warn
from attiq.core.errors import InputError, chosen
from attiq.core.files import write_bytes
from attiq.engines import ENGINES
from attiq.engines.calibration import check_learns, upload_settings
from attiq.logs import open_log
from attiq.settings import load_settings
from attiq_hil import connection
from attiq_hil import options as bench
from attiq_hil.interruption import on_interrupt
from attiq_hil.sensor import listen_to
from attiq_hil.session import Session
from attiq_hil.verdict import verdict
from attiq_hil.view import live_view, print_verdict


def command(
    logs: bench.Logs = None,
    sensor: bench.Sensor = None,
    sensor_baud: bench.SensorBaud = None,
    protocol: bench.Protocol = None,
    listen_only: bench.ListenOnly = False,
    record: bench.Record = None,
    until_quiet: bench.UntilQuiet = False,
    emulate: bench.Emulate = None,
    cflags: bench.CompilerFlags = "",
    target: bench.Target = None,
    baud: bench.Baud = None,
    timeout: bench.Timeout = None,
    duration: bench.Duration = None,
    json_file: bench.Json = None,
    output: options.Output = None,
    filter: options.Filter = "qkf",
    precision: options.Precision = "f32",
    engine: options.EngineName = "c",
    settings: options.SettingsFile = None,
    rate: options.Rate = None,
    frame: options.Frame = None,
    tle: options.Tle = None,
    epoch: options.Epoch = None,
    smooth: Smooth = False,
    report: Report = None,
    details: options.Details = False,
    checkpoint: options.Checkpoint = None,
    save_checkpoint: options.SaveCheckpoint = None,
    write_settings: options.WriteLearnt = None,
) -> None:
    """Feed a log or a live IMU to a board and to the host, and compare each step.

    Exit status: 0 identical, 1 different, 2 bad input, 3 link lost or interrupted.
    """
    _check_choices(bool(logs), sensor, emulate, target, record, cflags)
    check_smoothing(smooth, checkpoint, save_checkpoint)
    given = load_settings(settings)
    columns = {**(given.columns or {}), **({"protocol": protocol} if protocol else {})}
    source = open_log(logs, columns=columns, rate=rate, epoch=epoch) if logs else None
    paths = source.paths if source else []
    record = record or (_beside(output) if sensor else None)
    written = [output, report, save_checkpoint, write_settings, json_file, record]
    check_outputs(written, [*paths, settings, tle])
    session = Session(chosen("engine", engine, ENGINES), emulate is not None, until_quiet)
    board = (
        connection.emulated(emulate, precision, bench.split_flags(cflags), timeout)
        if emulate
        else connection.over_port(str(target), baud, timeout)
    )

    with on_interrupt(session.interrupt), session.noting_failure(), ExitStack() as stack:
        if source:
            series, chunks, session.expected_rows = source.series, source.chunks(), source.rows
        elif sensor:
            listening = listen_to(sensor, sensor_baud, columns, rate, record, timeout, listen_only)
            session.sensor = stack.enter_context(listening)
        link = stack.enter_context(board)
        with live_view(session):
            if session.sensor:
                series, chunks = session.sensor.stream()
            plan = Plan(
                series,
                given,
                filter=filter,
                precision=precision,
                frame=frame,
                tle=tle,
                epoch=epoch,
                source=source,
            )
            if write_settings is not None:
                check_learns(plan.setup)
            lockstep = session.begin(plan.setup, link, checkpoint)
            outputs = stack.enter_context(
                open_outputs(
                    plan.setup,
                    output,
                    details=details,
                    smooth=smooth,
                    report=report,
                    engine=engine,
                    title=sensor or ", ".join(path.name for path in paths),
                    reading=source.reading.lines if source else tuple,
                )
            )
            session.compare(map(plan.prepared, chunks), outputs.wanted, outputs.add, duration)
        if not lockstep.mismatch:
            outputs.summary.add_learnt(lockstep.host)
        if save_checkpoint is not None and not lockstep.mismatch:
            write_bytes(save_checkpoint, lockstep.host.save())

    if json_file is not None:
        write_bytes(json_file, f"{json.dumps(verdict(session), indent=2)}\n".encode())
    console = err if any(map(_is_stream, (output, report, write_settings, json_file))) else out
    if session.latest:
        if source:
            print_reading(source.reading, console)
        outputs.summary.print(console)
    _conclude(session, console)
    if write_settings is not None and not lockstep.mismatch:
        write_bytes(write_settings, upload_settings(lockstep.host).to_toml().encode())


def _conclude(session: Session, console: Console) -> None:
    for warning in session.sensor.decoder.warnings if session.sensor else ():
        warn(warning)
    print_verdict(session, console)
    if session.failure:
        raise session.failure


def _check_choices(
    has_logs: bool,
    sensor: str | None,
    emulate: str | None,
    target: str | None,
    record: Path | None,
    cflags: str,
) -> None:
    if has_logs == bool(sensor):
        raise InputError("give either LOG... or --sensor PORT")
    if bool(emulate) == bool(target):
        raise InputError(f"give either --target PORT or --emulate BOARD. {bench.BOARDS}")
    if record and not sensor:
        raise InputError("--record keeps a live sensor's bytes, so it needs --sensor")
    if cflags and not emulate:
        raise InputError("--cflags applies to the firmware that --emulate builds")


def _is_stream(path: Path | None) -> bool:
    return path is not None and (
        path.parent == Path("/dev") or (path.exists() and not path.is_file())
    )


def _beside(output: Path | None) -> Path | None:
    return None if output is None or _is_stream(output) else output.with_suffix(".atqr")

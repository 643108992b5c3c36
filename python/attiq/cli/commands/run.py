"""`attiq run`."""

from attiq.cli import options
from attiq.cli.outputs import Report, Smooth, check_smoothing, open_outputs
from attiq.cli.pipeline import Plan, check_outputs, console_beside, restore_from
from attiq.cli.reading import load_with_columns, print_reading, with_progress
from attiq.core.files import write_bytes
from attiq.engines import make_engine
from attiq.engines.calibration import check_learns, upload_settings
from attiq.logs import open_log


def command(
    logs: options.Logs,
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
    """Estimate the attitude over a recording."""
    check_smoothing(smooth, checkpoint, save_checkpoint)
    given = load_with_columns(settings)
    source = open_log(logs, columns=given.columns, rate=rate, epoch=epoch)
    check_outputs([output, report, save_checkpoint, write_settings], [*source.paths, settings, tle])
    plan = Plan(
        source.series,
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
    estimator = make_engine(engine, plan.setup)
    if checkpoint is not None:
        restore_from(estimator, checkpoint)

    with open_outputs(
        plan.setup,
        output,
        details=details,
        smooth=smooth,
        report=report,
        engine=engine,
        title=", ".join(path.name for path in source.paths),
        reading=source.reading.lines,
        orbit=plan.orbit,
    ) as outputs:
        for chunk in map(plan.prepared, with_progress(source, "estimating")):
            outputs.add(chunk, estimator.process(chunk, outputs.wanted))
        outputs.summary.add_learnt(estimator)
        if save_checkpoint is not None:
            write_bytes(save_checkpoint, estimator.save())

    console = console_beside(output, report, write_settings)
    print_reading(source.reading, console)
    outputs.summary.print(console)
    if write_settings is not None:  # last, so that a refusal costs none of the other outputs
        write_bytes(write_settings, upload_settings(estimator).to_toml().encode())

"""The charts of what the filter has learnt about its sensors and the body."""

from attiq.analysis.learnt import Block, albedo_blocks, blocks, body_blocks
from attiq.analysis.page import COLOURS, Page
from attiq.analysis.report.chart import Chart, usual_range
from attiq.analysis.report.run import Run

# For all these charts together. What is learnt changes slowly, and needs few points.
POINTS = 40_000
TRACES_PER_PANEL = 3

CAPTIONS = {
    "offset": "In the sensor's own axes.",
    "matrix": "By row and column, with the mounting in it: body = matrix · (reading − offset).",
    "mounting": "The turn from the mounting in the settings, about the body's axes.",
    "inertia": "By row and column, in body axes and with the wheels.",
    "dipole": "The spacecraft's own, in body axes and without the torquers' command.",
    "albedo": "The share of the sunlight that the ground below reflects.",
}


def add_learnt(page: Page, run: Run) -> None:
    learnt = [*blocks(run.setup, run.result.learnt)] if run.result.learnt else []
    learnt += body_blocks(run.setup, run.result.body)
    learnt += albedo_blocks(run.result)
    if not learnt:
        return
    page.section("Learnt", "A band that stays wide marks what this motion has not revealed.")
    limit = POINTS // (TRACES_PER_PANEL * sum(len(block.labels) for block in learnt))
    for block in learnt:
        page.heading(f"{block.sensor}: {block.part}")
        page.figure(_chart(run, block, limit).figure(), CAPTIONS[block.part], linked=True)


def _chart(run: Run, block: Block, limit: int) -> Chart:
    rows, chart = run.output_rows, Chart(run, limit)
    seconds, is_settled = run.seconds[rows], run.settled_rows[rows]
    for label, values, sigmas in zip(block.labels, block.value.T, block.sigma.T, strict=True):
        middle, width = values[rows], sigmas[rows]
        view = usual_range([(middle + side * width)[is_settled] for side in (-3, 3)])
        title = f"{label}, {block.unit}" if block.unit else label
        chart.panel(title, 90 if block.unit else 56, range=view)
        chart.band(seconds, middle, width)
        chart.line(
            seconds,
            middle,
            label if block.part == "albedo" else label[0],
            COLOURS["xyz".find(label[0])],
        )
    return chart

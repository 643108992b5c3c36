"""A fault matrix as one HTML page."""

from collections.abc import Sequence

import tomli_w

from attiq.analysis.page import Page
from attiq.sim.campaign.design import Campaign
from attiq.sim.campaign.matrix.cell import FaultCell, worst_run
from attiq.sim.campaign.matrix.tables import LEGEND, details, overview, remarks, run_name


def matrix_page(
    title: str, campaign: Campaign, cells: Sequence[FaultCell], replay: Sequence[str]
) -> Page:
    design = campaign.design
    seeds = f"Seeds {design.first_seed} to {design.first_seed + design.runs - 1}"
    span = f"from {design.fault_from:.0%} to {design.fault_until:.0%} of the flight"
    page = Page(title, f"{seeds}, in {design.precision}. Each fault lasts {span}.")
    page.notice(" ".join(remarks(cells)), "warning" if any(c.failures for c in cells) else "good")
    page.section("Matrix")
    caption, header, rows = overview(cells)
    page.table(header, rows, caption)
    page.code("\n".join(LEGEND))
    page.section("Figures", "Each is the worst of any seed.")
    for heading, header, rows in details(cells):
        page.heading(heading)
        page.table(header, rows)
    page.section("Worst run", f"It is {run_name(*worst_run(cells))}. To fly it alone:")
    page.code("\n".join(replay))
    page.section("Scenario")
    page.code(tomli_w.dumps(campaign.tables))
    return page

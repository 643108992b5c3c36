"""Fly a scenario over many seeds, filters and swept values, or with each fault in turn."""

from attiq.sim.campaign.design import Campaign, load_campaign
from attiq.sim.campaign.matrix.cell import FaultCell
from attiq.sim.campaign.matrix.running import run_fault_matrix
from attiq.sim.campaign.running import run_campaign
from attiq.sim.campaign.tally import Tally

__all__ = ["Campaign", "FaultCell", "Tally", "load_campaign", "run_campaign", "run_fault_matrix"]

"""What is flown, and when."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

EPOCH = np.datetime64("2026-03-01T00:00", "ns")
SETTINGS = tomllib.loads(Path(__file__).with_name("settings.toml").read_text("utf-8"))
STEP = 1.0  # s, of the dynamics, the sensors and the controller


@dataclass(frozen=True)
class Timeline:
    """Seconds at which each phase begins. The tracker and the gyro never recover."""

    nadir: float
    slews: float
    gnss_outage: float
    frozen_tracker: float
    dead_gyro: float
    end: float
    slew_period: float


FULL = Timeline(300, 2400, 6000, 8400, 10200, 14400, slew_period=600)
SHORT = Timeline(120, 600, 1080, 1560, 2040, 2520, slew_period=240)

"""Close the loop, and record the flight."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from Basilisk.architecture import sysModel
from Basilisk.utilities import SimulationBaseClass, macros

from examples.basilisk.control import Commander, Controller
from examples.basilisk.mission import EPOCH, SETTINGS, STEP, Timeline
from examples.basilisk.navigation import AttiqNavigation
from examples.basilisk.sensors import Bus, Sensors
from examples.basilisk.world import World


class Recorder(sysModel.SysModel):
    """Keeps, row by row, what no message holds."""

    def __init__(self, navigation: AttiqNavigation, commander: Commander) -> None:
        super().__init__()
        self.rows: dict[str, list[Any]] = defaultdict(list)
        self._navigation, self._commander = navigation, commander

    def UpdateState(self, now: int) -> None:
        self.rows["samples"].append(self._navigation.samples)
        self.rows["predictions"].append(self._navigation.prediction)
        self.rows["targets"].append(self._commander.target)


@dataclass(frozen=True)
class Flight:
    truth: Any
    """Basilisk's record of the spacecraft's state."""
    rows: dict[str, list[Any]]
    wheel_speeds: Any
    """Its record of the tachometers."""
    world: World
    gyro_bias: Any
    gyro_matrix: Any


def fly(timeline: Timeline, seed: int) -> Flight:
    """The dead gyro of an odd seed reads zero, and that of an even one is silent."""
    for_world, for_sensors, for_bus, for_targets = np.random.default_rng(seed).spawn(4)
    with TemporaryDirectory() as folder:
        world, bus = World(for_world, Path(folder)), Bus(for_bus, timeline, seed % 2 == 1)
        sensors = Sensors(world, for_sensors, bus)
        speeds = sensors.tachometers.rwSpeedOutMsg

        navigation = AttiqNavigation(EPOCH, SETTINGS, list(SETTINGS["photodiode"]))
        navigation.imuInMsg.subscribeTo(bus.imuOutMsg)
        navigation.starTrackerInMsg.subscribeTo(bus.starTrackerOutMsg)
        navigation.gnssInMsg.subscribeTo(bus.gnssOutMsg)
        navigation.tamInMsg.subscribeTo(sensors.magnetometer.tamDataOutMsg)
        navigation.cssInMsg.subscribeTo(sensors.constellation.constellationOutMsg)
        navigation.rwSpeedsInMsg.subscribeTo(speeds)
        navigation.rwParamsInMsg.subscribeTo(world.wheel_parameters)

        commander = Commander(navigation, timeline, for_targets)
        controller = Controller(navigation, commander, world.wheel_parameters)
        controller.servo.rwSpeedsInMsg.subscribeTo(speeds)
        world.wheels.rwMotorCmdInMsg.subscribeTo(controller.motors.rwMotorTorqueOutMsg)

        truth, wheel_speeds = world.state.recorder(), speeds.recorder()
        recorder = Recorder(navigation, commander)
        loop = [*world.modules, *sensors.modules, navigation, *controller.modules, world.wheels]
        run([*loop, truth, wheel_speeds, recorder], timeline.end)
    return Flight(truth, recorder.rows, wheel_speeds, world, sensors.gyro_bias, bus.gyro_matrix)


def run(modules: list[Any], seconds: float) -> None:
    simulation = SimulationBaseClass.SimBaseClass()
    process = simulation.CreateNewProcess("flight")
    process.addTask(simulation.CreateNewTask("loop", macros.sec2nano(STEP)))
    for module in modules:
        simulation.AddModelToTask("loop", module)
    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(macros.sec2nano(seconds))
    simulation.ExecuteSimulation()

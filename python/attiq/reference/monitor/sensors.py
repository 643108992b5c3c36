"""The sensors by number, and sets of them with a bit for each.

The vectors come first, then the trackers, and then the photodiodes as one.
"""

from attiq.core.codes import Mode
from attiq.core.types import SENSORS, TRACKERS, VECTORS
from attiq.reference.state import Monitor, SensorState
from attiq.settings.structs import CoreSettings, SensorSettings

PHOTODIODE_ARRAY = SENSORS
TRACKER_BITS = (1 << TRACKERS) - 1 << VECTORS
LONGEST_TESTIMONY = 60


def is_trusted(monitor: Monitor) -> bool:
    return monitor.modes.mode in (Mode.TRACKING, Mode.COASTING)


def is_tracker(sensor: int) -> bool:
    return VECTORS <= sensor < PHOTODIODE_ARRAY


def sensor_settings(settings: CoreSettings, sensor: int) -> SensorSettings:
    if sensor == PHOTODIODE_ARRAY:
        return settings.photodiodes.sensor
    if is_tracker(sensor):
        return settings.tracker[sensor - VECTORS].sensor
    return settings.vector[sensor].sensor


def is_absent(sensor: SensorState) -> bool:
    return bool(sensor.age > 4 * sensor.interval)


def is_current(sensor: SensorState) -> bool:
    return not is_absent(sensor) and bool(sensor.age < LONGEST_TESTIMONY)


def sensor_bit(sensor: int) -> int:
    return 1 << sensor


def has_sensor(sensors: int, sensor: int) -> bool:
    return bool(sensors & sensor_bit(sensor))


def fix_attitude(sensors: int) -> bool:
    return bool(sensors & TRACKER_BITS) or sensors.bit_count() > 1

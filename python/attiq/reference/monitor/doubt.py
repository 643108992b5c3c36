"""The floor under sigma, and how doubts fade."""

from attiq.core.codes import Cause, Flag
from attiq.core.types import Real
from attiq.reference.math.counts import faded
from attiq.reference.math.scalar import real_max, real_min
from attiq.reference.monitor.evidence import is_wild
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.monitor.sensors import (
    LONGEST_TESTIMONY,
    PHOTODIODE_ARRAY,
    fix_attitude,
    is_absent,
    is_trusted,
    sensor_bit,
)
from attiq.reference.monitor.standing import is_accused_of
from attiq.reference.state import Doubt, Monitor

LARGEST_DOUBT = 0.0625
LASTING_TIME = 1000
DISPUTED_TIME = 100
NOISE_TIME = 4000
ADJOURNED_TIME = 6000
PLAUSIBLE_NOISE = 1e-6
UNSEEN_TIME = 3e4


def sigma_floor(doubt: Doubt) -> Real:
    return 0.25 * (doubt.lasting + doubt.disputed)


def raised_doubt(doubt: Real, size: Real) -> Real:
    return real_max(real_min(size, LARGEST_DOUBT), doubt)


def has_doubts(monitor: Monitor) -> bool:
    return bool((monitor.doubt.lasting + monitor.doubt.disputed) + monitor.gyro.added_noise > 0)


def sensors_in_use(monitor: Monitor) -> int:
    return sum(
        sensor_bit(i)
        for i, sensor in enumerate(monitor.sensor)
        if not (is_absent(sensor) or sensor.standing.is_dropped or is_wild(sensor.evidence))
    )


def rests_on_one_direction(monitor: Monitor) -> bool:
    used = sensors_in_use(monitor)
    return used != 0 and not fix_attitude(used)


def sun_is_vouched_for(monitor: Monitor) -> bool:
    array = monitor.sensor[PHOTODIODE_ARRAY]
    is_heard = bool(array.age < LONGEST_TESTIMONY) and not array.standing.is_dropped
    return fix_attitude(sensors_in_use(monitor)) or is_heard


def rests_on_photodiodes(monitor: Monitor) -> bool:
    return sensors_in_use(monitor) == sensor_bit(PHOTODIODE_ARRAY)


def is_undecided(monitor: Monitor) -> bool:
    return any(
        is_accused_of(sensor.standing, Cause.DISPUTED, Cause.OUTRANKED) for sensor in monitor.sensor
    )


def is_adjourned(monitor: Monitor) -> bool:
    is_missed = any(is_absent(sensor) and sensor.age < ADJOURNED_TIME for sensor in monitor.sensor)
    return is_missed and is_undecided(monitor)


def doubt_wildness(monitor: Monitor) -> None:
    raise_flag(monitor, Flag.SENSOR_FAILING)
    doubt = monitor.doubt
    if sensors_in_use(monitor) == 0:
        doubt.disputed = raised_doubt(doubt.disputed, type(doubt.disputed)(LARGEST_DOUBT))


def drop_doubts(monitor: Monitor) -> None:
    zero, stands = type(monitor.doubt.lasting)(0), is_trusted(monitor) and is_undecided(monitor)
    monitor.doubt = Doubt(monitor.doubt.lasting if stands else zero, zero, zero)


def fade_doubts(monitor: Monitor, duration: Real) -> None:
    doubt, noise = monitor.doubt, monitor.gyro.added_noise
    waits = is_adjourned(monitor)
    doubt.lasting = faded(doubt.lasting, duration, ADJOURNED_TIME if waits else LASTING_TIME)
    doubt.disputed = faded(doubt.disputed, duration, ADJOURNED_TIME if waits else DISPUTED_TIME)
    if noise > 0 and rests_on_one_direction(monitor):
        doubt.disputed = raised_doubt(doubt.disputed, noise * UNSEEN_TIME)
    monitor.gyro.added_noise = faded(noise, duration * (1 + noise / PLAUSIBLE_NOISE), NOISE_TIME)

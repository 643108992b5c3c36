"""The units that logs, serial lines and scenarios use, and what turns each into attiq's own."""

import math
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

STANDARD_GRAVITY = 9.80665
DEGREE = math.pi / 180
GAUSS = 100.0  # µT


@dataclass(frozen=True)
class Unit:
    """`factor` gives rad/s, m/s², µT, rad, m, N m s, A m² or, for time, nanoseconds."""

    name: str
    factor: float


@lru_cache(maxsize=65_536)
def squash(text: str) -> str:
    """Only the letters and digits, in one case, so that `m/s²`, `M_S2` and `m s^-2` are equal."""
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()
    return "".join(c for c in plain.replace("°", "deg").replace("μ", "u") if c.isalnum())


def _spellings(*units: tuple[str, float, str]) -> dict[str, Unit]:
    return {
        spelling: Unit(name, factor)
        for name, factor, others in units
        for spelling in (squash(name), *others.split())
    }


# The first unit of each kind is attiq's own.
UNITS = {
    "gyro": _spellings(
        ("rad/s", 1.0, "rads1 radsec radps radpers radpersec radianss radianspersecond"),
        ("deg/s", DEGREE, "dps ds degs1 degsec degps degpers degpersec degreess degreespersecond"),
        ("mrad/s", 1e-3, ""),
        ("mdeg/s", DEGREE / 1000, "mdps"),
        ("deg/h", DEGREE / 3600, "deghr dph"),
        ("rpm", math.tau / 60, ""),
    ),
    "accel": _spellings(
        ("m/s²", 1.0, "mss mps2 msec2 mpers2"),
        ("g", STANDARD_GRAVITY, "gs"),
        ("mg", STANDARD_GRAVITY / 1000, "millig"),
        ("cm/s²", 0.01, ""),
        ("ft/s²", 0.3048, ""),
    ),
    "mag": _spellings(
        ("µT", 1.0, "microtesla utesla"),
        ("nT", 1e-3, "nanotesla"),
        ("mT", 1e3, "millitesla"),
        ("T", 1e6, "tesla"),
        ("gauss", GAUSS, "g ga gs"),
        ("mG", 0.1, "mgauss milligauss mga"),
        ("arbitrary", 1.0, "au arb counts count lsb raw localflux"),
    ),
    "angle": _spellings(("rad", 1.0, "radians"), ("deg", DEGREE, "degrees")),
    "pos": _spellings(("m", 1.0, "metres meters"), ("km", 1e3, "")),
    "wheels": _spellings(
        ("N m s", 1.0, "nmsec kgm2s kgm2s1"), ("mN m s", 1e-3, "mnmsec"), ("µN m s", 1e-6, "")
    ),
    "dipole": _spellings(("A m²", 1.0, ""), ("mA m²", 1e-3, "")),
    "time": _spellings(
        ("s", 1e9, "sec secs second seconds"),
        ("ms", 1e6, "msec msecs millis millisec millisecond milliseconds"),
        ("µs", 1e3, "usec micros microsec microsecond microseconds"),
        ("ns", 1.0, "nsec nanos nanosec nanosecond nanoseconds"),
        ("min", 60e9, "minutes"),
        ("h", 3600e9, "hours"),
    ),
    "vel": _spellings(("m/s", 1.0, "mps ms1"), ("km/s", 1e3, "kmps kms1")),
}


def find(kind: str, text: str) -> Unit | None:
    return UNITS.get(kind, {}).get(squash(text))


def named(kind: str, name: str) -> Unit:
    return UNITS[kind][squash(name)]


def own(kind: str) -> Unit:
    return next(iter(UNITS[kind].values()))


def names(kind: str) -> list[str]:
    return list(dict.fromkeys(unit.name for unit in UNITS[kind].values()))


def is_unit(text: str) -> bool:
    return any(squash(text) in spellings for spellings in UNITS.values())


def ratio(text: str, other: str) -> float | None:
    """What turns one unit into another of its kind."""
    pairs = ((find(kind, text), find(kind, other)) for kind in UNITS)
    return next((a.factor / b.factor for a, b in pairs if a and b), None)


def factors(kind: str, *spellings: str) -> dict[str, float]:
    return {spelling: named(kind, spelling).factor for spelling in spellings}


# A scenario's units, in radians, seconds and metres. A log cannot have the extra ones, since the
# end of a column's name such as `vel_d` would then be taken for a unit.
ANGLES = factors("angle", "rad", "deg") | {"arcmin": math.pi / 10800, "arcsec": math.pi / 648000}
TIMES = {name: ns / 1e9 for name, ns in factors("time", "s", "ms", "min", "h").items()}
TIMES |= {"d": 24 * TIMES["h"]}
LENGTHS = factors("pos", "m", "km")


def angles_per(power: float) -> dict[str, float]:
    """Units such as deg/s and deg/h^0.5."""
    exponent = "" if power == 1 else f"^{power}"
    return {
        f"{angle}/{time}{exponent}": size / TIMES[time] ** power
        for time in ("s", "h")
        for angle, size in ANGLES.items()
    }

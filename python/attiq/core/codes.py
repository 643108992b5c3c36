"""The core's enumerations. Their values are stored, and never change."""

from enum import IntEnum, IntFlag


class Status(IntEnum):
    """What became of a sample or a call."""

    OK = 0
    BAD_VALUE = 1
    BAD_TIME = 2
    TOO_LATE = 3
    DISABLED = 4
    INVALID = 5
    OUTLIER = 6
    FROZEN = 7
    ECLIPSED = 8
    NO_GRAVITY = 9
    UNSUPPORTED = 10
    DEGENERATE = 11
    BAD_SETTINGS = 12
    NO_ROOM = 13
    CORRUPT = 14
    INCOMPATIBLE = 15
    NO_ORBIT = 16
    PENDING = 17
    DEEP_SPACE = 18
    DECAYED = 19


class Mode(IntEnum):
    """How far the estimate can be believed."""

    UNINITIALISED = 0
    ACQUIRING = 1
    TRACKING = 2
    COASTING = 3
    LOST = 4


class Flag(IntFlag):
    """What has happened since the previous gyro sample.

    NO_MODEL and DYNAMICS say instead what carries the attitude now, if that is not the gyro.
    """

    GYRO_REFUSED = 0x0001
    GYRO_CLIPPED = 0x0002
    GYRO_GAP = 0x0004
    CLOCK = 0x0008
    SAMPLE_REFUSED = 0x0010
    OUTLIER = 0x0020
    SENSOR_FAILING = 0x0040
    FROZEN = 0x0080
    RESTARTED = 0x0100
    EXTRAPOLATED = 0x0200
    NO_GRAVITY = 0x0400
    GYRO_FAILING = 0x0800
    POSITION = 0x1000
    WHEELS = 0x2000
    NO_MODEL = 0x4000
    DYNAMICS = 0x8000
    VECTOR_0 = 0x010000
    VECTOR_1 = 0x020000
    VECTOR_2 = 0x040000
    VECTOR_3 = 0x080000
    VECTOR_4 = 0x100000
    VECTOR_5 = 0x200000
    TRACKER_0 = 0x400000
    TRACKER_1 = 0x800000
    PHOTODIODES = 0x1000000


class Use(IntEnum):
    """What the monitor does with a sensor."""

    USED = 0
    DOWN_WEIGHTED = 1
    DROPPED = 2


class Cause(IntEnum):
    """Why a sensor is down-weighted or dropped."""

    NONE = 0
    NOISY = 1
    WILD = 2
    FROZEN = 3
    POSITION = 4
    STRENGTH = 5
    OUTVOTED = 6
    OUTRANKED = 7
    DISPUTED = 8
    SILENT = 9
    DARK = 10
    SATURATED = 11


class Rank(IntEnum):
    """What a sensor's word is worth in a dispute."""

    USUAL = 0
    LOW = 1
    HIGH = 2


class Role(IntEnum):
    """Where a vector's reference direction comes from."""

    DIRECTION = 0
    FIELD = 1
    SUN = 2
    GRAVITY = 3
    COMPASS = 4


class Frame(IntEnum):
    """The reference frame on Earth."""

    ENU = 0
    NED = 1


class OrbitSource(IntEnum):
    """Where a position came from."""

    FIXES = 0
    ELEMENTS = 1


class ArithmeticFault(IntFlag):
    """What `attiq_self_test` finds."""

    FUSED = 0x1
    ROUNDING = 0x2
    DIVISION = 0x4
    ROOT = 0x8


class NoiseForm(IntEnum):
    """The QKF paper's models of a direction's noise."""

    ACROSS = 0
    ISOTROPIC = 1
    PRINCIPAL = 2
    GENERAL = 3


class GainRule(IntEnum):
    STATISTICAL = 0
    HARMONIC = 1
    FIXED = 2


class FilterKind(IntEnum):
    QKF = 0
    HQF = 1
    QKF_PAPER = 2
    REYNOLDS = 3
    M_MATRIX = 4
    REQUEST = 5
    SQKF = 6
    AEKF = 7
    MEKF = 8

    @property
    def label(self) -> str:
        """The name that users give."""
        return self.name.lower().replace("_", "-")

    @property
    def takes_attitudes(self) -> bool:
        return self.label in ("qkf", "hqf", "sqkf", "aekf", "mekf")

    @property
    def estimates_bias(self) -> bool:
        return self.has_covariance or self.label == "qkf-paper"

    @property
    def has_covariance(self) -> bool:
        """One that means the error, so that the estimator reports sigmas."""
        return self.label in ("qkf", "sqkf", "aekf", "mekf")

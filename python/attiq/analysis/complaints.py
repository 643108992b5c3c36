"""What a run warns of when it ends. `attiq check` hears the same."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from attiq.analysis.motion import EVENTS, OutputRows
from attiq.core.codes import Flag, Mode
from attiq.core.result import Result
from attiq.log import Log

DISAGREEMENT = "the sensors often disagree with the estimate"

_DOUBTFUL = Flag.OUTLIER | Flag.SENSOR_FAILING | Flag.RESTARTED | Flag.FROZEN
_DOUBTFUL_SHARE = 0.02


class Complaints:
    """Gathered a chunk at a time, from one estimate for each row of the log."""

    def __init__(self) -> None:
        self.modes = np.zeros(len(Mode), dtype=np.int64)
        self.flags: Counter[Flag] = Counter()
        self._doubtful = 0
        self._measurements = 0
        self._output_rows = OutputRows()

    def add(self, log: Log, result: Result) -> None:
        self.modes += np.bincount(result.mode, minlength=len(Mode))
        flags = result.flags[self._output_rows(log, result.flags)]
        raised = flags[flags != 0]
        self.flags.update({flag: int(np.count_nonzero(raised & int(flag))) for flag in EVENTS})
        self._doubtful += int(np.count_nonzero(raised & int(_DOUBTFUL)))
        counts = (np.count_nonzero(~np.isnan(log.series[name][:, 0])) for name in log.measurements)
        self._measurements += int(max(counts, default=0))

    @property
    def of_disagreement(self) -> bool:
        is_doubtful = self._doubtful > _DOUBTFUL_SHARE * self._measurements
        return is_doubtful or self.flags[Flag.RESTARTED] > 1 or self.flags[Flag.GYRO_REFUSED] > 100

    def others(self) -> Iterator[str]:
        if self.flags[Flag.NO_GRAVITY] and not self.modes[Mode.TRACKING]:
            yield (
                "the accelerometer shows no gravity (free fall, or gravity was removed), "
                "so it cannot fix an attitude"
            )
        elif self.modes[Mode.UNINITIALISED] == self.modes.sum():
            yield "nothing measured the attitude: give a second sensor, or [initial] quaternion"
        elif not self.modes[Mode.TRACKING] and self._measurements:
            yield "the estimate never reached tracking: do not rely on all three axes"
        if self.flags[Flag.EXTRAPOLATED]:
            yield "the date is outside the field model's years: is --epoch missing?"

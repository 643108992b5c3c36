"""Run the flight filter on a case: to hear what it warns of, and to see that a mend helps it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from attiq.analysis.advice import health_warnings
from attiq.analysis.check.case import Case
from attiq.analysis.check.finding import Finding, mends_of
from attiq.analysis.check.smoothing import Smoothed
from attiq.analysis.check.trial import Trial
from attiq.analysis.complaints import DISAGREEMENT, Complaints
from attiq.analysis.fitting.given import without
from attiq.analysis.fitting.recording import placed
from attiq.analysis.fitting.sensors import rms
from attiq.analysis.health import HealthTally
from attiq.core.arrays import Mask
from attiq.core.errors import InputError
from attiq.core.result import Result
from attiq.engines import Wanted, make_engine
from attiq.log import Log
from attiq.setup import Setup

_CHUNK = 65_536
_SETTLING = 0.2
# A run's distance from the smoother may grow by this factor, or stay below this angle.
_NO_WORSE, _NEGLIGIBLE = 1.05, 1e-5


def _run(
    case: Case, wanted: Wanted, *, with_body: bool
) -> tuple[Setup, Iterator[tuple[Log, Result]]]:
    """The body's model would take over from a wrong gyro, and so hide what a mend is worth."""
    log, given = placed(case.log, case.settings, case.utc_offset, case.tle)
    setup = replace(given.setup, precision="f32")
    engine = make_engine("c", setup if with_body else without(setup, "body"))
    return engine.setup, ((chunk, engine.process(chunk, wanted)) for chunk in log.chunks(_CHUNK))


def complaints(case: Case, is_white: bool) -> Iterator[Finding]:
    """For a log in which no fault was found. `is_white` is said of the smoother's residuals."""
    setup, chunks = _run(case, Wanted(health=True), with_body=True)
    heard, health = Complaints(), HealthTally(setup)
    for chunk, result in chunks:
        heard.add(chunk, result)
        health.add(chunk, result)
    if heard.of_disagreement:
        text = f"a run warns that {DISAGREEMENT}, " + (
            "though a smoother fits them well; `attiq calibrate` finds noise levels that suit it"
            if is_white
            else "and a smoother leaves a pattern too, but no cause that was tried explains it"
        )
        yield Finding("run", "disagrees", text, not is_white)
    for text in (*heard.others(), *health_warnings(health)):
        yield Finding("run", "warning", f"a run warns: {text}")


def _judged(smoothed: Smoothed) -> Mask:
    return np.asarray(
        smoothed.is_observed & (smoothed.time >= np.quantile(smoothed.time, _SETTLING))
    )


def _distance(case: Case, smoothed: Smoothed) -> float:
    """The RMS angle between a run's attitude and the smoother's, once the run has had time."""
    seconds = case.log.seconds
    late = _judged(smoothed)
    time = smoothed.time[late]
    rows = np.minimum(np.searchsorted(np.maximum.accumulate(seconds), time), len(seconds) - 1)
    try:
        results = (result for _, result in _run(case, Wanted(details=True), with_body=False)[1])
        kept = Result.concatenate(
            result[rows[rows // _CHUNK == place] % _CHUNK] for place, result in enumerate(results)
        )
    except InputError:
        return np.inf
    assert kept.rate is not None
    since = Rotation.from_rotvec(np.nan_to_num(kept.rate) * (time - seconds[rows])[:, None])
    ran = Rotation.from_quat(kept.quaternion) * since
    return rms((ran.inv() * Rotation.from_matrix(smoothed.attitude[late])).magnitude())


def harmful(case: Case, best: Trial, causes: list[Finding], others: list[Finding]) -> list[Finding]:
    """Those whose mends take a run further from the smoother's attitude.

    The mends of `causes` stand or fall together, and the others each by itself.
    """

    smoothed, negligible = best.smoothed, max(_NEGLIGIBLE, *best.excerpt.rounding.values())

    def distance(findings: list[Finding]) -> float:
        return max(_distance(case.mended(mends_of(findings)), smoothed), negligible)

    offered = [finding for finding in (*causes, *others) if finding.mend]
    if not (offered and _judged(smoothed).any()):
        return []
    kept, nearest = offered, distance(offered)
    for finding in (finding for finding in others if finding.mend):
        fewer = [other for other in kept if other is not finding]
        if _NO_WORSE * (apart := distance(fewer)) < nearest:
            kept, nearest = fewer, apart
    if kept and nearest > _NO_WORSE * distance([]):
        kept = []
    return [finding for finding in offered if finding not in kept]

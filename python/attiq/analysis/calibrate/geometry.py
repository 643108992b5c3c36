"""Turn the fitted errors into settings, leaving alone whatever was given."""

from collections.abc import Iterator

import numpy as np

from attiq.analysis.calibrate.parameter import Parameter
from attiq.analysis.fitting.axes import name_of
from attiq.analysis.fitting.examination import Examination
from attiq.analysis.fitting.given import Given, Tables
from attiq.analysis.fitting.recording import Recording
from attiq.analysis.fitting.sensors import Correction, Kind
from attiq.analysis.fitting.terms import Term

# rad. A star tracker that is turned further than this is mounted so, and not the body's frame.
_LARGEST_MISALIGNMENT = 0.05

_NEEDS = {
    "offset": "turns about two axes",
    "gain": "turns about two axes",
    "scale": "readings from all round the sphere",
    "skew": "readings from all round the sphere",
    "alignment": "turns about two axes at changing rates",
    "delay": "a changing rate",
}
_GYRO_NEEDS = {
    "offset": "a spell of rest, or a direction sensor that sees turns about each axis",
    "scale": "changing rates about each axis, seen by another sensor",
    "skew": "changing rates about each axis, seen by another sensor",
}
_AXES = {"skew": ("yz", "xz", "xy")}


def _given_terms(given: Given, name: str) -> set[str]:
    table = set(given.table(name))
    if name in given.setup.trackers:
        table.add("matrix")
    if name == "gyro" and "bias" in given.settings.table("initial"):
        table.add("offset")
    terms = table & {"offset", "delay"}
    terms |= {"scale", "skew"} if "matrix" in table else set()
    return terms | ({"alignment"} if table >= {"matrix", "mounting"} else set())


def _anchor(recording: Recording) -> str | None:
    """The star tracker whose axes are the body's, if the other sensors can be turned to suit."""
    witnesses, given = recording.sensors.witnesses, recording.given
    first = next((name for name, w in witnesses.items() if w.kind is Kind.TRACKER), None)
    others = [name for name in ("gyro", *witnesses) if name != first]
    are_free = all(
        name in given.setup.trackers or "alignment" not in _given_terms(given, name)
        for name in others
    )
    return first if are_free else None


def held_terms(recording: Recording) -> set[tuple[str, str]]:
    names = ("gyro", *recording.sensors.witnesses)
    held = {(name, term) for name in names for term in _given_terms(recording.given, name)}
    return held - {(_anchor(recording), "alignment")}


def _gross(found: Examination, name: str) -> tuple[list[Parameter], bool]:
    """The gross errors, and whether the given settings leave room to mend them."""
    given, gross = found.recording.given, found.gross
    remarks = {}
    if name in gross.arrangements:
        remarks["axes"] = f"the body's x, y, z are its {name_of(gross.arrangements[name])}"
        if name in found.dip and "hemisphere" not in given.table(name):
            remarks["axes"] += ", if the hemisphere is the northern"
    if gross.factor(name) != 1:
        remarks["unit"] = f"it reads {1 / gross.factor(name):.4g} times too much"
    key = "mounting" if name in given.setup.trackers else "matrix"
    if remarks and key in given.table(name):
        advice = f"but its {key} was given, so it is left uncalibrated: see attiq check"
        return [
            Parameter(name, q, "declined", remark=f"{r}, {advice}") for q, r in remarks.items()
        ], False
    return [Parameter(name, quantity, "set", remark=r) for quantity, r in remarks.items()], True


def _estimate(name: str, quantity: str, term: Term | None) -> Parameter:
    needs = (_GYRO_NEEDS if name == "gyro" else _NEEDS)[quantity]
    label = "bias" if (name, quantity) == ("gyro", "offset") else quantity
    if term is None or not term.observed.any():
        return Parameter(name, label, "declined", remark=f"it takes {needs}")
    hidden = [a for a, h in zip(_AXES.get(quantity, "xyz"), term.hidden, strict=False) if h]
    remark = f"{' and '.join(hidden)} declined: it takes {needs}" if hidden else ""
    value, sigma = (np.where(term.hidden, np.nan, part) for part in (term.value, term.sigma))
    return Parameter(name, label, "set" if term.value.any() else "none", value, sigma, remark)


def _terms_of(found: Examination, name: str) -> list[str]:
    if name == "gyro":
        return list(_GYRO_NEEDS)
    witness = found.recording.sensors.witnesses[name]
    if witness.kind is Kind.FIELD:
        return [term for term in _NEEDS if term != "gain" or witness.reference is not None]
    if witness.kind is Kind.GRAVITY:
        return ["delay"] if found.lag(name) else []
    return ["alignment", "delay"]


def _fine(found: Examination, name: str, held: set[tuple[str, str]]) -> Iterator[Parameter]:
    """Offsets and delays are stated whole, as the settings have them."""
    gross, fit = found.gross.correction(name), found.fits[name]
    before = found.recording.given.correction(name).then(gross)
    for quantity in _terms_of(found, name):
        term = fit.terms.get(quantity)
        if (name, "scale" if quantity == "gain" else quantity) in held:
            yield Parameter(
                name, "bias" if (name, quantity) == ("gyro", "offset") else quantity, "kept"
            )
            continue
        if found.recording.sensors.gyro is None and quantity in ("alignment", "delay"):
            yield Parameter(name, quantity, "declined", remark="it takes a gyro")
            continue
        if term and quantity == "offset" and name != "gyro" and term.observed.all():
            undo = np.linalg.inv(before.matrix)
            term = Term(undo @ term.value, np.sqrt(undo**2 @ term.sigma**2), term.observed)
        if term and quantity == "delay":
            term = Term(term.value + gross.delay, term.sigma, term.observed)
        yield _estimate(name, quantity, term)


def _body_frame(found: Examination) -> tuple[str | None, Correction]:
    """The anchor, and the turn from the gyro's axes to its own."""
    anchor = _anchor(found.recording)
    if anchor is None or found.recording.sensors.gyro is None:
        return None, Correction()
    turn = found.fits[anchor].correction(["alignment"])
    is_slight = np.linalg.norm(found.fits[anchor].terms["alignment"].value) < _LARGEST_MISALIGNMENT
    if is_slight or "mounting" in found.recording.given.table(anchor):
        return anchor, Correction(turn.matrix.T)
    return None, Correction()


def geometry(found: Examination) -> tuple[list[Parameter], list[Tables]]:
    given, sensors = found.recording.given, found.recording.sensors
    held, (anchor, frame) = held_terms(found.recording), _body_frame(found)
    estimates, changes = [], []
    for name in ["gyro"] * bool(sensors.gyro) + list(sensors.witnesses):
        gross_estimates, has_room = _gross(found, name)
        fine = list(_fine(found, name, held)) if has_room else []
        estimates += gross_estimates + fine
        terms = {
            "offset" if e.quantity == "bias" else e.quantity for e in fine if e.outcome == "set"
        }
        gross = found.gross.correction(name)
        further = gross if "delay" in terms else Correction(gross.matrix)
        if name == anchor:
            further = further.then(found.fits[name].correction(terms - {"alignment"}))
        else:
            further = further.then(found.fits[name].correction(terms))
            further = further if (name, "alignment") in held else further.then(frame)
        if has_room:
            changes.append(given.changes(name, further, by_mounting="matrix" in given.table(name)))
    return estimates, changes

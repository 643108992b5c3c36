"""The stored forms of the elements and of the orbit. The annotations are the tables."""

from dataclasses import replace

from attiq.core.codes import Status
from attiq.core.elements import MeanElements, elements_layout
from attiq.core.record import Layout, record_digest, record_in_range, record_read, record_write
from attiq.reference.math.scalar import real_within
from attiq.reference.orbit.sgp4 import sgp4_estimate
from attiq.reference.orbit.state import Orbit

LARGEST_ANGLE = 6.2832


def orbit_layout(orbit: Orbit) -> Layout:
    return Layout(b"ATQO", 1, orbit.real)


def are_elements(elements: MeanElements) -> bool:
    angles = (elements.node, elements.perigee, elements.mean_anomaly)
    return (
        record_in_range(elements)
        and elements.mean_motion > 0
        and bool(elements.eccentricity < 1)
        and real_within(elements.inclination, 0, 0.5 * LARGEST_ANGLE)
        and all(abs(angle) <= LARGEST_ANGLE for angle in angles)
    )


def orbit_set_elements(orbit: Orbit, elements: MeanElements) -> Status:
    if not are_elements(elements):
        return Status.BAD_VALUE
    if isinstance(found := sgp4_estimate(elements, elements.epoch), Status):
        return found
    orbit.elements, orbit.reviewed, orbit.elements_miss = replace(elements), 0, orbit.real(0)
    return Status.OK


def orbit_load_elements(orbit: Orbit, upload: bytes) -> Status:
    elements = replace(orbit.elements)
    status = record_read(elements_layout(orbit.real), elements, upload)
    return status or orbit_set_elements(orbit, elements)


def orbit_save(orbit: Orbit) -> bytes:
    return record_write(orbit_layout(orbit), orbit)


def orbit_restore(orbit: Orbit, checkpoint: bytes) -> Status:
    return record_read(orbit_layout(orbit), orbit, checkpoint)


def orbit_digest(orbit: Orbit) -> int:
    return record_digest(orbit_layout(orbit), orbit)

"""The orbit's stored form. The annotations are the tables."""

from attiq.core.codes import Status
from attiq.core.record import Layout, record_digest, record_read, record_write
from attiq.reference.orbit.state import Orbit


def orbit_layout(orbit: Orbit) -> Layout:
    return Layout(b"ATQO", 1, orbit.real)


def orbit_save(orbit: Orbit) -> bytes:
    return record_write(orbit_layout(orbit), orbit)


def orbit_restore(orbit: Orbit, checkpoint: bytes) -> Status:
    return record_read(orbit_layout(orbit), orbit, checkpoint)


def orbit_digest(orbit: Orbit) -> int:
    return record_digest(orbit_layout(orbit), orbit)

"""Where a row's samples get their position: from the row's own fix, or else from the orbit."""

from enum import Enum, auto

from attiq.core.codes import Flag, OrbitSource, Status
from attiq.core.types import Vec3
from attiq.reference.estimator.body import add_position
from attiq.reference.estimator.dynamics import knows_body
from attiq.reference.estimator.in_orbit import (
    SAME_PLACE,
    add_photodiodes_in_orbit,
    add_position_in_orbit,
    add_vector_in_orbit,
    find_place,
)
from attiq.reference.estimator.photodiodes import add_photodiodes
from attiq.reference.estimator.samples import VectorSample
from attiq.reference.estimator.sensors import add_vector_with_sigma
from attiq.reference.math.scalar import time_between
from attiq.reference.math.screen import vec3_screened
from attiq.reference.math.vector import vec3_flush, vec3_square, vec3_subtract, vec3_zero
from attiq.reference.monitor.gate import raise_flag
from attiq.reference.orbit.noise import AGREEING_FIXES, CLEAN_TIME
from attiq.reference.orbit.orbit import orbit_add_fix
from attiq.reference.orbit.rival import rival_drop
from attiq.reference.orbit.state import Fix, Orbit, OrbitEstimate, Track
from attiq.reference.orbit.track import track_cleared
from attiq.reference.runner.row import Row, Runner, sigma_in
from attiq.reference.sensors.reference import needs_position, utc_at
from attiq.reference.state import Estimator

POSITION_INTERVAL = 1
LOOSEST_FIX = 1e3
LOOSEST_VELOCITY = 10
LOOSEST_FORCE = 0.1


class Place(Enum):
    BY_ORBIT = auto()
    BY_EITHER = auto()
    BY_OWN_FIX = auto()


def offer_fix(runner: Runner, row: Row, position: Vec3) -> Status:
    utc, zero = utc_at(runner.estimator.settings, row.time), runner.estimator.real(0)
    velocity = vec3_zero(zero) if row.velocity is None else row.velocity
    runner.has_orbit = True
    return orbit_add_fix(
        runner.orbit, Fix(utc, position, velocity, zero, row.velocity is not None, False)
    )


def forget_fixes(orbit: Orbit) -> None:
    orbit.trusted = track_cleared(orbit.real)
    rival_drop(orbit)


def may_overrule(track: Track, is_refused: bool) -> bool:
    noise, force = track.noise, track.real(LOOSEST_FORCE)
    is_orbit = noise.clean >= CLEAN_TIME or (
        track.fixes >= AGREEING_FIXES and noise.stray < force * force
    )
    return bool(
        is_orbit
        and noise.velocity_scatter < LOOSEST_VELOCITY * LOOSEST_VELOCITY
        and (is_refused or noise.position_scatter < LOOSEST_FIX * LOOSEST_FIX)
    )


def take_fix(runner: Runner, row: Row) -> Place:
    if row.fix is None:
        return Place.BY_ORBIT
    estimator, orbit = runner.estimator, runner.orbit
    is_set_back = time_between(orbit.trusted.latest.utc, utc_at(estimator.settings, row.time)) < 0
    status = offer_fix(runner, row, row.fix)
    if not (found := find_place(estimator, orbit, row.time)):
        return Place.BY_OWN_FIX
    given = vec3_flush(vec3_screened(row.fix))
    is_near = vec3_square(vec3_subtract(given, found.position)) <= SAME_PLACE * SAME_PLACE
    if is_near and found.sigma <= SAME_PLACE:
        return Place.BY_EITHER
    if is_set_back and status != Status.BAD_VALUE:
        forget_fixes(orbit)
    if not may_overrule(orbit.trusted, status != Status.OK) and status != Status.BAD_VALUE:
        return Place.BY_OWN_FIX
    if not is_near and status != Status.OK:
        raise_flag(estimator.monitor, Flag.POSITION)
    return Place.BY_ORBIT


def runner_locate(runner: Runner, row: Row) -> OrbitEstimate | Status:
    place, zero = take_fix(runner, row), runner.estimator.real(0)
    best = OrbitEstimate(vec3_zero(zero), vec3_zero(zero), zero, OrbitSource.FIXES)
    if place is not Place.BY_OWN_FIX:
        if not (found := find_place(runner.estimator, runner.orbit, row.time)):
            return Status.NO_ORBIT
        best = found
    if place is Place.BY_ORBIT or row.fix is None:
        return best
    return best._replace(position=row.fix, sigma=zero)


def lacks_reference(sample: VectorSample) -> bool:
    return bool(vec3_square(vec3_flush(vec3_screened(sample.reference))) <= 0)


def add_placed_vector(runner: Runner, row: Row, place: Place, vector: int) -> None:
    settings, sample = runner.estimator.settings.vector[vector], row.vectors[vector]
    sigma = sigma_in(runner, row, vector)
    if needs_position(settings) and lacks_reference(sample):
        if place is Place.BY_ORBIT or (place is Place.BY_EITHER and settings.sensor.delay != 0):
            add_vector_in_orbit(runner.estimator, runner.orbit, vector, sample, sigma)
            return
        assert row.fix is not None
        sample = sample._replace(reference=row.fix)
    add_vector_with_sigma(runner.estimator, vector, sample, sigma)


def add_placed_scan(runner: Runner, row: Row, place: Place) -> None:
    position = row.position if place is Place.BY_ORBIT else row.fix
    if position is None:
        add_photodiodes_in_orbit(runner.estimator, runner.orbit, row.scan)
    else:
        add_photodiodes(runner.estimator, row.scan._replace(position=position))


def wants_position(estimator: Estimator) -> bool:
    return knows_body(estimator) and bool(
        estimator.body.model.around.gradient_age >= POSITION_INTERVAL
    )


def place_body(runner: Runner, row: Row, place: Place) -> None:
    position = row.position if place is Place.BY_ORBIT else row.fix
    if position is not None:
        add_position(runner.estimator, row.time, position)
    elif runner.has_orbit and wants_position(runner.estimator):
        add_position_in_orbit(runner.estimator, runner.orbit, row.time)

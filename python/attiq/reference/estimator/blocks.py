"""Which blocks of states the filter has, as the settings or a checkpoint change them."""

from attiq.core.types import TRACKERS, VECTORS, Mat3, Real
from attiq.reference.filters.qkf_covariance import Qkf
from attiq.reference.learnt_state import unbegun_fit, unlearnt
from attiq.reference.math.factor_states import factor_insert, factor_remove
from attiq.reference.math.quaternion import quat_axes, quat_unit
from attiq.reference.math.scalar import real_max, real_sqrt
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_flush,
    mat3_gain,
    vec3_flush,
    vec3_square,
    vec3_subtract,
)
from attiq.reference.sensors.calibration import (
    block_prior_variance,
    blocks_of_vector,
    first_of,
    gyro_matrix,
    start_calibrations,
    tracker_mounting,
    vector_calibration,
)
from attiq.reference.state import Estimator
from attiq.settings.blocks import (
    BLOCK_MOTION,
    BLOCK_MOUNTING,
    BLOCK_NORMALS,
    BLOCK_OFFSET,
    BLOCKS,
    CORE_STATES,
    WITH_BODY,
    block_size,
    blocks_of,
    blocks_of_sensor,
    has_block,
    is_fitted,
    states_before,
)
from attiq.settings.structs import BodySettings, CoreSettings, PhotodiodeArray

SAME_WITHIN = 5


def qkf_of(estimator: Estimator) -> Qkf:
    assert isinstance(estimator.filter, Qkf)
    return estimator.filter


def blocks_in(blocks: int) -> list[int]:
    return [block for block in range(BLOCKS) if has_block(blocks, block)]


def index_blocks(estimator: Estimator) -> None:
    learnt = estimator.learnt
    learnt.is_open = learnt.is_open and estimator.blocks != 0
    if isinstance(estimator.filter, Qkf):
        estimator.filter.states = first_of(estimator, BLOCKS) if learnt.is_open else CORE_STATES


def start_unlearnt(estimator: Estimator) -> None:
    if estimator.blocks == 0:
        estimator.learnt = unlearnt(estimator.settings)
    start_calibrations(estimator, estimator.blocks)
    for i in range(VECTORS):
        if not has_block(estimator.blocks, BLOCK_OFFSET + i):
            estimator.learnt.fit[i] = unbegun_fit(estimator.real(0))
            estimator.learnt.added_walk[i] = estimator.real(0)


def renew_blocks(estimator: Estimator, kept: int) -> bool:
    wanted = blocks_of(estimator.settings)
    staying = estimator.blocks & wanted & kept
    leaving, coming = estimator.blocks & ~staying, wanted & ~staying
    for block in blocks_in(leaving):
        for _ in range(block_size(block)):
            factor_remove(qkf_of(estimator).factor, states_before(staying, block))
    estimator.blocks = staying
    index_blocks(estimator)
    start_unlearnt(estimator)
    for block in blocks_in(coming):
        variance = block_prior_variance(estimator.settings, block)
        for _ in range(block_size(block)):
            factor_insert(qkf_of(estimator).factor, states_before(wanted, block), variance)
    estimator.blocks = wanted
    index_blocks(estimator)
    return bool(leaving | coming)


def distance_between(a: Mat3, b: Mat3) -> Real:
    return mat3_gain(mat3_flush(Mat3(*map(vec3_subtract, a, b))))


def tolerance_of(estimator: Estimator, following: CoreSettings, block: int) -> Real:
    priors = (block_prior_variance(each, block) for each in (estimator.settings, following))
    return SAME_WITHIN * real_sqrt(max(priors))


def matrix_holds(learnt: Mat3, before: Mat3, after: Mat3, tolerance: Real) -> bool:
    return bool(
        distance_between(before, after) <= 0
        or distance_between(learnt, after) <= tolerance * mat3_gain(learnt)
    )


def vector_holds(estimator: Estimator, following: CoreSettings, i: int) -> bool:
    learnt = vector_calibration(estimator, i)
    before, after = estimator.settings.vector[i].calibration, following.vector[i].calibration
    change = vec3_flush(vec3_subtract(after.offset, before.offset))
    apart = vec3_flush(mat3_apply(learnt.matrix, vec3_subtract(after.offset, learnt.offset)))
    offset, matrix, mounting = (
        tolerance_of(estimator, following, b) for b in blocks_of_sensor(i).values()
    )
    return matrix_holds(learnt.matrix, before.matrix, after.matrix, matrix + mounting) and bool(
        vec3_square(change) <= 0 or real_sqrt(vec3_square(apart)) <= offset
    )


def tracker_holds(estimator: Estimator, following: CoreSettings, i: int) -> bool:
    given = (each.tracker[i].mounting for each in (estimator.settings, following))
    learnt, before, after = (
        quat_axes(quat_unit(q)) for q in (tracker_mounting(estimator, i), *given)
    )
    return matrix_holds(
        learnt, before, after, tolerance_of(estimator, following, BLOCK_MOUNTING + VECTORS + i)
    )


def is_learnt_by_both(sigma: Real, following: Real) -> bool:
    return bool((sigma > 0) == (following > 0))


def body_holds(estimator: Estimator, after: BodySettings) -> bool:
    before, learnt = estimator.settings.body, estimator.body.model
    change = vec3_flush(vec3_subtract(after.dipole, before.dipole))
    apart = vec3_flush(vec3_subtract(after.dipole, learnt.dipole))
    of_dipole = SAME_WITHIN * real_max(before.dipole_sigma, after.dipole_sigma)
    of_inertia = SAME_WITHIN * real_max(before.inertia_sigma, after.inertia_sigma)
    return (
        is_learnt_by_both(before.inertia_sigma, after.inertia_sigma)
        and is_learnt_by_both(before.dipole_sigma, after.dipole_sigma)
        and matrix_holds(learnt.inertia, before.inertia, after.inertia, of_inertia)
        and bool(vec3_square(change) <= 0 or real_sqrt(vec3_square(apart)) <= of_dipole)
    )


def gyro_holds(estimator: Estimator, following: CoreSettings) -> bool:
    before, after = estimator.settings.gyro, following.gyro
    tolerance = tolerance_of(estimator, following, BLOCK_MOTION)
    return is_learnt_by_both(before.matrix_sigma, after.matrix_sigma) and matrix_holds(
        gyro_matrix(estimator), before.calibration.matrix, after.calibration.matrix, tolerance
    )


def normals_hold(before: PhotodiodeArray, following: PhotodiodeArray) -> bool:
    return all(
        vec3_square(vec3_flush(vec3_subtract(new.normal, old.normal))) <= 0
        for old, new in zip(before.each, following.each, strict=True)
        if is_fitted(old) and is_fitted(new)
    )


def blocks_to_keep(estimator: Estimator, following: CoreSettings) -> int:
    kept = estimator.blocks
    if not body_holds(estimator, following.body):
        kept &= ~WITH_BODY
    if not normals_hold(estimator.settings.photodiodes, following.photodiodes):
        kept &= ~(1 << BLOCK_NORMALS)
    if not gyro_holds(estimator, following):
        kept &= ~(1 << BLOCK_MOTION)
    for i in range(VECTORS):
        if not vector_holds(estimator, following, i):
            kept &= ~blocks_of_vector(i)
    for i in range(TRACKERS):
        if not tracker_holds(estimator, following, i):
            kept &= ~(1 << BLOCK_MOUNTING + VECTORS + i)
    return kept

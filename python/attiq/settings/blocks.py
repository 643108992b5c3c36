"""The blocks of states that settings ask the qkf for, as `filters/blocks.h` numbers them."""

from attiq.core.types import VECTORS, Real
from attiq.settings.structs import CoreSettings, PhotodiodeSettings, VectorSettings

CORE_STATES = 6
FLIGHT_STATES = 36
"""The capacity of a flight build that does not choose one."""
MAX_STATES = 72
"""The capacity of the host's build."""

BLOCK_FIELD = 0
BLOCK_OFFSET = 1
BLOCK_MOTION = 7
BLOCK_MATRIX = 8
BLOCK_MOUNTING = 14
BLOCK_NORMALS = 22
BLOCK_ALBEDO = 23
BLOCKS = 24
WITH_BODY = 1 << 31


def block_size(block: int) -> int:
    return 9 if BLOCK_MOTION <= block < BLOCK_MOUNTING else 3


def has_block(blocks: int, block: int) -> bool:
    return bool(blocks >> block & 1)


def states_before(blocks: int, block: int) -> int:
    return CORE_STATES + sum(block_size(i) for i in range(block) if has_block(blocks, i))


def is_magnetometer(vector: VectorSettings) -> bool:
    return any((vector.noise, vector.offset_sigma, vector.offset_walk, vector.matrix_sigma))


def is_fitted(photodiode: PhotodiodeSettings) -> bool:
    return any((part + 2.0**-30) - 2.0**-30 for part in photodiode.normal)


def has_photodiodes(settings: CoreSettings) -> bool:
    return any(map(is_fitted, settings.photodiodes.each))


def prior_sigmas(settings: CoreSettings) -> list[Real]:
    """By block; zero for one that the settings do not ask for."""
    vectors, array, real = settings.vector, settings.photodiodes, type(settings.max_sigma)
    fitted = list(filter(is_fitted, array.each))
    return [
        settings.field_sigma * any(map(is_magnetometer, vectors)),
        *(max(vector.offset_sigma, vector.offset_walk) for vector in vectors),
        settings.gyro.matrix_sigma,
        *(vector.matrix_sigma for vector in vectors),
        *(vector.mounting_sigma for vector in vectors),
        *(tracker.mounting_sigma for tracker in settings.tracker),
        max((photodiode.calibration_sigma for photodiode in fitted), default=real(0)),
        max(array.albedo_sigma, real(1e-6)) if fitted else real(0),
    ]


def has_body(settings: CoreSettings) -> bool:
    return bool(settings.body.inertia.x.x > 0)


def blocks_of(settings: CoreSettings) -> int:
    learnt = sum(1 << block for block, sigma in enumerate(prior_sigmas(settings)) if sigma > 0)
    return learnt | (WITH_BODY | 1 << BLOCK_MOTION) * has_body(settings)


def count_states(settings: CoreSettings) -> int:
    return states_before(blocks_of(settings), BLOCKS)


def blocks_of_sensor(slot: int) -> dict[str, int]:
    """The blocks that a vector or a tracker may have, by the part of its calibration."""
    of_vector = {"offset": BLOCK_OFFSET + slot, "matrix": BLOCK_MATRIX + slot}
    return (of_vector if slot < VECTORS else {}) | {"mounting": BLOCK_MOUNTING + slot}

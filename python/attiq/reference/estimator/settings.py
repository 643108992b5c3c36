"""The estimator's checks of its settings. `attiq.settings.structs` declares them."""

from attiq.core.codes import FilterKind, Role, Status
from attiq.core.record import record_in_range, record_read
from attiq.core.types import WATCHED
from attiq.reference.math.scalar import real_within
from attiq.reference.math.vector import vec3_flush, vec3_square
from attiq.reference.monitor.sensors import sensor_settings
from attiq.reference.motion.body import inertia_is_usable
from attiq.reference.study.table import FILTERS
from attiq.settings.blocks import MAX_STATES, blocks_of, count_states, has_body, is_magnetometer
from attiq.settings.structs import (
    CoreSettings,
    PhotodiodeSettings,
    VectorSettings,
    WithPhotodiodes,
    default_settings,
    has_normal,
    settings_layout,
    settings_record,
)


def suits_role(vector: VectorSettings) -> bool:
    if is_magnetometer(vector):
        return vector.role <= Role.FIELD
    return bool(vector.role <= Role.SUN or vector.mounting_sigma <= 0)


def check_learning(settings: CoreSettings) -> Status:
    is_on_earth = any(vector.role > Role.SUN for vector in settings.vector)
    if not all(map(suits_role, settings.vector)) or (has_body(settings) and is_on_earth):
        return Status.BAD_SETTINGS
    needs_qkf = blocks_of(settings) != 0 or any(map(is_magnetometer, settings.vector))
    if needs_qkf and settings.filter.kind != FilterKind.QKF:
        return Status.UNSUPPORTED
    return Status.OK if count_states(settings) <= MAX_STATES else Status.NO_ROOM


def is_usable(photodiode: PhotodiodeSettings) -> bool:
    is_unit = real_within(vec3_square(vec3_flush(photodiode.normal)), 0.8, 1.2)
    has_scales = bool(photodiode.full_scale >= 1e-12 and photodiode.sigma > 0)
    return not has_normal(photodiode) or (is_unit and has_scales)


def check_settings(settings: CoreSettings) -> Status:
    delays = (sensor_settings(settings, i).delay for i in range(WATCHED))
    in_range = (
        record_in_range(settings_record(settings)[1])
        and max(map(abs, delays)) <= settings.max_delay
        and all(map(is_usable, settings.photodiodes.each))
    )
    if not in_range or not inertia_is_usable(settings.body.inertia):
        return Status.BAD_SETTINGS
    return check_learning(settings) if settings.filter.kind in FILTERS else Status.UNSUPPORTED


def load_settings(settings: CoreSettings, blob: bytes) -> Status:
    real = type(settings.max_sigma)
    status = record_read(settings_layout(real), settings, blob)
    if status == Status.OK:
        settings.photodiodes = default_settings(real).photodiodes
    if status != Status.INCOMPATIBLE:
        return status
    whole = WithPhotodiodes(settings, settings.photodiodes)
    status = record_read(settings_layout(real, with_photodiodes=True), whole, blob)
    vars(settings).update(vars(whole.plain), photodiodes=whole.photodiodes)
    return status

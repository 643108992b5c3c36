"""A photodiode reads max(n·s, 0) + albedo · lit · F(n·down), as a share of its full scale."""

from dataclasses import dataclass
from typing import NamedTuple

from attiq.core.types import Real, Vec3
from attiq.reference.environment.daylight import Daylight, Sloped, rounded_ramp, view_factor
from attiq.reference.filters.observation import Observation, no_pair
from attiq.reference.math.factor_update import LinearRow
from attiq.reference.math.quaternion import (
    quat_identity,
    quat_multiply,
    quat_rotate,
    quat_rotate_back,
)
from attiq.reference.math.scalar import PI, real_flush, real_max, real_min, real_sqrt
from attiq.reference.math.trig import sin_cos
from attiq.reference.math.vector import (
    mat3_apply,
    mat3_trace,
    vec3_add_scaled,
    vec3_cross,
    vec3_dot,
    vec3_flush,
    vec3_scale,
    vec3_square,
    vec3_unit,
)
from attiq.reference.motion.motion import Carry
from attiq.reference.sensors.calibration import attitude_then, put_block
from attiq.reference.state import Estimator
from attiq.settings.blocks import BLOCK_ALBEDO, BLOCK_NORMALS, has_block

CLOUD_SIGMA = 0.04
AFTERGLOW = 0.1
CLOUDY_TIME = 60
CURVED_SAMPLES = 4
UNPLACED_TIME = 600
EARTH_SLOPE = 0.45
EDGE_MARGIN = 0.02
ROUNDING_SIGMAS = 1.6
WIDEST_ROUNDED = 0.1
SURELY_SUNLIT = 16


class Scene(NamedTuple):
    estimator: Estimator
    sky: Daylight
    since: Carry
    interval: Real
    cloud_variance: Real
    mounting_variance: Real


class Photocurrent(NamedTuple):
    slot: int
    share: Real
    noise: Real


@dataclass
class PhotodiodeModel:
    normal: Vec3
    by_turn: Vec3
    by_clouds: Vec3
    direct: Real
    edge: Real
    innovation: Real
    white: Real
    lasting: Real
    curved: Real
    unsure: Real
    predicted: Real
    sunlit: Real
    is_undecided: bool = False


def innovation_variance(model: PhotodiodeModel) -> Real:
    return (model.predicted + model.white) + (model.lasting + model.curved)


def is_bright(model: PhotodiodeModel) -> bool:
    is_clear = model.direct * model.direct > SURELY_SUNLIT * model.unsure
    return bool(model.direct > 0.5 * model.edge and is_clear)


def albedo_of(estimator: Estimator) -> Real:
    more = vec3_dot(estimator.light.clouds, estimator.light.down)
    return real_flush(real_max(estimator.settings.photodiodes.albedo + more, 0))


def variance_along(seen: Scene, slope: Vec3) -> Real:
    own = vec3_dot(slope, mat3_apply(seen.estimator.covariance.attitude, slope))
    return abs(own) + (seen.since.variance + seen.mounting_variance) * vec3_square(slope)


def variance_across(seen: Scene, direction: Vec3) -> Real:
    covariance = seen.estimator.covariance.attitude
    across = abs(mat3_trace(covariance) - vec3_dot(direction, mat3_apply(covariance, direction)))
    return real_flush(real_min(across, 1)) if vec3_square(direction) > 0 else type(across)(1)


def model_earthshine(seen: Scene, read: Photocurrent, normal: Vec3, edge: Real) -> PhotodiodeModel:
    sky, albedo, zero = seen.sky, albedo_of(seen.estimator), seen.estimator.real(0)
    cosine = vec3_dot(normal, sky.down)
    level, view = vec3_add_scaled(normal, sky.down, -cosine), view_factor(sky, cosine)
    cut = edge * edge
    lit = sky.lit * (1 - cut)
    by_tilt = vec3_flush(vec3_scale(level, real_flush((albedo * lit) * view.slope)))
    by_albedo = real_flush(lit * view.value)
    missed = CLOUD_SIGMA * (sky.lit + AFTERGLOW)
    astray = variance_across(seen, sky.down)
    swing = real_flush((EARTH_SLOPE * albedo) * sky.lit)
    by_clouds = vec3_flush(vec3_add_scaled(by_tilt, sky.down, by_albedo))
    lasting = real_flush((missed * missed + real_flush(cut * swing) * (cut * swing)) * view.value)
    predicted = real_flush(seen.cloud_variance * vec3_square(by_clouds))
    return PhotodiodeModel(
        normal=normal,
        by_turn=vec3_flush(vec3_cross(by_tilt, sky.down)),
        by_clouds=by_clouds,
        direct=read.share - (albedo * by_albedo + vec3_dot(by_tilt, seen.estimator.light.clouds)),
        edge=edge,
        innovation=zero,
        white=read.noise,
        lasting=lasting,
        curved=real_flush(real_flush(swing * astray) * real_flush(swing * astray)),
        unsure=(predicted + lasting) + real_flush((swing * swing) * astray),
        predicted=predicted,
        sunlit=zero,
    )


def sunshine(model: PhotodiodeModel, cosine: Real, sigma: Real) -> Sloped:
    real, margin = type(cosine), EDGE_MARGIN + 3 * sigma
    if is_bright(model) or cosine > model.edge + margin:
        return Sloped(cosine, real(1))
    if cosine < model.edge - margin:
        return Sloped(real(0), real(0))
    model.is_undecided = bool(model.edge > EDGE_MARGIN or sigma > WIDEST_ROUNDED)
    model.curved += 0.25 * (sigma * sigma)
    return rounded_ramp(cosine, ROUNDING_SIGMAS * sigma + 1e-6)


def soften_grazing(model: PhotodiodeModel, cosine: Real, sigma: Real, sun: Sloped) -> Sloped:
    radius = ROUNDING_SIGMAS * sigma + real_sqrt(SURELY_SUNLIT * model.unsure)
    slope = rounded_ramp(cosine, radius).slope
    missed = real_flush((slope - sun.slope) * sigma)
    model.lasting += real_flush(missed * missed)
    return sun._replace(slope=slope)


def model_sunshine(seen: Scene, model: PhotodiodeModel) -> None:
    slope = vec3_flush(vec3_cross(model.normal, seen.sky.sun))
    astray = variance_across(seen, seen.sky.sun)
    curved = 0.25 * real_flush(astray * astray)
    sigma = real_flush(real_sqrt(variance_along(seen, slope) + curved))
    cosine = vec3_dot(model.normal, seen.sky.sun)
    sun = sunshine(model, cosine, sigma)
    model.innovation = real_flush(model.direct - sun.value)
    if not is_bright(model) and model.edge <= EDGE_MARGIN:
        sun = soften_grazing(model, cosine, sigma, sun)
    model.by_turn = vec3_flush(vec3_add_scaled(model.by_turn, slope, sun.slope))
    model.curved += real_flush(sun.slope * curved)
    model.sunlit = sun.slope


def model_photodiode(seen: Scene, read: Photocurrent) -> PhotodiodeModel:
    estimator = seen.estimator
    settings = estimator.settings.photodiodes.each[read.slot]
    axes = quat_multiply(attitude_then(estimator, seen.since), estimator.light.mounting)
    view = settings.field_of_view if settings.field_of_view > 0 else estimator.real(PI)
    calibration = real_flush(settings.calibration_sigma)
    normal = vec3_flush(quat_rotate(axes, vec3_unit(vec3_flush(settings.normal))))
    edge = real_flush(real_max(sin_cos(real_min(view, PI)).cos, 0))
    model = model_earthshine(seen, read, normal, edge)
    model.unsure += model.white
    model_sunshine(seen, model)
    model.unsure += calibration * calibration
    model.lasting += real_flush(model.sunlit * (calibration * calibration))
    model.predicted += variance_along(seen, model.by_turn)
    return model


def samples_in(seen: Scene, time: float) -> Real:
    return real_max(time / real_max(seen.interval, 1e-3), 1)


def observe_photodiode(seen: Scene, model: PhotodiodeModel) -> Observation:
    estimator, is_open = seen.estimator, seen.estimator.learnt.is_open
    samples = samples_in(seen, CLOUDY_TIME)
    curved = CURVED_SAMPLES if vec3_square(seen.sky.down) > 0 else samples_in(seen, UNPLACED_TIME)
    slope = vec3_square(model.by_turn)
    aside = seen.cloud_variance * vec3_square(model.by_clouds) + seen.mounting_variance * slope
    lasting = model.lasting + (0 if is_open else aside)
    variance = (model.white + seen.since.variance * slope) + (
        samples * lasting + curved * model.curved
    )
    row = LinearRow(list(model.by_turn), model.innovation, variance)
    measurement = Observation([row], 0, quat_identity(slope), no_pair(slope))
    if is_open and has_block(estimator.blocks, BLOCK_NORMALS):
        in_body = quat_rotate_back(attitude_then(estimator, seen.since), model.by_turn)
        put_block(estimator, BLOCK_NORMALS, measurement, [in_body])
    if is_open:
        put_block(estimator, BLOCK_ALBEDO, measurement, [model.by_clouds])
    return measurement

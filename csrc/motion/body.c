#include "motion/body.h"

#include "math/factor.h"

/* kg m². Below it, float32 could not hold the torques. */
#define LEAST_MOMENT REAL(1e-7)

/* Of the trace: the least principal moment, and how far a flat body may seem to be beyond flat. */
#define THINNEST REAL(1e-4)
#define FLAT_TOLERANCE REAL(1e-5)

/* Whether `sign` m + `added` I is positive definite, for a symmetric m. */
static bool is_definite(const attiq_mat3 *m, attiq_real sign, attiq_real added)
{
    attiq_mat3 a = mat3_scale(m, sign);
    a.x.x += added;
    a.y.y += added;
    a.z.z += added;
    return (a.x.x > REAL(0)) && ((a.x.x * a.y.y) > (a.x.y * a.x.y)) &&
           (mat3_determinant(&a) > REAL(0));
}

static attiq_mat3 with_unit_trace(const attiq_mat3 *inertia)
{
    return mat3_flush(mat3_scale(inertia, REAL(1) / mat3_trace(inertia)));
}

static bool can_be_inverted(const attiq_mat3 *inertia)
{
    if (!real_within(mat3_trace(inertia), LEAST_MOMENT, REAL(3e6))) {
        return false;
    }
    const attiq_mat3 shape = with_unit_trace(inertia);
    return is_definite(&shape, REAL(1), -THINNEST);
}

/* No principal moment exceeds the sum of the other two, which is to say half the trace. */
bool attiq_inertia_is_usable(const attiq_mat3 *inertia)
{
    const attiq_mat3 rounded = mat3_flush(*inertia);
    if (!can_be_inverted(inertia)) {
        return (mat3_gain(&rounded) + real_abs(inertia->x.x)) <= REAL(0);
    }
    const attiq_mat3 shape = with_unit_trace(inertia);
    const attiq_vec3 skew = {shape.y.z - shape.z.y, shape.x.z - shape.z.x, shape.x.y - shape.y.x};
    return (vec3_square(skew) <= REAL(0)) &&
           is_definite(&shape, REAL(-1), REAL(0.5) + FLAT_TOLERANCE);
}

#if ATTIQ_WITH_BODY
static void set_inertia(attiq_rigid_body *body, const attiq_mat3 *inertia)
{
    body->inertia = mat3_flush(*inertia);
    const attiq_mat3 shape = with_unit_trace(&body->inertia);
    const attiq_mat3 cofactors = {vec3_cross(shape.y, shape.z), vec3_cross(shape.z, shape.x),
                                  vec3_cross(shape.x, shape.y)};
    const attiq_real size = vec3_dot(shape.x, cofactors.x) * mat3_trace(&body->inertia);
    body->inverse = mat3_flush(mat3_scale(&cofactors, REAL(1) / size));
}

void attiq_body_start(attiq_rigid_body *body, const attiq_body_settings *settings)
{
    set_inertia(body, &settings->inertia);
    body->dipole = vec3_flush(settings->dipole);
}

void attiq_body_restore(attiq_rigid_body *body, const attiq_body_settings *settings)
{
    set_inertia(body, can_be_inverted(&body->inertia) ? &body->inertia : &settings->inertia);
}

attiq_real attiq_body_prior(const attiq_body_settings *settings, uint32_t state)
{
    const attiq_real sigma =
        real_flush((state < BODY_INERTIA) ? settings->dipole_sigma : settings->inertia_sigma);
    return real_max(sigma * sigma, FACTOR_FLOOR);
}

/* A vector of the reference frame in body axes, after a further small turn. */
static attiq_vec3 seen_after(attiq_quat attitude, attiq_vec3 angle, attiq_vec3 reference)
{
    const attiq_vec3 now = quat_rotate_back(attitude, reference);
    return vec3_add(now, vec3_cross(now, angle));
}

static attiq_vec3 torque_after(const attiq_rigid_body *body, attiq_quat attitude, attiq_vec3 angle)
{
    const attiq_vec3 up = seen_after(attitude, angle, body->around.gradient);
    const attiq_vec3 flux = seen_after(attitude, angle, body->around.field);
    return vec3_add(vec3_cross(up, mat3_apply(&body->inertia, up)),
                    vec3_cross(vec3_add(body->dipole, body->around.command), flux));
}

/* Runge and Kutta's fourth order, summed with the rounding carried over. The torques are small and
 * smooth, so they are taken at the middle. */
attiq_vec3 attiq_body_advance(attiq_rigid_body *body, attiq_vec3 *bias, const attiq_quat *attitude,
                              attiq_vec3 stored, attiq_real duration)
{
    static const attiq_real node[4] = {REAL(0), REAL(0.5), REAL(0.5), REAL(1)};
    static const attiq_real weight[4] = {REAL(1.0 / 6.0), REAL(1.0 / 3.0), REAL(1.0 / 3.0),
                                         REAL(1.0 / 6.0)};
    const attiq_vec3 start = vec3_load(bias);
    const attiq_vec3 reading = body_reading(body, body->stored);
    const attiq_vec3 ramp = vec3_subtract(body_reading(body, stored), reading);
    const attiq_vec3 first_rate = vec3_subtract(reading, start);
    const attiq_vec3 torque =
        torque_after(body, *attitude, vec3_scale(first_rate, REAL(0.5) * duration));
    attiq_vec3 change = vec3_all(REAL(0)); /* over the whole step, at the latest stage's slope */
    attiq_vec3 total = vec3_all(REAL(0));
    attiq_vec3 mean_rate = vec3_all(REAL(0));
    attiq_vec3 rate = first_rate;
    UNROLLED
    for (uint32_t i = 0U; i < 4U; i++) {
        const attiq_vec3 stage = vec3_add_scaled(start, change, node[i]);
        rate = vec3_subtract(vec3_add_scaled(reading, ramp, node[i]), stage);
        const attiq_vec3 gyroscopic = vec3_cross(mat3_apply(&body->inertia, stage), rate);
        change =
            vec3_scale(mat3_apply(&body->inverse, vec3_subtract(gyroscopic, torque)), duration);
        total = vec3_add_scaled(total, change, weight[i]);
        mean_rate = vec3_add_scaled(mean_rate, rate, weight[i]);
    }
    vec3_store(&body->stored, stored);
    if (!(vec3_square(vec3_scale(total, real_max(duration, REAL(0.01)))) < REAL(1))) {
        /* The step has diverged, as only a wild input can make it. The momentum stays. */
        return vec3_flush(vec3_scale(first_rate, duration));
    }
    const attiq_vec3 carried = vec3_flush(vec3_add(total, body->residual));
    const attiq_vec3 end = vec3_add(start, carried);
    vec3_store(&body->residual, vec3_subtract(carried, vec3_subtract(end, start)));
    vec3_store(bias, end);
    const attiq_vec3 coning = vec3_scale(vec3_cross(first_rate, rate), duration / REAL(12));
    return vec3_flush(vec3_scale(vec3_add(mean_rate, coning), duration));
}

void attiq_by_inertia(attiq_vec3 scale, attiq_vec3 x, attiq_vec3 *change)
{
    const attiq_vec3 y = {scale.x * x.x, scale.y * x.y, scale.z * x.z};
    change[0] = (attiq_vec3){scale.x * y.x, REAL(0), REAL(0)};
    change[1] = (attiq_vec3){REAL(0), scale.y * y.y, REAL(0)};
    change[2] = (attiq_vec3){REAL(0), REAL(0), scale.z * y.z};
    change[3] = (attiq_vec3){REAL(0), scale.y * y.z, scale.z * y.y};
    change[4] = (attiq_vec3){scale.x * y.z, REAL(0), scale.z * y.x};
    change[5] = (attiq_vec3){scale.x * y.y, scale.y * y.x, REAL(0)};
}

void attiq_body_correct(attiq_rigid_body *body, attiq_vec3 *bias, const attiq_real *correction)
{
    const attiq_mat3 *const old = &body->inertia;
    const attiq_vec3 scale = inertia_scale(body);
    const attiq_real *const e = &correction[BODY_INERTIA];
    const attiq_real yz = old->y.z + (e[3] * (scale.y * scale.z));
    const attiq_real xz = old->x.z + (e[4] * (scale.x * scale.z));
    const attiq_real xy = old->x.y + (e[5] * (scale.x * scale.y));
    const attiq_mat3 inertia = {{old->x.x + (e[0] * old->x.x), xy, xz},
                                {xy, old->y.y + (e[1] * old->y.y), yz},
                                {xz, yz, old->z.z + (e[2] * old->z.z)}};
    body->dipole = vec3_flush(vec3_add(body->dipole, vec3_from(&correction[BODY_DIPOLE])));
    if (can_be_inverted(&inertia)) {
        const attiq_mat3 change = {vec3_subtract(inertia.x, old->x),
                                   vec3_subtract(inertia.y, old->y),
                                   vec3_subtract(inertia.z, old->z)};
        set_inertia(body, &inertia);
        *bias = vec3_flush(
            vec3_subtract(*bias, mat3_apply(&body->inverse, mat3_apply(&change, *bias))));
    }
}
#endif

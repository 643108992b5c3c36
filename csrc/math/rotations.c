/* The quaternion functions that callers are offered. */
#include "attiq/quaternion.h"
#include "math/quaternion.h"
#include "math/screen.h"

/* The squares of all that a matrix differs by from its quaternion's. */
#define LARGEST_DISTORTION REAL(1e-3)

attiq_quat attiq_quat_product(attiq_quat a, attiq_quat b)
{
    return quat_flush(quat_multiply(quat_screened(a), quat_screened(b)));
}

attiq_quat attiq_quat_inverse(attiq_quat q)
{
    return quat_flush(quat_conjugate(quat_screened(q)));
}

attiq_vec3 attiq_quat_rotate(attiq_quat q, attiq_vec3 v)
{
    return quat_rotate(quat_screened(q), vec3_screened(v));
}

attiq_vec3 attiq_quat_error(attiq_quat attitude, attiq_quat target)
{
    return attiq_quat_angle(attiq_quat_product(attiq_quat_inverse(target), attitude));
}

attiq_quat attiq_quat_from_rotvec(attiq_vec3 angle)
{
    return quat_from_angle(vec3_flush(vec3_screened(angle)));
}

attiq_mat3 attiq_quat_to_matrix(attiq_quat q)
{
    return quat_axes(attiq_quat_inverse(q));
}

/* Shepperd (1978). Each is the quaternion times four times one of its own parts, and the largest
 * part loses the fewest digits. */
static attiq_quat scaled_quaternion(const attiq_mat3 *m)
{
    const attiq_real trace = mat3_trace(m);
    const attiq_real largest = real_max(real_max(m->x.x, m->y.y), m->z.z);
    const attiq_real own = (REAL(1) - trace) + (largest + largest);
    const attiq_vec3 skew = {m->z.y - m->y.z, m->x.z - m->z.x, m->y.x - m->x.y};
    const attiq_vec3 sums = {m->z.y + m->y.z, m->x.z + m->z.x, m->y.x + m->x.y};
    if (trace >= largest) {
        return quat_of(skew, REAL(1) + trace);
    }
    if (m->x.x >= largest) {
        return (attiq_quat){own, sums.z, sums.y, skew.x};
    }
    if (m->y.y >= largest) {
        return (attiq_quat){sums.z, own, sums.x, skew.y};
    }
    return (attiq_quat){sums.y, sums.x, own, skew.z};
}

static attiq_real distortion(const attiq_mat3 *a, const attiq_mat3 *b)
{
    return (vec3_square(vec3_subtract(a->x, b->x)) + vec3_square(vec3_subtract(a->y, b->y))) +
           vec3_square(vec3_subtract(a->z, b->z));
}

attiq_status attiq_quat_from_matrix(const attiq_mat3 *matrix, attiq_quat *q)
{
    const attiq_mat3 given = mat3_flush(
        (attiq_mat3){vec3_screened(matrix->x), vec3_screened(matrix->y), vec3_screened(matrix->z)});
    const attiq_quat found = quat_flush(quat_shortest(quat_unit(scaled_quaternion(&given))));
    const attiq_mat3 again = attiq_quat_to_matrix(found);
    if (!(distortion(&given, &again) <= LARGEST_DISTORTION)) {
        return ATTIQ_BAD_VALUE;
    }
    *q = found;
    return ATTIQ_OK;
}

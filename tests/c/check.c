#include "check.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t random_state;
static uint64_t latest_seed;

void check_that(bool holds, const char *condition, const char *file, int line)
{
    if (!holds) {
        (void)fprintf(stderr, "%s:%d: %s (seed %llu)\n", file, line, condition,
                      (unsigned long long)latest_seed);
        exit(EXIT_FAILURE);
    }
}

void seed_random(uint64_t seed)
{
    latest_seed = seed;
    random_state = seed;
}

/* SplitMix64 (Steele, Lea and Flood 2014). */
uint64_t random_bits(void)
{
    random_state += 0x9E3779B97F4A7C15U;
    uint64_t z = random_state;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
}

uint32_t random_below(uint32_t count)
{
    return (uint32_t)(random_bits() % count);
}

double random_between(double low, double high)
{
    return low + ((high - low) * ldexp((double)(random_bits() >> 11U), -53));
}

bool chance(double probability)
{
    return random_between(0, 1) < probability;
}

static double random_normal(void)
{
    const double radius = sqrt(-2 * log(1 - random_between(0, 1)));
    return radius * cos(random_between(0, 360 * DEGREE));
}

attiq_vec3 random_vector(double sigma)
{
    const double x = random_normal();
    const double y = random_normal();
    return vector_of(sigma * x, sigma * y, sigma * random_normal());
}

attiq_quat random_attitude(void)
{
    return turned((attiq_quat){0, 0, 0, 1}, random_vector(3));
}

attiq_vec3 vector_of(double x, double y, double z)
{
    return (attiq_vec3){R(x), R(y), R(z)};
}

attiq_vec3 sum_of(attiq_vec3 a, attiq_vec3 b)
{
    return (attiq_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

attiq_vec3 difference_of(attiq_vec3 a, attiq_vec3 b)
{
    return sum_of(a, scaled(b, -1));
}

attiq_vec3 scaled(attiq_vec3 v, double factor)
{
    return vector_of(factor * v.x, factor * v.y, factor * v.z);
}

double length_of(attiq_vec3 v)
{
    return sqrt(((double)v.x * v.x) + ((double)v.y * v.y) + ((double)v.z * v.z));
}

attiq_vec3 times(const attiq_mat3 *m, attiq_vec3 v)
{
    return (attiq_vec3){(m->x.x * v.x) + (m->x.y * v.y) + (m->x.z * v.z),
                        (m->y.x * v.x) + (m->y.y * v.y) + (m->y.z * v.z),
                        (m->z.x * v.x) + (m->z.y * v.y) + (m->z.z * v.z)};
}

typedef struct {
    double x, y, z, w;
} exact;

static exact exact_of(attiq_quat q)
{
    return (exact){q.x, q.y, q.z, q.w};
}

static exact inverse_of(attiq_quat q)
{
    return (exact){-q.x, -q.y, -q.z, q.w};
}

static exact product(exact a, exact b)
{
    return (exact){a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
                   a.w * b.y + a.y * b.w + a.z * b.x - a.x * b.z,
                   a.w * b.z + a.z * b.w + a.x * b.y - a.y * b.x,
                   a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z};
}

attiq_quat turned(attiq_quat attitude, attiq_vec3 body_angle)
{
    const double size = length_of(body_angle);
    const double s = (size > 0) ? (sin(size / 2) / size) : 0;
    const exact q = product(exact_of(attitude), (exact){s * body_angle.x, s * body_angle.y,
                                                        s * body_angle.z, cos(size / 2)});
    const double norm = sqrt(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
    return (attiq_quat){R(q.x / norm), R(q.y / norm), R(q.z / norm), R(q.w / norm)};
}

attiq_vec3 in_body(attiq_quat attitude, attiq_vec3 reference)
{
    const exact pure = {reference.x, reference.y, reference.z, 0};
    const exact body = product(product(inverse_of(attitude), pure), exact_of(attitude));
    return vector_of(body.x, body.y, body.z);
}

double angle_between(attiq_quat a, attiq_quat b)
{
    const exact d = product(inverse_of(a), exact_of(b));
    return 2 * atan2(sqrt(d.x * d.x + d.y * d.y + d.z * d.z), fabs(d.w));
}

bool same_bytes(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, size) == 0;
}

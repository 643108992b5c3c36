/* What the C tests share: a check, seeded random numbers, and rotations in double precision. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include "attiq/attiq.h"

#define CHECK(condition) check_that((condition), #condition, __FILE__, __LINE__)
void check_that(bool holds, const char *condition, const char *file, int line);

#define R(value) ((attiq_real)(value))
#define DEGREE 0.017453292519943295
#define EPSILON ((ATTIQ_PRECISION == 32) ? 1.2e-7 : 2.3e-16)

void seed_random(uint64_t seed);
uint64_t random_bits(void);
uint32_t random_below(uint32_t count);
double random_between(double low, double high);
bool chance(double probability);

/* Each part has this standard deviation. */
attiq_vec3 random_vector(double sigma);
attiq_quat random_attitude(void);

attiq_vec3 vector_of(double x, double y, double z);
attiq_vec3 sum_of(attiq_vec3 a, attiq_vec3 b);
attiq_vec3 difference_of(attiq_vec3 a, attiq_vec3 b);
attiq_vec3 scaled(attiq_vec3 v, double factor);
double length_of(attiq_vec3 v);
attiq_vec3 times(const attiq_mat3 *m, attiq_vec3 v);

attiq_quat turned(attiq_quat attitude, attiq_vec3 body_angle);
attiq_vec3 in_body(attiq_quat attitude, attiq_vec3 reference);
double angle_between(attiq_quat a, attiq_quat b);

bool same_bytes(const void *a, const void *b, size_t size);

#endif

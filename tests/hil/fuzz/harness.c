#include "harness.h"

#include <math.h>

#include "cursor.h"
#include "record/crc.h"

#define LENGTH_OFFSET 8U
#define SHORTEST_RECORD 16U
#define EVERY_INPUT ((1U << ATTIQ_ROW_BITS) - 1U)
#define ALL_BUT_GYRO (EVERY_INPUT & ~(1U << ATTIQ_GYRO_BIT))

uint8_t *copy_of(const uint8_t *bytes, size_t size)
{
    uint8_t *const copy = malloc((size > 0U) ? size : 1U);
    REQUIRE(copy != NULL);
    for (size_t i = 0U; i < size; i++) {
        copy[i] = bytes[i];
    }
    return copy;
}

void reseal(uint8_t *records, size_t size)
{
    for (size_t start = 0U; (size - start) >= SHORTEST_RECORD;) {
        cursor record = {NULL, size - start, LENGTH_OFFSET, false};
        record.bytes = &records[start];
        const size_t length = take_u32(&record);
        if ((length < SHORTEST_RECORD) || (length > record.size)) {
            return;
        }
        record.position = length - sizeof(uint32_t);
        put_u32(&record, attiq_crc32(0U, record.bytes, record.position));
        start += length;
    }
}

static bool is_finite(attiq_vec3 v)
{
    return isfinite(v.x) && isfinite(v.y) && isfinite(v.z);
}

static bool is_finite_matrix(attiq_mat3 m)
{
    return is_finite(m.x) && is_finite(m.y) && is_finite(m.z);
}

static void require_finite(const attiq_estimator *estimator, const attiq_estimate *estimate)
{
    const attiq_quat q = estimate->quaternion;
    REQUIRE(is_finite((attiq_vec3){q.x, q.y, q.z}) && isfinite(q.w));
    REQUIRE(is_finite(estimate->bias) && is_finite(estimate->sigma));
    REQUIRE(is_finite(attiq_get_rate(estimator)));
    REQUIRE(is_finite(attiq_get_rate_sigma(estimator)));
    attiq_body_report body;
    if (attiq_get_body(estimator, &body) == ATTIQ_OK) {
        REQUIRE(is_finite_matrix(body.inertia) && is_finite_matrix(body.inertia_sigma));
        REQUIRE(is_finite(body.dipole) && is_finite(body.dipole_sigma));
    }
    attiq_health health;
    if (attiq_get_wheel_health(estimator, &health) == ATTIQ_OK) {
        REQUIRE(isfinite(health.noise) && isfinite(health.error));
    }
}

static attiq_row row_of(attiq_time time, uint32_t present, attiq_real step)
{
    attiq_row row = {.time = time, .present = present};
    row.gyro = (attiq_vec3){0.1F, -0.2F, 0.3F};
    for (int i = 0; i < ATTIQ_VECTORS; i++) {
        row.measured[i] = (attiq_vec3){(attiq_real)i, step, 9.8F};
        row.reference[i] = (attiq_vec3){4e6F, 1e6F * (attiq_real)i, 5e6F};
    }
    for (int i = 0; i < ATTIQ_TRACKERS; i++) {
        row.tracker[i] = (attiq_quat){0.6F, 0.0F, 0.0F, 0.8F};
    }
    row.wheels = (attiq_vec3){1e-3F, 1e-5F * step, -2e-3F};
    row.dipole = (attiq_vec3){0.1F, 0.0F, 0.02F * step};
    row.position = (attiq_vec3){4e6F, 1e3F * step, 5e6F};
    row.scan.present = (present != 0U) ? ((1U << ATTIQ_PHOTODIODES) - 1U) : 0U;
    for (int i = 0; i < ATTIQ_PHOTODIODES; i++) {
        row.scan.reading[i] = ((i % 2) == 0) ? (0.6F + (0.01F * step)) : 0.0F;
    }
    return row;
}

static void require_restorable(attiq_runner *runner)
{
    uint8_t saved[ATTIQ_RUNNER_CAPACITY];
    size_t length = 0U;
    REQUIRE(attiq_runner_save(runner, saved, sizeof(saved), &length) == ATTIQ_OK);
    REQUIRE(attiq_runner_restore(runner, saved, length) == ATTIQ_OK);
}

void exercise(attiq_runner *runner)
{
    static const struct {
        uint32_t milliseconds;
        uint32_t present;
    } steps[] = {{100U, EVERY_INPUT}, {100U, EVERY_INPUT},  {100U, ALL_BUT_GYRO},
                 {10000U, 0U},        {100U, ALL_BUT_GYRO}, {100U, EVERY_INPUT}};
    uint64_t time = (uint64_t)runner->estimator.monitor.clock.now;
    for (size_t i = 0U; i < (sizeof(steps) / sizeof(steps[0])); i++) {
        time += (uint64_t)steps[i].milliseconds * 1000000U;
        const attiq_row row = row_of((attiq_time)time, steps[i].present, (attiq_real)i);
        attiq_estimate estimate;
        attiq_runner_step(runner, &row, &estimate);
        require_finite(&runner->estimator, &estimate);
    }
    require_restorable(runner);
}

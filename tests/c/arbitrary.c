#include "arbitrary.h"

#include <float.h>
#include <math.h>
#include <string.h>

attiq_real arbitrary_real(void)
{
    static const attiq_real edges[] = {0,        1,        R(0.5),   R(1e-9), R(1e-45), FLT_MIN,
                                       R(1e-19), R(1e-12), R(1e12),  R(1e4),  R(1e19),  R(1e3),
                                       FLT_MAX,  R(1e6),   INFINITY, NAN};
    const double sign = chance(0.3) ? -1 : 1;
    const uint64_t bits = random_bits();
    attiq_real value;
    switch (random_below(3)) {
    case 0:
        memcpy(&value, &bits, sizeof(value));
        return value;
    case 1:
        value = edges[bits % (sizeof(edges) / sizeof(edges[0]))];
        return (sign < 0) ? -value : value; /* a product would depend on the FPU's flushing */
    default:
        return R(sign * pow(10, random_between(-10, 7)));
    }
}

attiq_time arbitrary_time(attiq_time near)
{
    static const attiq_time edges[] = {INT64_MIN, INT64_MAX, 0, -1};
    const uint32_t shift = random_below(64);
    const uint64_t step = random_bits() >> shift;
    switch (random_below(4)) {
    case 0:
        return edges[step % 4U];
    case 1:
        return (attiq_time)((uint64_t)near - step);
    default:
        return (attiq_time)((uint64_t)near + step);
    }
}

void damage_reals(void *reals, size_t size, double probability)
{
    if (!chance(probability)) {
        return;
    }
    const uint32_t count = (uint32_t)(size / sizeof(attiq_real));
    const uint32_t chosen = random_below(count);
    const bool all = chance(0.4);
    const bool alike = chance(0.5);
    attiq_real value = arbitrary_real();
    for (uint32_t i = 0U; i < count; i++) {
        if (all || (i == chosen)) {
            value = alike ? value : arbitrary_real();
            memcpy((uint8_t *)reals + (i * sizeof(value)), &value, sizeof(value));
        }
    }
}

void reseal(uint8_t *record, size_t length)
{
    uint32_t crc = UINT32_MAX;
    for (size_t bit = 0U; bit < (8U * (length - 4U)); bit++) {
        const uint32_t differs = (crc ^ ((uint32_t)record[bit / 8U] >> (bit % 8U))) & 1U;
        crc = (crc >> 1U) ^ (differs * 0xEDB88320U);
    }
    for (size_t i = 0U; i < 4U; i++) {
        record[length - 4U + i] = (uint8_t)(~crc >> (8U * i));
    }
}

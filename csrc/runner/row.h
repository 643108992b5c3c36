/* What a row holds. */
#ifndef ATTIQ_RUNNER_ROW_H
#define ATTIQ_RUNNER_ROW_H

#include "attiq/runner.h"
#include "math/vector.h"

static inline bool has_bit(uint32_t mask, uint32_t bit)
{
    return ((mask >> bit) & 1U) != 0U;
}

static inline bool is_usable(const attiq_row *row, uint32_t bit)
{
    return has_bit(row->present & ~row->invalid, bit);
}

static inline attiq_real sigma_in(const attiq_row *row, uint32_t sensor)
{
    return has_bit(row->present, ATTIQ_SIGMA_BIT(sensor)) ? row->sigma[sensor] : REAL(0);
}

static inline attiq_vector_sample vector_in(const attiq_row *row, uint32_t vector)
{
    return (attiq_vector_sample){row->time, vec3_load(&row->measured[vector]),
                                 vec3_load(&row->reference[vector]), has_bit(row->invalid, vector)};
}

#endif

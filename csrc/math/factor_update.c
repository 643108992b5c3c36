/* Each function is written for any number of rows, and compiled once for each number, so that what
 * belongs to a row stays in registers. For the same reason they take the states in groups. */
#include "math/factor_update.h"

/* The blocks of states come in threes. */
#define GROUP 3U

/* Adds what the `count` entries of h from `first` on give to each later state's projection. */
INLINED void project_group(const attiq_real *u, uint32_t states, const linear_row *row,
                           uint32_t rows, uint32_t first, uint32_t count,
                           row_projection *projection)
{
    attiq_real h[GROUP][MAX_ROWS];
    attiq_real size = REAL(0);
    UNROLLED
    for (uint32_t k = 0U; k < count; k++) {
        UNROLLED
        for (uint32_t r = 0U; r < rows; r++) {
            h[k][r] = row[r].h.at[first + k];
            size += real_abs(h[k][r]);
            UNROLLED
            for (uint32_t j = first + k + 1U; j < (first + count); j++) {
                projection->at[j][r] += u[factor_start_of(j) + first + k] * h[k][r];
            }
        }
    }
    const attiq_real *entries = &u[factor_start_of(first + count) + first];
    const uint32_t end = (size > REAL(0)) ? states : 0U;
    for (uint32_t j = first + count; j < end; j++) {
        UNROLLED
        for (uint32_t r = 0U; r < rows; r++) {
            attiq_real sum = projection->at[j][r];
            UNROLLED
            for (uint32_t k = 0U; k < count; k++) {
                sum += entries[k] * h[k][r];
            }
            projection->at[j][r] = sum;
        }
        entries = &entries[j];
    }
}

INLINED void project_rows(const attiq_real *u, uint32_t states, const linear_row *row,
                          uint32_t rows, uint32_t length, row_projection *projection)
{
    EACH_STATE
    for (uint32_t j = 0U; j < states; j++) {
        UNROLLED
        for (uint32_t r = 0U; r < rows; r++) {
            projection->at[j][r] = (j < length) ? row[r].h.at[j] : REAL(0);
        }
    }
    const uint32_t grouped = length - (length % GROUP);
    EACH_STATE
    for (uint32_t first = 0U; (first + GROUP) <= states; first += GROUP) {
        if (first < grouped) {
            project_group(u, states, row, rows, first, GROUP, projection);
        }
    }
    for (uint32_t first = grouped; first < length; first++) {
        project_group(u, states, row, rows, first, 1U, projection);
    }
}

void attiq_factor_project(const attiq_real *u, uint32_t states, const linear_row *row,
                          uint32_t rows, uint32_t length, row_projection *projection)
{
    if (rows == 1U) {
        project_rows(u, state_count(states), row, 1U, length, projection);
    } else if (rows == 2U) {
        project_rows(u, state_count(states), row, 2U, length, projection);
    } else {
        project_rows(u, state_count(states), row, 3U, length, projection);
    }
}

/* The sums over the columns so far. */
typedef struct {
    attiq_real variance[MAX_ROWS];         /* of each row's innovation */
    attiq_real shared[MAX_ROWS][MAX_ROWS]; /* a later row times an earlier row's gain */
} update_sums;

/* Updates one entry of D, and gives what each row does to its column of U. Each row changes U, and
 * with it the projection of the rows after. */
INLINED void update_pivot(attiq_real *d, const attiq_real *projected, uint32_t rows,
                          update_sums *sums, attiq_real *weight, attiq_real *pull)
{
    attiq_real f[MAX_ROWS];
    attiq_real pivot = *d;
    UNROLLED
    for (uint32_t r = 0U; r < rows; r++) {
        f[r] = projected[r];
    }
    UNROLLED
    for (uint32_t r = 0U; r < rows; r++) {
        const attiq_real before = sums->variance[r];
        weight[r] = pivot * f[r];
        pull[r] = f[r] / before;
        sums->variance[r] = before + (weight[r] * f[r]);
        pivot = (pivot * (before / sums->variance[r])) + FACTOR_FLOOR;
        UNROLLED
        for (uint32_t later = r + 1U; later < rows; later++) {
            const attiq_real old = f[later];
            f[later] = old - (pull[r] * sums->shared[later][r]);
            sums->shared[later][r] += weight[r] * old;
        }
    }
    *d = pivot;
}

/* What the rows do to the columns of a group. */
typedef struct {
    attiq_real *column[GROUP];
    attiq_real weight[GROUP][MAX_ROWS];
    attiq_real pull[GROUP][MAX_ROWS];
} group_update;

/* Updates entry i of the group's columns from `from` up to `count`, and with them that state's
 * gain.
 */
INLINED void update_entries(const group_update *group, uint32_t from, uint32_t count, uint32_t rows,
                            uint32_t i, const attiq_real *before, attiq_real *after)
{
    attiq_real gain[MAX_ROWS];
    UNROLLED
    for (uint32_t r = 0U; r < rows; r++) {
        gain[r] = before[r];
    }
    UNROLLED
    for (uint32_t k = from; k < count; k++) {
        attiq_real entry = group->column[k][i];
        UNROLLED
        for (uint32_t r = 0U; r < rows; r++) {
            const attiq_real old = gain[r];
            gain[r] = old + (group->weight[k][r] * entry);
            entry -= group->pull[k][r] * old;
        }
        group->column[k][i] = real_flush(entry);
    }
    UNROLLED
    for (uint32_t r = 0U; r < rows; r++) {
        after[r] = gain[r];
    }
}

INLINED void update_group(const ud_factor *factor, const row_projection *projection, uint32_t rows,
                          uint32_t first, uint32_t count, update_sums *sums, row_projection *gain)
{
    group_update group;
    UNROLLED
    for (uint32_t k = 0U; k < count; k++) {
        group.column[k] = &factor->u[factor_start_of(first + k)];
        update_pivot(&factor->d[first + k], projection->at[first + k], rows, sums, group.weight[k],
                     group.pull[k]);
    }
    EACH_STATE
    for (uint32_t i = 0U; i < first; i++) {
        update_entries(&group, 0U, count, rows, i, gain->at[i], gain->at[i]);
    }
    UNROLLED
    for (uint32_t k = 0U; k < count; k++) {
        update_entries(&group, k + 1U, count, rows, first + k, group.weight[k],
                       gain->at[first + k]);
    }
}

INLINED void update_rows(const ud_factor *factor, const linear_row *row, uint32_t rows,
                         const row_projection *projection, state_vector *error)
{
    const uint32_t states = state_count(factor->states);
    const uint32_t grouped = states - (states % GROUP);
    row_projection gain;
    update_sums sums;
    UNROLLED
    for (uint32_t r = 0U; r < rows; r++) {
        sums.variance[r] = row[r].variance;
        vec3_into(sums.shared[r], (attiq_vec3){REAL(0), REAL(0), REAL(0)});
    }
    EACH_STATE
    for (uint32_t first = 0U; first < grouped; first += GROUP) {
        update_group(factor, projection, rows, first, GROUP, &sums, &gain);
    }
    for (uint32_t first = grouped; first < states; first++) {
        update_group(factor, projection, rows, first, 1U, &sums, &gain);
    }
    attiq_real step[MAX_ROWS];
    UNROLLED
    for (uint32_t r = 0U; r < rows; r++) {
        attiq_real innovation = row[r].innovation;
        UNROLLED
        for (uint32_t earlier = 0U; earlier < r; earlier++) {
            innovation -= sums.shared[r][earlier] * step[earlier];
        }
        step[r] = innovation / sums.variance[r];
    }
    EACH_STATE
    for (uint32_t j = 0U; j < states; j++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): all are written. */
        attiq_real sum = gain.at[j][0] * step[0];
        UNROLLED
        for (uint32_t r = 1U; r < rows; r++) {
            sum += gain.at[j][r] * step[r];
        }
        error->at[j] = sum;
    }
}

void attiq_factor_update(const ud_factor *factor, const linear_row *row, uint32_t rows,
                         const row_projection *projection, state_vector *error)
{
    if (rows == 1U) {
        update_rows(factor, row, 1U, projection, error);
    } else if (rows == 2U) {
        update_rows(factor, row, 2U, projection, error);
    } else {
        update_rows(factor, row, 3U, projection, error);
    }
}

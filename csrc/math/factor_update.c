/* Each function is written for any number of rows, and compiled once for each number, so that what
 * belongs to a row stays in registers. */
#include "math/factor_update.h"

INLINED void project_rows(const attiq_real *u, uint32_t states, const linear_row *row,
                          uint32_t rows, uint32_t length, row_projection *projection)
{
    const attiq_real *column = u;
    EACH_STATE
    for (uint32_t j = 0U; j < states; j++) {
        const uint32_t count = (j < length) ? j : length;
        attiq_real f[MAX_ROWS];
        UNROLLED
        for (uint32_t r = 0U; r < rows; r++) {
            f[r] = (j < length) ? row[r].h.at[j] : REAL(0);
        }
        for (uint32_t i = 0U; i < count; i++) {
            UNROLLED
            for (uint32_t r = 0U; r < rows; r++) {
                f[r] += column[i] * row[r].h.at[i];
            }
        }
        UNROLLED
        for (uint32_t r = 0U; r < rows; r++) {
            projection->at[j][r] = f[r];
        }
        column = &column[j];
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

INLINED void update_rows(const ud_factor *factor, const linear_row *row, uint32_t rows,
                         const row_projection *projection, state_vector *error)
{
    const uint32_t states = state_count(factor->states);
    attiq_real *column = factor->u;
    row_projection gain;
    update_sums sums;
    UNROLLED
    for (uint32_t r = 0U; r < rows; r++) {
        sums.variance[r] = row[r].variance;
        vec3_into(sums.shared[r], (attiq_vec3){REAL(0), REAL(0), REAL(0)});
    }
    EACH_STATE
    for (uint32_t j = 0U; j < states; j++) {
        attiq_real weight[MAX_ROWS];
        attiq_real pull[MAX_ROWS];
        update_pivot(&factor->d[j], projection->at[j], rows, &sums, weight, pull);
        EACH_STATE
        for (uint32_t i = 0U; i < j; i++) {
            attiq_real entry = column[i];
            UNROLLED
            for (uint32_t r = 0U; r < rows; r++) {
                const attiq_real old = gain.at[i][r];
                gain.at[i][r] = old + (weight[r] * entry);
                entry -= pull[r] * old;
            }
            column[i] = real_flush(entry);
        }
        UNROLLED
        for (uint32_t r = 0U; r < rows; r++) {
            gain.at[j][r] = weight[r];
        }
        column = &column[j];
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

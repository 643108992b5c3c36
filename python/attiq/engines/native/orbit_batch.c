#include "orbit_batch.h"

void attiq_orbit_follow(attiq_orbit *orbit, const attiq_fix *fixes, const bool *present,
                        size_t rows, attiq_orbit_row *results)
{
    for (size_t row = 0U; row < rows; row++) {
        attiq_status status = present[row] ? ATTIQ_PENDING : ATTIQ_INVALID;
        while (status == ATTIQ_PENDING) {
            status = attiq_orbit_add_fix(orbit, &fixes[row]);
        }
        results[row].fix_status = (uint32_t)status;
        do {
            status = attiq_orbit_locate(orbit, fixes[row].utc, &results[row].estimate);
        } while (status == ATTIQ_PENDING);
        results[row].status = (uint32_t)status;
    }
}

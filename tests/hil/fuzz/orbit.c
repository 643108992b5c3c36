/* Any bytes as an upload of elements, and as the orbit's checkpoint: a refusal changes nothing, and
 * what is accepted gives finite positions, before a fix and after it. */
#include <math.h>

#include "harness.h"

static void locate(attiq_orbit *orbit, attiq_time near, int64_t seconds)
{
    attiq_orbit_estimate found;
    attiq_fix fix = {.utc = (attiq_time)((uint64_t)near + (uint64_t)(seconds * 1000000000))};
    if (attiq_orbit_locate(orbit, fix.utc, &found) == ATTIQ_OK) {
        const attiq_vec3 r = found.position;
        const attiq_vec3 v = found.velocity;
        REQUIRE(isfinite(r.x + r.y + r.z) && isfinite(v.x + v.y + v.z) && isfinite(found.sigma));
        fix.position = r;
        fix.velocity = v;
        fix.has_velocity = (seconds % 2) == 0;
        (void)attiq_orbit_add_fix(orbit, &fix);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const int64_t seconds[] = {0, 1, 60, 121, -600, 3001};
    uint8_t *const record = copy_of(data, size);
    attiq_orbit orbit;
    reseal(record, size);
    attiq_orbit_start(&orbit);
    const uint32_t empty = attiq_orbit_digest(&orbit);
    const bool is_upload = attiq_orbit_load_elements(&orbit, record, size) == ATTIQ_OK;
    if (is_upload || (attiq_orbit_restore(&orbit, record, size) == ATTIQ_OK)) {
        const attiq_time near = is_upload ? orbit.elements.epoch : orbit.trusted.latest.utc;
        for (size_t i = 0U; i < (sizeof(seconds) / sizeof(seconds[0])); i++) {
            locate(&orbit, near, seconds[i]);
        }
    } else {
        REQUIRE(attiq_orbit_digest(&orbit) == empty);
    }
    free(record);
    return 0;
}

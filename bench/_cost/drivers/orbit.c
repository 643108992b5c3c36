/* The orbit. Each entry of the tape is a label and then an upload, a fix or a time. */
#include "attiq/attiq.h"
#include "values.h"

static attiq_orbit orbit;

static attiq_status add_fix(void)
{
    attiq_fix fix = {.utc = tape_time(), .is_earth_fixed = true};
    attiq_status status;
    fix.position = tape_vec3();
    fix.velocity = tape_vec3();
    fix.has_velocity = fix.velocity.x == fix.velocity.x;
    COUNT(status = attiq_orbit_add_fix(&orbit, &fix));
    return status;
}

static attiq_status locate(void)
{
    const attiq_time utc = tape_time();
    attiq_orbit_estimate found;
    attiq_status status;
    COUNT(status = attiq_orbit_locate(&orbit, utc, &found));
    return status;
}

static attiq_status restart(void)
{
    static uint8_t upload[ATTIQ_ORBIT_CAPACITY];
    const size_t length = tape_bytes(upload);
    attiq_status status;
    attiq_orbit_start(&orbit);
    COUNT(status = attiq_orbit_load_elements(&orbit, upload, length));
    return status;
}

/* A call is counted under its label only if its status is the one on the tape. */
void play(void)
{
    while (!tape_ended()) {
        const char label = (char)tape_word();
        const uint32_t call = tape_word();
        const uint32_t expected = tape_word();
        const attiq_status status =
            (call == 'F') ? add_fix() : ((call == 'L') ? locate() : restart());
        emit_count(((uint32_t)status == expected) ? label : '-');
        emit('D', attiq_orbit_digest(&orbit));
    }
}

#include "monitor/strength.h"

/* A reading that is this many times off the usual cannot be compared with it. */
#define INCOMPARABLE REAL(4)

/* A sensor has so many samples to warm up, in which the gain follows it quickly. After that the
 * gain is a mean over at most so many. */
#define SAMPLES_TO_WARM 32U
#define GAIN_SAMPLES 4096U

static void adjust_gain(attiq_real *gain, attiq_real shortfall, attiq_real limit, uint32_t samples)
{
    *gain *= REAL(1) - (real_max(real_min(shortfall, limit), -limit) / REAL(samples));
}

void attiq_watch_strength(attiq_monitor *monitor, uint32_t vector, attiq_real ratio,
                          attiq_real sigma, observation *measurement)
{
    const attiq_sensor_state *const sensor = &monitor->sensor[vector];
    const uint32_t samples = sensor->report.accepted;
    attiq_real *const gain = &monitor->gain[vector];
    if (!real_within(ratio, *gain / INCOMPARABLE, INCOMPARABLE * *gain)) {
        if ((samples < SAMPLES_TO_WARM) || (*gain <= REAL(0))) {
            *gain = ratio;
        }
        return;
    }
    const attiq_real shortfall = REAL(1) - (ratio / *gain);
    if (samples < SAMPLES_TO_WARM) {
        adjust_gain(gain, shortfall, REAL(0.5), 4U);
        return;
    }
    measurement->shortfall = shortfall;
    measurement->has_strength = true;
    if (sensor->evidence.streak == 0U) { /* within two sigmas, so that a fault hardly moves it */
        const uint32_t count = (samples - SAMPLES_TO_WARM) + 1U;
        adjust_gain(gain, shortfall, real_min(sigma + sigma, REAL(0.5)),
                    (count < GAIN_SAMPLES) ? count : GAIN_SAMPLES);
    }
}

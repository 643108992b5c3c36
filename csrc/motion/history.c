#include "motion/history.h"

static void shift_span(attiq_span *span, attiq_vec3 change)
{
    span->angle = vec3_flush(vec3_add_scaled(span->angle, change, -span->duration));
}

void attiq_history_shift(attiq_history *history, attiq_vec3 change)
{
    shift_span(&history->open, change);
    for (uint32_t i = 0U; i < HISTORY_SLOTS; i++) {
        shift_span(&history->closed[i], change);
    }
}

bool attiq_history_turn(const attiq_history *history, attiq_real age, attiq_vec3 bias,
                        attiq_quat *turn)
{
    const attiq_span *span = &history->open;
    attiq_real left = age;
    *turn = quat_identity();
    for (uint32_t back = 0U; (left > REAL(0)) && (back <= HISTORY_SLOTS); back++) {
        if (span->duration > REAL(0)) {
            const attiq_real part = real_min(left, span->duration);
            const attiq_vec3 angle = vec3_scale(span->angle, part / span->duration);
            *turn = quat_multiply(quat_from_angle(vec3_add_scaled(angle, bias, -part)), *turn);
            left -= part;
        }
        span = &history->closed[(history->newest - back) % HISTORY_SLOTS];
    }
    return left <= (REAL(1e-4) * age);
}

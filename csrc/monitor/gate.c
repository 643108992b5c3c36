#include "monitor/gate.h"

/* rad². A row with this much noise does nothing. */
#define LARGEST_ADDED REAL(1e12)

/* An innovation's square, over its variance. */
#define USUAL_SQUARE REAL(2)

void attiq_count_refusal(attiq_monitor *monitor, attiq_sensor_report *report, attiq_status reason)
{
    static const uint16_t flag_of[(uint32_t)ATTIQ_NO_ORBIT + 1U] = {
        [ATTIQ_BAD_VALUE] = ATTIQ_FLAG_SAMPLE_REFUSED,
        [ATTIQ_BAD_TIME] = ATTIQ_FLAG_CLOCK,
        [ATTIQ_TOO_LATE] = ATTIQ_FLAG_SAMPLE_REFUSED,
        [ATTIQ_OUTLIER] = ATTIQ_FLAG_OUTLIER,
        [ATTIQ_FROZEN] = ATTIQ_FLAG_FROZEN,
        [ATTIQ_NO_GRAVITY] = ATTIQ_FLAG_NO_GRAVITY,
        [ATTIQ_UNSUPPORTED] = ATTIQ_FLAG_SAMPLE_REFUSED,
        [ATTIQ_NO_ORBIT] = ATTIQ_FLAG_POSITION,
    };
    report->status = (uint32_t)reason;
    report->refused++;
    monitor->flags |= flag_of[reason];
}

attiq_status attiq_refuse(attiq_monitor *monitor, uint32_t sensor, attiq_status reason)
{
    attiq_count_refusal(monitor, &monitor->sensor[sensor].report, reason);
    return reason;
}

void attiq_raise_noise(observation *measurement, attiq_real scale, attiq_real added)
{
    for (uint32_t i = 0U; i < rows_of(measurement); i++) {
        attiq_real *const variance = &measurement->row[i].variance;
        const attiq_real white = real_max(*variance - measurement->inflation, REAL(0));
        *variance += ((scale - REAL(1)) * white) + added;
    }
}

static void sum_variances(const observation *measurement, const projected_covariance *projected,
                          gated_sample *sample)
{
    const attiq_real angles = REAL(measurement->rank);
    attiq_real predicted = real_abs(projected->at[0][0]);
    attiq_real noise = measurement->row[0].variance;
    for (uint32_t i = 1U; (i < measurement->rank) && (i < MAX_ROWS); i++) {
        predicted += real_abs(projected->at[i][i]);
        noise += measurement->row[i].variance;
    }
    sample->predicted = predicted;
    sample->noise = noise;
    sample->white = real_max(noise - (angles * measurement->inflation), REAL(1e-6) * noise);
    sample->lasting = angles * measurement->lasting;
    sample->strength_predicted =
        (measurement->rows > measurement->rank) ? real_abs(projected->at[2][2]) : REAL(0);
    sample->strength_noise = measurement->has_strength ? measurement->row[0].variance : REAL(0);
}

attiq_real attiq_measure_innovation(attiq_sensor_report *report, const observation *measurement,
                                    projected_covariance *projected, const attiq_quat *attitude,
                                    gated_sample *sample)
{
    const attiq_vec3 turn = vec3_flush(vec3_scale(quat_vector(measurement->innovation), REAL(2)));
    vec3_store(&report->innovation, vec3_flush(quat_rotate_back(*attitude, turn)));
    vec3_store(&sample->residual.turn, turn);
    sample->residual.strength = measurement->has_strength
                                    ? real_flush(real_max(measurement->shortfall, REAL(-10)))
                                    : REAL(0);
    sum_variances(measurement, projected, sample);
    const attiq_real square =
        attiq_normalised_innovation(projected, measurement, &report->variance);
    report->variance = real_min(report->variance, REAL(1e18));
    report->normalised = real_flush(square / REAL(measurement->rows));
    return square;
}

void attiq_down_weight(observation *measurement, attiq_real gate)
{
    attiq_raise_noise(measurement, REAL(1),
                      real_min(innovation_square(measurement) / (gate * gate), LARGEST_ADDED));
}

void attiq_soften(observation *measurement, const attiq_mat3 *covariance)
{
    for (uint32_t i = 0U; i < measurement->rank; i++) {
        linear_row *const row = &measurement->row[i];
        const attiq_vec3 axis = row_axis(measurement, i);
        const attiq_real own = vec3_dot(axis, mat3_apply(covariance, axis));
        row->variance =
            real_max(((row->innovation * row->innovation) / USUAL_SQUARE) - own, row->variance);
    }
}

/* Reynolds (1998): q ← normalise((I - α P) q), with the gain and the state of the HQF. */
#include "filters/hqf.h"
#include "study/study.h"

static void start_reynolds(attiq_filter_state *state, const attiq_prior *prior)
{
    hqf_begin(&state->hqf, prior);
}

static void predict_reynolds(attiq_filter_state *state, const time_step *step,
                             const attiq_filter_settings *settings)
{
    (void)settings;
    gain_grow(&state->hqf.gain, mean_angle_variance(step));
}

/* Eq. 22, as a turn of the estimate: (I - P) q̂ is `innovation q̂` times the cosine of half the
 * innovation. At an exact half turn that vanishes, and `innovation` is some other way into the
 * kernel. */
static void update_reynolds(attiq_filter_state *state, const observation *measurement,
                            const attiq_filter_settings *settings)
{
    attiq_gain_state *const gain = &state->hqf.gain;
    const attiq_real square = REAL(4) * vec3_square(quat_vector(measurement->innovation));
    if ((measurement->rank > 1U) &&
        (square > (REFUTING * (gain->variance + measurement->row[0].variance)))) {
        gain->variance = square;
    }
    const attiq_real alpha =
        gain_next(gain, settings->gain, measurement->rank, measurement->row[0].variance);
    const attiq_real cosine =
        (measurement->innovation.w > REAL(0)) ? measurement->innovation.w : REAL(1);
    const attiq_quat pull = quat_scale(measurement->innovation, alpha * cosine);
    const attiq_quat turn = quat_unit(quat_of(quat_vector(pull), (REAL(1) - alpha) + pull.w));
    attiq_attitude_correct(&state->hqf.mean.attitude, attiq_quat_angle(turn));
}

static void marginals_of_reynolds(const attiq_filter_state *state, attiq_marginals *covariance)
{
    *covariance = (attiq_marginals){mat3_diagonal(state->hqf.gain.variance), REAL(0)};
}

static const field reynolds_fields[] = {
    FIELD(attiq_hqf, gain.variance, FIELD_VARIANCE),
    FIELD(attiq_hqf, gain.heading_variance, FIELD_VARIANCE),
    FIELD(attiq_hqf, gain.updates, FIELD_WORD),
};

const filter_operations attiq_reynolds_operations = {
    .start = start_reynolds,
    .predict = predict_reynolds,
    .update = update_reynolds,
    .marginals = marginals_of_reynolds,
    .covariance = NULL,
    .project = NULL,
    .fade = NULL,
    .widen = NULL,
    .fields = TABLE_OF(reynolds_fields),
    .takes_attitudes = false,
    .needs_seed = true,
    .predicts_every_step = false,
};

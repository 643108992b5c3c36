/* Choukroun and Tamir: a recursive filter on the kernel of the pseudo-measurement matrix H. */
#include "filters/hqf.h"

/* Eqs. 54 to 64 turn q̂ toward its projection `innovation q̂` by a share of the angle between them.
 *
 * Every projection leaves a half turn from the truth a half turn, and near one the error grows out
 * of it only while the share is large. So the statistical gain rises again when it is refuted. */
void attiq_hqf_turn(attiq_hqf *filter, attiq_quat innovation, attiq_gain gain, uint32_t rank,
                    attiq_real noise)
{
    const attiq_vec3 angle = attiq_quat_angle(innovation);
    const attiq_real square = vec3_square(angle);
    if ((rank > 1U) && (square > (REFUTING * (filter->gain.variance + noise)))) {
        filter->gain.variance = real_min(square, UNKNOWN_VARIANCE);
    }
    const attiq_real share = gain_next(&filter->gain, gain, rank, noise);
    attiq_attitude_correct(&filter->mean.attitude, vec3_scale(angle, share));
}

static void start_hqf(attiq_filter_state *state, const attiq_prior *prior)
{
    hqf_begin(&state->hqf, prior);
}

static void predict_hqf(attiq_filter_state *state, const time_step *step,
                        const attiq_filter_settings *settings)
{
    (void)settings;
    gain_grow(&state->hqf.gain, mean_angle_variance(step));
}

static void update_hqf(attiq_filter_state *state, const observation *measurement,
                       const attiq_filter_settings *settings)
{
    attiq_real noise = REAL(0);
    for (uint32_t i = 0U; i < measurement->rank; i++) {
        noise += measurement->row[i].variance / REAL(measurement->rank);
    }
    attiq_hqf_turn(&state->hqf, measurement->innovation, settings->gain, measurement->rank, noise);
}

static void marginals_of_hqf(const attiq_filter_state *state, attiq_marginals *covariance)
{
    covariance->attitude = mat3_diagonal(state->hqf.gain.variance);
    covariance->bias = REAL(0);
}

static const field hqf_fields[] = {
    FIELD(attiq_hqf, gain.variance, FIELD_VARIANCE),
    FIELD(attiq_hqf, gain.heading_variance, FIELD_VARIANCE),
    FIELD(attiq_hqf, gain.updates, FIELD_WORD),
};

const filter_operations attiq_hqf_operations = {
    .start = start_hqf,
    .predict = predict_hqf,
    .predict_freely = NULL,
    .update = update_hqf,
    .marginals = marginals_of_hqf,
    .covariance = NULL,
    .project = NULL,
    .fade = NULL,
    .widen = NULL,
    .fields = TABLE_OF(hqf_fields),
    .takes_attitudes = true,
    .needs_seed = true,
    .predicts_every_step = false,
};

/* The two filters of Wahba's loss: Choukroun and Tamir's filter of the M matrix (eqs. 32 and 68),
 * and Optimal-REQUEST (Choukroun, Bar-Itzhack and Oshman 2004), which filters Davenport's K.
 *
 * With weights that sum to one, M = I - N and K = I - 2N, where N is the mean of the projections
 * HᵀH. N is kept as it acts on the turn δ from the estimate, q = δ q̂. There the body's motion
 * leaves it alone, so Φ N Φᵀ costs nothing; and less its least eigenvalue, which moves no
 * eigenvector, it is three axes and their curvatures. The filters differ only in what they make of
 * gyro noise. */
#include "study/study.h"

#include "math/singular.h"

/* rad². Neither paper has a prior; this one only picks among attitudes that fit equally well. */
#define NO_PRIOR_VARIANCE REAL(1e4)
#define LEAST_VARIANCE REAL(1e-24)

/* The curvature of directions that lie all ways alike. */
#define EVEN_CURVATURE REAL(2.0 / 3.0)

static void start_wahba(attiq_filter_state *state, const attiq_prior *prior)
{
    attiq_wahba *const filter = &state->wahba;
    mean_start(&filter->mean, prior);
    filter->axes = mat3_diagonal(REAL(1));
    filter->curvature = vec3_all(EVEN_CURVATURE);
    filter->variance = (prior->sigma < REAL(ATTIQ_UNKNOWN_SIGMA))
                           ? (EVEN_CURVATURE * prior_variance(prior))
                           : NO_PRIOR_VARIANCE;
    filter->drift = REAL(0);
}

/* The filter of M never forgets. The drift only tells the estimator how far off it may be. */
static void predict_m_matrix(attiq_filter_state *state, const time_step *step,
                             const attiq_filter_settings *settings)
{
    (void)settings;
    const attiq_real drift = state->wahba.drift + mean_angle_variance(step);
    state->wahba.drift = real_flush(real_min(drift, UNKNOWN_VARIANCE));
}

/* P += 2 σ² Δt ‖K‖², where `variance` is P/8. K has no trace, so the curvatures give its norm. */
static void predict_request(attiq_filter_state *state, const time_step *step,
                            const attiq_filter_settings *settings)
{
    (void)settings;
    const attiq_vec3 curvature = state->wahba.curvature;
    const attiq_real sum = (curvature.x + curvature.y) + curvature.z;
    const attiq_real quarter_norm = vec3_square(curvature) - (REAL(0.25) * (sum * sum));
    const attiq_real added = mean_angle_variance(step) * quarter_norm;
    state->wahba.variance = real_min(state->wahba.variance + added, NO_PRIOR_VARIANCE);
}

static void append_axis(tall_matrix *rows, attiq_vec3 axis, attiq_real weight, attiq_quat turn)
{
    tall_append(rows, quat_multiply(quat_of(vec3_scale(axis, real_sqrt(weight)), REAL(0)), turn));
}

static attiq_vec3 axis_after(attiq_quat eigenvector, attiq_quat correction)
{
    return vec3_flush(quat_vector(quat_multiply(eigenvector, quat_conjugate(correction))));
}

/* N ← (1 - ρ) N + ρ HᵀH, by the singular values of the two square roots, stacked. */
static void update_wahba(attiq_filter_state *state, const observation *measurement,
                         const attiq_filter_settings *settings)
{
    (void)settings;
    attiq_wahba *const filter = &state->wahba;
    const attiq_real share = filter->variance / (filter->variance + measurement->row[0].variance);
    const attiq_real kept =
        measurement->row[0].variance / (filter->variance + measurement->row[0].variance);
    const attiq_vec3 weight = vec3_flush(vec3_scale(filter->curvature, kept));
    tall_matrix rows;
    rows.rows = 0U;
    append_axis(&rows, filter->axes.x, weight.x, quat_identity());
    append_axis(&rows, filter->axes.y, weight.y, quat_identity());
    append_axis(&rows, filter->axes.z, weight.z, quat_identity());
    for (uint32_t i = 0U; i < measurement->rank; i++) {
        append_axis(&rows, row_axis(measurement, i), share, measurement->innovation);
    }
    singular_system system;
    attiq_decompose(&rows, &system);

    const attiq_quat correction = system.vector[0];
    const attiq_vec3 greater = {system.square[1], system.square[2], system.square[3]};
    attiq_attitude_correct(&filter->mean.attitude, attiq_quat_angle(correction));
    filter->axes = (attiq_mat3){axis_after(system.vector[1], correction),
                                axis_after(system.vector[2], correction),
                                axis_after(system.vector[3], correction)};
    filter->curvature = vec3_flush(vec3_subtract(greater, vec3_all(system.square[0])));
    filter->variance = real_max(filter->variance * kept, LEAST_VARIANCE);
    filter->drift = real_flush((filter->drift * kept) * kept);
}

static void add_variance_about(attiq_mat3 *sum, attiq_vec3 axis, attiq_real curvature,
                               attiq_real variance)
{
    const attiq_real about = variance / real_max(curvature, variance / UNKNOWN_VARIANCE);
    const attiq_vec3 scaled = vec3_scale(axis, about);
    sum->x = vec3_flush(vec3_add_scaled(sum->x, scaled, axis.x));
    sum->y = vec3_flush(vec3_add_scaled(sum->y, scaled, axis.y));
    sum->z = vec3_flush(vec3_add_scaled(sum->z, scaled, axis.z));
}

static void marginals_of_wahba(const attiq_filter_state *state, attiq_marginals *covariance)
{
    const attiq_wahba *const filter = &state->wahba;
    *covariance = (attiq_marginals){mat3_diagonal(filter->drift), REAL(0)};
    add_variance_about(&covariance->attitude, filter->axes.x, filter->curvature.x,
                       filter->variance);
    add_variance_about(&covariance->attitude, filter->axes.y, filter->curvature.y,
                       filter->variance);
    add_variance_about(&covariance->attitude, filter->axes.z, filter->curvature.z,
                       filter->variance);
}

static const field wahba_fields[] = {
    FIELD(attiq_wahba, axes, FIELD_BOUNDED),
    FIELD(attiq_wahba, curvature, FIELD_AMOUNT),
    FIELD(attiq_wahba, variance, FIELD_VARIANCE),
    FIELD(attiq_wahba, drift, FIELD_AMOUNT),
};

const filter_operations attiq_m_matrix_operations = {
    .start = start_wahba,
    .predict = predict_m_matrix,
    .update = update_wahba,
    .marginals = marginals_of_wahba,
    .covariance = NULL,
    .project = NULL,
    .fade = NULL,
    .widen = NULL,
    .fields = TABLE_OF(wahba_fields),
    .takes_attitudes = false,
    .needs_seed = true,
    .predicts_every_step = false,
};

const filter_operations attiq_request_operations = {
    .start = start_wahba,
    .predict = predict_request,
    .update = update_wahba,
    .marginals = marginals_of_wahba,
    .covariance = NULL,
    .project = NULL,
    .fade = NULL,
    .widen = NULL,
    .fields = TABLE_OF(wahba_fields),
    .takes_attitudes = false,
    .needs_seed = true,
    .predicts_every_step = false,
};

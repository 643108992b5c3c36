/* The one table of the estimator's state, behind its checkpoint, its digest and every comparison.
 */
#include "estimator/checkpoint.h"

#include "estimator/blocks.h"
#include "estimator/configure.h"
#include "estimator/dynamics.h"
#include "estimator/filtering.h"
#include "filters/blocks.h"
#include "motion/body.h"
#include "record/record.h"

static const field estimator_fields[] = {
    FIELD_SINCE(2U, attiq_estimator, blocks,
                FIELD_WORD), /* first, since the length depends on it */
    FIELD(attiq_estimator, monitor.clock.now, FIELD_TIME),
    FIELD(attiq_estimator, monitor.clock.stray, FIELD_TIME),
    FIELD(attiq_estimator, monitor.clock.strays, FIELD_WORD),
    FIELD(attiq_estimator, monitor.clock.started, FIELD_SWITCH),
    FIELD(attiq_estimator, motion.gyro.stamp, FIELD_TIME),
    FIELD(attiq_estimator, motion.gyro.rate, FIELD_REAL),
    FIELD(attiq_estimator, motion.gyro.period, FIELD_AMOUNT),
    FIELD(attiq_estimator, motion.gyro.silence, FIELD_AMOUNT),
    FIELD(attiq_estimator, motion.gyro.clipped, FIELD_AMOUNT),
    FIELD(attiq_estimator, motion.gyro.refused, FIELD_WORD),
    FIELD_SINCE(2U, attiq_estimator, motion.gyro.offset, FIELD_BOUNDED),
    FIELD_SINCE(2U, attiq_estimator, motion.gyro.reading, FIELD_REAL),
    FIELD(attiq_estimator, motion.pending.span, FIELD_REAL),
    FIELD(attiq_estimator, motion.pending.samples, FIELD_WORD),
    FIELD_SINCE(2U, attiq_estimator, motion.gyro.bias_variance, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_estimator, motion.gyro_bias, FIELD_BOUNDED),
    BYTE_SINCE(2U, attiq_estimator, carrier, BY_DYNAMICS),
    RETIRED(2U, sizeof(attiq_time), FIELD_TIME),
    FIELD(attiq_estimator, monitor.modes.last_reference, FIELD_BOUNDED),
    FIELD(attiq_estimator, monitor.modes.reference_turn, FIELD_AMOUNT),
    FIELD(attiq_estimator, monitor.modes.idle, FIELD_BOUNDED),
    CHOICE(attiq_estimator, monitor.modes.mode, ATTIQ_LOST),
    FIELD(attiq_estimator, monitor.modes.measurements, FIELD_WORD),
    FIELD(attiq_estimator, monitor.modes.agreements, FIELD_WORD),
    FIELD(attiq_estimator, monitor.modes.attempts, FIELD_WORD),
    FIELD(attiq_estimator, monitor.modes.is_fixed, FIELD_SWITCH),
    FIELD_SINCE(2U, attiq_estimator, monitor.modes.was_trusted, FIELD_SWITCH),
    FIELD_SINCE(2U, attiq_estimator, monitor.modes.is_newly_lost, FIELD_SWITCH),
    FIELD(attiq_estimator, covariance, FIELD_REAL),
    FIELD(attiq_estimator, monitor.flags, FIELD_WORD),
    FIELD(attiq_estimator, motion.history.open, FIELD_REAL),
    FIELD(attiq_estimator, motion.history.closed, FIELD_REAL),
    CHOICE(attiq_estimator, motion.history.newest, HISTORY_SLOTS - 1U),
    FIELD(attiq_estimator, filter.mean.attitude.quaternion, FIELD_ATTITUDE),
    FIELD(attiq_estimator, filter.mean.attitude.residual, FIELD_RESIDUAL),
    FIELD(attiq_estimator, filter.mean.bias, FIELD_BOUNDED),
};

#define REPORT_FIELDS(type)                                                                        \
    FIELD(type, report.innovation, FIELD_BOUNDED), FIELD(type, report.variance, FIELD_REAL),       \
        FIELD(type, report.normalised, FIELD_REAL), CHOICE(type, report.status, ATTIQ_NO_ORBIT),   \
        FIELD(type, report.accepted, FIELD_WORD), FIELD(type, report.refused, FIELD_WORD)

static const field sensor_fields[] = {
    REPORT_FIELDS(attiq_sensor_state),
    FIELD(attiq_sensor_state, age, FIELD_BOUNDED),
    RETIRED(2U, sizeof(attiq_real), FIELD_REAL),
    RETIRED(2U, sizeof(attiq_real), FIELD_AMOUNT),
    RETIRED(2U, sizeof(uint32_t), FIELD_WORD),
    FIELD_SINCE(2U, attiq_sensor_state, interval, FIELD_BOUNDED),
    FIELD_SINCE(2U, attiq_sensor_state, evidence.latest, FIELD_BOUNDED),
    FIELD_SINCE(2U, attiq_sensor_state, evidence.mean, FIELD_REAL),
    FIELD_SINCE(2U, attiq_sensor_state, evidence.noise, FIELD_REAL),
    FIELD_SINCE(2U, attiq_sensor_state, evidence.excess, FIELD_BOUNDED),
    FIELD_SINCE(2U, attiq_sensor_state, evidence.onset, FIELD_AMOUNT),
    BYTE_SINCE(2U, attiq_sensor_state, evidence.streak, UINT8_MAX),
    BYTE_SINCE(2U, attiq_sensor_state, evidence.erratic, UINT8_MAX),
    BYTE_SINCE(2U, attiq_sensor_state, evidence.strays, UINT8_MAX),
    FIELD_SINCE(2U, attiq_sensor_state, evidence.has_returned, FIELD_SWITCH),
    FIELD_SINCE(2U, attiq_sensor_state, standing.error, FIELD_AMOUNT),
    BYTE_SINCE(2U, attiq_sensor_state, standing.cause, ATTIQ_CAUSE_DISPUTED),
    BYTE_SINCE(2U, attiq_sensor_state, standing.probation, UINT8_MAX),
    FIELD_SINCE(2U, attiq_sensor_state, standing.is_dropped, FIELD_SWITCH),
};

#define REPETITION_FIELDS(since)                                                                   \
    FIELD_SINCE(2U, attiq_repetition, fingerprint, FIELD_WORD),                                    \
        FIELD_SINCE(since, attiq_repetition, reference, FIELD_BOUNDED),                            \
        FIELD_SINCE(since, attiq_repetition, expected, FIELD_REAL),                                \
        FIELD_SINCE(since, attiq_repetition, duration, FIELD_BOUNDED),                             \
        FIELD_SINCE(since, attiq_repetition, frozen, FIELD_SWITCH),                                \
        FIELD_SINCE(2U, attiq_repetition, has_moved, FIELD_SWITCH),                                \
        BYTE_SINCE(2U, attiq_repetition, changes, UINT8_MAX),                                      \
        FIELD_SINCE(2U, attiq_repetition, has_sigmas, FIELD_SWITCH)

static const field vector_repetition_fields[] = {RETIRED(2U, sizeof(attiq_vec3), FIELD_BOUNDED),
                                                 REPETITION_FIELDS(1U)};
static const field tracker_repetition_fields[] = {REPETITION_FIELDS(2U)};

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument names a member. */
#define PULSE_FIELDS(pulse)                                                                        \
    FIELD_SINCE(2U, attiq_estimator, pulse.reading, FIELD_REAL),                                   \
        BYTE_SINCE(2U, attiq_estimator, pulse.unrest, UINT8_MAX),                                  \
        BYTE_SINCE(2U, attiq_estimator, pulse.repeats, UINT8_MAX),                                 \
        BYTE_SINCE(2U, attiq_estimator, pulse.cause, ATTIQ_CAUSE_SILENT),                          \
        BYTE_SINCE(2U, attiq_estimator, pulse.probation, UINT8_MAX)
/* NOLINTEND(bugprone-macro-parentheses) */

static const field watch_fields[] = {
    FIELD_SINCE(2U, attiq_estimator, monitor.gain, FIELD_REAL),
    FIELD_SINCE(2U, attiq_estimator, monitor.gyro.rate, FIELD_REAL),
    FIELD_SINCE(2U, attiq_estimator, monitor.gyro.change, FIELD_REAL),
    FIELD_SINCE(2U, attiq_estimator, monitor.gyro.duration, FIELD_REAL),
    FIELD_SINCE(2U, attiq_estimator, monitor.gyro.spike, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_estimator, monitor.gyro.added_noise, FIELD_FRACTION),
    PULSE_FIELDS(monitor.gyro.pulse),
    FIELD_SINCE(2U, attiq_estimator, monitor.wander, FIELD_AMOUNT),
    FIELD_SINCE(2U, attiq_estimator, monitor.position.stamp, FIELD_TIME),
    FIELD_SINCE(2U, attiq_estimator, monitor.position.position, FIELD_REAL),
    FIELD_SINCE(2U, attiq_estimator, monitor.position.speed, FIELD_BOUNDED),
    FIELD_SINCE(2U, attiq_estimator, monitor.doubt, FIELD_AMOUNT),
};

#if ATTIQ_WITH_LEARNING
static const field learnt_fields[] = {
    FIELD(attiq_estimator, learnt.is_open, FIELD_SWITCH),
    FIELD(attiq_estimator, learnt.set_aside, FIELD_AMOUNT),
    FIELD(attiq_estimator, learnt.elapsed, FIELD_AMOUNT),
    FIELD(attiq_estimator, learnt.steady.rate, FIELD_REAL),
    FIELD(attiq_estimator, learnt.steady.changing, FIELD_WORD),
    FIELD(attiq_estimator, learnt.corrected, FIELD_REAL),
    FIELD(attiq_estimator, learnt.field, FIELD_REAL),
    FIELD(attiq_estimator, learnt.added_walk, FIELD_FRACTION),
    FIELD(attiq_estimator, learnt.gyro, FIELD_REAL),
    FIELD(attiq_estimator, learnt.vector, FIELD_REAL),
    FIELD(attiq_estimator, learnt.tracker[0], FIELD_UNIT),
    FIELD(attiq_estimator, learnt.tracker[1], FIELD_UNIT),
};

static const field fit_fields[] = {
    FIELD(attiq_offset_fit, estimate, FIELD_REAL),
    FIELD(attiq_offset_fit, latest, FIELD_REAL),
    FIELD(attiq_offset_fit, unit, FIELD_REAL),
    FIELD(attiq_offset_fit, variance, FIELD_AMOUNT),
    FIELD(attiq_offset_fit, rows, FIELD_WORD),
    FIELD(attiq_offset_fit, outliers, FIELD_WORD),
    FIELD(attiq_offset_fit, long_readings, FIELD_WORD),
    FIELD(attiq_offset_fit, has_free_scale, FIELD_SWITCH),
    FIELD(attiq_offset_fit, is_over, FIELD_SWITCH),
};

/* Repeated, for each further entry of D and of U. */
static const field variance_field[] = {
    FIELD_AT(0, sizeof(attiq_real), FIELD_VARIANCE, 0, 1U, STILL_STORED)};
static const field real_field[] = {
    FIELD_AT(0, sizeof(attiq_real), FIELD_REAL, 0, 1U, STILL_STORED)};
#endif

#if ATTIQ_WITH_BODY
static const field body_fields[] = {
    FIELD(attiq_estimator, body.wheels.stamp, FIELD_TIME),
    FIELD(attiq_estimator, body.wheels.momentum, FIELD_REAL),
    FIELD(attiq_estimator, body.wheels.torque, FIELD_REAL),
    FIELD(attiq_estimator, body.wheels.miss, FIELD_REAL),
    FIELD(attiq_estimator, body.wheels.scatter, FIELD_AMOUNT),
    FIELD(attiq_estimator, body.wheels.leap, FIELD_AMOUNT),
    FIELD(attiq_estimator, body.wheels.period, FIELD_AMOUNT),
    PULSE_FIELDS(body.wheels.pulse),
    BYTE_SINCE(2U, attiq_estimator, body.wheels.changes, UINT8_MAX),
    FIELD(attiq_estimator, body.wheels.is_heard, FIELD_SWITCH),
    FIELD(attiq_estimator, body.model, FIELD_REAL),
    FIELD(attiq_estimator, body.drift, FIELD_REAL),
    FIELD(attiq_estimator, body.steady.rate, FIELD_REAL),
    FIELD(attiq_estimator, body.steady.changing, FIELD_WORD),
    FIELD(attiq_estimator, body.earlier, FIELD_REAL),
    FIELD(attiq_estimator, body.standby.bias, FIELD_REAL),
    FIELD(attiq_estimator, body.standby.divergence, FIELD_BOUNDED),
    FIELD(attiq_estimator, body.standby.mean, FIELD_REAL),
    FIELD(attiq_estimator, body.standby.disputed, FIELD_AMOUNT),
    FIELD(attiq_estimator, body.standby.votes, FIELD_BOUNDED),
    FIELD(attiq_estimator, body.standby.d, FIELD_VARIANCE),
    FIELD(attiq_estimator, body.standby.u, FIELD_REAL),
    BYTE_SINCE(2U, attiq_estimator, body.standby.agreements, UINT8_MAX),
    FIELD(attiq_estimator, body.matrix_variance, FIELD_FRACTION),
};
#endif

#if ATTIQ_WITH_PHOTODIODES
static const field light_fields[] = {
    FIELD(attiq_estimator, light.stamp, FIELD_TIME),
    FIELD(attiq_estimator, light.sighted, FIELD_TIME),
    FIELD(attiq_estimator, light.down, FIELD_RATE),
    FIELD(attiq_estimator, light.clouds, FIELD_RATE),
    FIELD(attiq_estimator, light.mounting, FIELD_UNIT),
};

static const field photodiode_watch_fields[] = {
    REPORT_FIELDS(attiq_photodiode_watch),
    FIELD(attiq_photodiode_watch, share, FIELD_RATE),
    FIELD(attiq_photodiode_watch, innovation, FIELD_RATE),
    FIELD(attiq_photodiode_watch, excess, FIELD_BOUNDED),
    FIELD(attiq_photodiode_watch, mean, FIELD_RATE),
    FIELD(attiq_photodiode_watch, lasting, FIELD_AMOUNT),
    FIELD(attiq_photodiode_watch, error, FIELD_AMOUNT),
    BYTE_SINCE(2U, attiq_photodiode_watch, changes, UINT8_MAX),
    BYTE_SINCE(2U, attiq_photodiode_watch, strikes, UINT8_MAX),
    BYTE_SINCE(2U, attiq_photodiode_watch, cause, ATTIQ_CAUSE_SATURATED),
    FIELD(attiq_photodiode_watch, is_dropped, FIELD_SWITCH),
    FIELD(attiq_photodiode_watch, repeats, FIELD_SWITCH),
};

static void list_light(record_part *parts)
{
    parts[0] = (record_part)PART(light_fields);
    parts[1] = (record_part)PART_EACH(photodiode_watch_fields, attiq_estimator, light.watch,
                                      attiq_photodiode_watch, ATTIQ_PHOTODIODES);
    parts[2] = (record_part)PART_EACH(sensor_fields, attiq_estimator, monitor.sensor[ATTIQ_SENSORS],
                                      attiq_sensor_state, 1U);
    parts[3] = (record_part)PART_EACH(tracker_repetition_fields, attiq_estimator,
                                      monitor.repetition[ATTIQ_SENSORS], attiq_repetition, 1U);
}
#endif

#define CHECKPOINT_PARTS ((ATTIQ_WITH_LEARNING != 0) ? 15U : 6U)

/* It depends on the blocks in use, and not on the build's capacity. */
static record_layout checkpoint_layout(const attiq_estimator *estimator, uint32_t blocks,
                                       record_part *parts)
{
    record_layout layout = {RECORD_MAGIC('A', 'T', 'Q', 'C'), 2U, estimator->kind, parts, 6U};
    parts[0] = (record_part)PART(estimator_fields);
    parts[1] = (record_part){filter_of(estimator)->fields,
                             (uint16_t)offsetof(attiq_estimator, filter), 0U, 1U};
    parts[2] = (record_part)PART_EACH(sensor_fields, attiq_estimator, monitor.sensor,
                                      attiq_sensor_state, ATTIQ_SENSORS);
    parts[3] = (record_part)PART_EACH(vector_repetition_fields, attiq_estimator, monitor.repetition,
                                      attiq_repetition, ATTIQ_VECTORS);
    parts[4] =
        (record_part)PART_EACH(tracker_repetition_fields, attiq_estimator,
                               monitor.repetition[ATTIQ_VECTORS], attiq_repetition, ATTIQ_TRACKERS);
    parts[5] = (record_part)PART(watch_fields);
#if ATTIQ_WITH_LEARNING
    if (blocks != 0U) {
        const uint32_t states = states_before(blocks, BLOCKS);
        const uint16_t variances = (uint16_t)(states - CORE_STATES);
        const uint16_t entries = (uint16_t)(factor_start_of(states) - factor_start_of(CORE_STATES));
        parts[6] = (record_part)PART(learnt_fields);
        parts[7] = (record_part)PART_EACH(fit_fields, attiq_estimator, learnt.fit, attiq_offset_fit,
                                          ATTIQ_VECTORS);
        parts[8] = (record_part)PART_EACH(variance_field, attiq_estimator, filter.qkf.factor.d[6],
                                          attiq_real, variances);
        parts[9] = (record_part)PART_EACH(real_field, attiq_estimator, filter.qkf.factor.u[15],
                                          attiq_real, entries);
        layout.count = 10U;
    }
#if ATTIQ_WITH_BODY
    if ((blocks & WITH_BODY) != 0U) {
        parts[10] = (record_part)PART(body_fields);
        layout.count = 11U;
    }
#endif
#if ATTIQ_WITH_PHOTODIODES
    if (has_block(blocks, BLOCK_ALBEDO)) {
        list_light(&parts[layout.count]);
        layout.count += 4U;
    }
#endif
#else
    (void)blocks;
#endif
    return layout;
}

attiq_status attiq_save(const attiq_estimator *estimator, uint8_t *checkpoint, size_t capacity,
                        size_t *length)
{
    record_part parts[CHECKPOINT_PARTS];
    const record_layout layout = checkpoint_layout(estimator, estimator->blocks, parts);
    return attiq_record_write(&layout, estimator, checkpoint, capacity, length);
}

static bool can_hold(const attiq_estimator *estimator, uint32_t blocks)
{
    const bool has_room = (ATTIQ_WITH_BODY != 0) && has_block(blocks, BLOCK_MOTION);
    const uint32_t others = has_room ? (blocks & ~WITH_BODY) : blocks;
    if (has_block(blocks, BLOCK_NORMALS) && !has_block(blocks, BLOCK_ALBEDO)) {
        return false;
    }
    return (blocks == 0U) ||
           ((estimator->kind == (uint32_t)ATTIQ_FILTER_QKF) && (others < block_bit(BLOCKS)) &&
            (states_before(blocks, BLOCKS) <= (uint32_t)ATTIQ_MAX_STATES));
}

/* Carries what has been read over to the settings in force. */
static void carry_over(attiq_estimator *estimator, uint32_t blocks)
{
#if ATTIQ_WITH_BODY
    if ((blocks & WITH_BODY) == 0U) {
        estimator->body = (attiq_body){.matrix_variance = REAL(0)};
    }
#endif
    attiq_index_blocks(estimator);
    attiq_follow_settings(estimator, blocks);
#if ATTIQ_WITH_BODY
    if (knows_body(estimator)) {
        attiq_body_restore(&estimator->body.model, &estimator->settings->body);
    }
#endif
}

size_t attiq_estimator_record(const uint8_t *checkpoint, size_t length)
{
    const record_layout state = {.magic = RECORD_MAGIC('A', 'T', 'Q', 'C')};
    const record_layout orbit = {.magic = RECORD_MAGIC('A', 'T', 'Q', 'O')};
    const size_t own = attiq_record_leading(&state, checkpoint, length);
    const size_t rest =
        (own > 0U) ? attiq_record_leading(&orbit, &checkpoint[own], length - own) : 0U;
    return ((own + rest) == length) ? own : length;
}

attiq_status attiq_restore(attiq_estimator *estimator, const uint8_t *checkpoint, size_t length)
{
    const record_preview preview = attiq_record_preview(checkpoint, length);
    const uint32_t blocks = (preview.version > 1U) ? preview.first_word : 0U;
    record_part parts[CHECKPOINT_PARTS];
    const record_layout layout =
        checkpoint_layout(estimator, can_hold(estimator, blocks) ? blocks : 0U, parts);
    const size_t own = attiq_estimator_record(checkpoint, length);
    attiq_status status = attiq_record_check(&layout, checkpoint, own);
    if ((status != ATTIQ_CORRUPT) && !can_hold(estimator, blocks)) {
        status = ATTIQ_INCOMPATIBLE;
    }
    if (status != ATTIQ_OK) {
        return status;
    }
    (void)attiq_record_read(&layout, estimator, checkpoint, own);
    if (preview.version == 1U) { /* which does not say what offset the bias is counted from */
        estimator->motion.gyro.offset = estimator->settings->gyro.calibration.offset;
    }
    if ((estimator->carrier == BY_DYNAMICS) && !knows_body(estimator)) {
        estimator->carrier = BY_NO_MODEL; /* only a forged checkpoint comes here */
    }
    if (filter_of(estimator)->predict_freely == NULL) {
        estimator->carrier = BY_GYRO; /* or here */
    }
    estimator->monitor.clock.is_restored = true;
    carry_over(estimator, blocks);
    return ATTIQ_OK;
}

uint32_t attiq_digest(const attiq_estimator *estimator)
{
    record_part parts[CHECKPOINT_PARTS];
    const record_layout layout = checkpoint_layout(estimator, estimator->blocks, parts);
    return attiq_record_digest(&layout, estimator);
}

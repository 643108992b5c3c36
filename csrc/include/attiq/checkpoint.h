/* The estimator's whole state as bytes that any processor of the same precision can read. */
#ifndef ATTIQ_CHECKPOINT_H
#define ATTIQ_CHECKPOINT_H

#include "attiq/state.h"

/* Enough for any filter. */
#if ATTIQ_WITH_LEARNING
#define ATTIQ_CHECKPOINT_CAPACITY                                                                  \
    ((ATTIQ_PRECISION / 8) * ((722 + (ATTIQ_WITH_BODY * 192) + (ATTIQ_WITH_PHOTODIODES * 232)) +   \
                              ((ATTIQ_MAX_STATES * (ATTIQ_MAX_STATES + 1)) / 2)))
#else
#define ATTIQ_CHECKPOINT_CAPACITY ((ATTIQ_PRECISION / 8) * 512)
#endif

/* The settings are not part of a checkpoint. */
#define attiq_save ATTIQ_NAME(save)
ATTIQ_API attiq_status attiq_save(const attiq_estimator *estimator, uint8_t *checkpoint,
                                  size_t capacity, size_t *length);

/* The estimator must have been started with the same filter. A refusal leaves it as it was.
 * An orbit's record after the estimator's, as `attiq run` saves one, is passed over. */
#define attiq_restore ATTIQ_NAME(restore)
ATTIQ_API attiq_status attiq_restore(attiq_estimator *estimator, const uint8_t *checkpoint,
                                     size_t length);

/* The CRC-32 that would end a checkpoint saved now: a cheap way to compare two estimators. */
#define attiq_digest ATTIQ_NAME(digest)
ATTIQ_API uint32_t attiq_digest(const attiq_estimator *estimator);

#endif

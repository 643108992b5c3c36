/* Where the estimator's record ends, in a checkpoint that a runner has saved. */
#ifndef ATTIQ_ESTIMATOR_CHECKPOINT_H
#define ATTIQ_ESTIMATOR_CHECKPOINT_H

#include "attiq/checkpoint.h"

/* `length`, less that of an orbit's record if one follows the estimator's. */
#define attiq_estimator_record ATTIQ_NAME(estimator_record)
size_t attiq_estimator_record(const uint8_t *checkpoint, size_t length);

#endif

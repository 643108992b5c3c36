/* What the fuzz targets share. */
#ifndef FUZZ_HARNESS_H
#define FUZZ_HARNESS_H

#include <stdlib.h>

#include "attiq/runner.h"

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A copy on the heap, of the exact size, so that the sanitizer sees any read past its end. */
uint8_t *copy_of(const uint8_t *bytes, size_t size);

/* Mends the CRC of each record, which would otherwise stop nearly every mutation at the door. */
void reseal(uint8_t *records, size_t size);

/* Runs some rows with every input, through a silence of the gyro. Each output must be finite, and
 * the state that is left must restore. */
void exercise(attiq_runner *runner);

#endif

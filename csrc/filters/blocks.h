/* The blocks of states that may follow the first six, in this order. Process noise costs the square
 * of a state's index, so the constant blocks come last. The numbers are stored and never change. */
#ifndef ATTIQ_FILTERS_BLOCKS_H
#define ATTIQ_FILTERS_BLOCKS_H

#include "attiq/learnt_state.h"
#include "filters/states.h"

/* The true field less its estimate, in µT and reference axes. */
#define BLOCK_FIELD 0U

/* Plus a vector's index: its offset less the estimate, in µT along its own axes. */
#define BLOCK_OFFSET 1U

/* The errors of the motion model. For the gyro they are its matrix's, as below. While a body's
 * model stands in for the gyro, they are those of motion/body.h. */
#define BLOCK_MOTION 7U

/* Plus a vector's index: E, row by row, where the true matrix is (I + E) times the estimate. */
#define BLOCK_MATRIX 8U

/* Plus a sensor's number: the turn, in body axes, from its estimated mounting to the true one. */
#define BLOCK_MOUNTING 14U

/* The same for all the photodiodes, which is the part of their errors that never averages out. */
#define BLOCK_NORMALS 22U

/* The true clouds less their estimate: see sensors/photodiode.h. All photodiodes need this. */
#define BLOCK_ALBEDO 23U

#define BLOCKS ((uint32_t)ATTIQ_BLOCKS)

/* Beside the blocks' bits: there is a model of the body, and so a BLOCK_MOTION. */
#define WITH_BODY 0x80000000U

static inline uint32_t block_size(uint32_t block)
{
    return ((block >= BLOCK_MOTION) && (block < BLOCK_MOUNTING)) ? 9U : 3U;
}

static inline uint32_t block_bit(uint32_t block)
{
    return (uint32_t)1U << block;
}

/* `blocks` has a bit for each block in use. */
static inline bool has_block(uint32_t blocks, uint32_t block)
{
    return (blocks & block_bit(block)) != 0U;
}

/* Where a block begins or would begin. For BLOCKS, the number of states. */
static inline uint32_t states_before(uint32_t blocks, uint32_t block)
{
    uint32_t states = CORE_STATES;
    for (uint32_t i = 0U; i < block; i++) {
        states += has_block(blocks, i) ? block_size(i) : 0U;
    }
    return states;
}

#endif

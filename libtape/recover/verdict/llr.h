/* What LLRs mean: how far they are believed, and which bits they decide. */
#ifndef TK_RECOVER_VERDICT_LLR_H
#define TK_RECOVER_VERDICT_LLR_H

#include "core/format.h"

/* Minus the logarithm of the odds that a decision is wrong. It is less than |llr|, and the more so the
 * larger that is: a receiver's model of the noise is least exact in its tails. */
float tk_llr_cost(float llr);

/* How many decisions make `size` bytes. */
static inline size_t tk_decision_count(tk_bit_coding coding, size_t size)
{
    return 8 * size + (coding == TK_BITS_DIFFERENTIAL ? 1 : 0);
}

/* 8 * byte + bit, bit 0 the lowest, of the bit that comes `index`th on the tape. */
static inline size_t tk_bit_place(tk_bit_coding coding, size_t index)
{
    return coding == TK_BITS_MSB_FIRST ? index ^ 7U : index;
}

static inline bool tk_bit_at(const uint8_t *bytes, size_t place)
{
    return (bytes[place / 8] >> place % 8 & 1) != 0;
}

static inline void tk_bit_flip(uint8_t *bytes, size_t place)
{
    bytes[place / 8] ^= (uint8_t)(1U << place % 8);
}

/* A decision of a block; one past the last that was read is a guess. */
static inline float tk_block_llr(const tk_block *block, size_t index)
{
    return index < block->llr_count ? block->llr[index] : 0.0F;
}

/* The smallest |llr| among `count` decisions from `first`. */
float tk_block_weakest(const tk_block *block, size_t first, size_t count);

#endif

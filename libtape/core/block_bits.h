/* A block's bits: the decisions that they come from, and the checks that guard them. */
#ifndef TK_CORE_BLOCK_BITS_H
#define TK_CORE_BLOCK_BITS_H

#include "core/format.h"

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

/* Whether the block's bytes meet the checks that `reader` has for it. */
bool tk_block_meets_checks(const tk_reader *reader, const tk_block *block);

/* Whether one of those checks is a checksum. */
bool tk_block_has_checksum(const tk_reader *reader, const tk_block *block);

/* Stores the right checksums. */
void tk_block_seal(const tk_reader *reader, tk_block *block);

#endif

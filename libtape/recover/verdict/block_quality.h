/* Questions about assessed blocks. */
#ifndef TK_RECOVER_VERDICT_BLOCK_QUALITY_H
#define TK_RECOVER_VERDICT_BLOCK_QUALITY_H

#include "recover/verdict/llr.h"

/* Whether the block was read and meets its checksums, if it has any. */
static inline bool tk_block_passes(const tk_block *block)
{
    return block->info.status <= TAPE_STATUS_DOUBTFUL;
}

/* Whether the block was read and is part of what the file says. */
static inline bool tk_block_counts(const tk_block *block)
{
    return block->info.bytes != NULL && block->info.role != TAPE_BLOCK_FILLER;
}

bool tk_block_equals(const tk_block *a, const tk_block *b);

/* How many bytes differ from the one before. Runs of one byte are alike in all files, and zeros meet every
 * checksum, so only these bytes prove anything. */
size_t tk_block_variety(const tk_block *block);

/* Whether `a` is the more trustworthy of two readings of a block. */
bool tk_block_is_better(const tk_block *a, const tk_block *b);

/* Leaves the better of the two in `best`, and clears the other. */
void tk_block_keep_better(tk_block *best, tk_block *rival);

/* Finds the best block with a slot among those that count. The search begins at `*index` and wraps around. */
bool tk_find_slot(const tape_file *file, int64_t slot, size_t *index);

/* The bytes of a block that lie outside its doubtful spans. */
size_t tk_block_clear_bytes(const tk_block *block);

#endif

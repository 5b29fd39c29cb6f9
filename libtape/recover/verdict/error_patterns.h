/* Weighs the patterns of wrong decisions that one check of a block would let through. */
#ifndef TK_RECOVER_VERDICT_ERROR_PATTERNS_H
#define TK_RECOVER_VERDICT_ERROR_PATTERNS_H

#include "recover/verdict/llr.h"

/* The most decisions that one correction changes. */
#define TK_MAX_FLIPS 8

typedef struct tk_weighing {
    double risk; /* chance that the likeliest reading that meets the check is wrong; 1 if none does */
    double expected_errors; /* in the reading as it stands, before the check is taken into account */
    size_t flip_count;      /* the bits that turn the block into that reading; one may come twice */
    uint32_t flips[2 * TK_MAX_FLIPS];
} tk_weighing;

/* The block must have LLRs. Its bytes are changed meanwhile, and put back. */
tk_weighing tk_weigh_patterns(tk_block *block, tk_bit_coding coding, const tk_check *check);

#endif

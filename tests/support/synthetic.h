/* Soft values made up for blocks whose truth is known, with no receiver in between. */
#ifndef TEST_SUPPORT_SYNTHETIC_H
#define TEST_SUPPORT_SYNTHETIC_H

#include "core/format.h"
#include "support/dice.h"

/* Gives the block the LLRs that white noise would: log odds with this mean, and twice that variance.
 * At 60 no decision is weak, at 25 one in 5,000 is wrong, at 10 one in 80. Frees those that it had. */
void synthetic_receive(tk_block *block, tk_bit_coding coding, double mean, dice *d);

/* Replaces `count` decisions from `first` with `count` + `slip` guesses. In a differential code the sign of
 * what follows is a guess too. */
void synthetic_hole(tk_block *block, tk_bit_coding coding, size_t first, size_t count, int slip, dice *d);

/* Makes a decision wrong if it was right, with this confidence. */
void synthetic_mistake(tk_block *block, size_t index, float confidence);

/* Derives the block's bytes from its LLRs and assesses it. */
void synthetic_assess(const tk_reader *reader, tk_block *block);

#endif

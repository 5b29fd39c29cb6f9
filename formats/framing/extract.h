/* Takes a block off the track: its LLRs, the bytes that they decide, and its verdict. Running out of memory
 * sets the framer's `failed`. */
#ifndef TK_FORMATS_FRAMING_EXTRACT_H
#define TK_FORMATS_FRAMING_EXTRACT_H

#include "framing/framer.h"

/* Decisions past a block's end that go with it. */
#define TK_OVERRUN 48

/* Where a block is on the track. */
typedef struct tk_place {
    int64_t begin;
    size_t size; /* bytes */
    float polarity;
    int64_t slip; /* cells that it takes up beyond what its size calls for */
    tape_block_role role;
} tk_place;

/* Sets up a block with room for its decisions, which are all erased. */
bool tk_extract_erased(tk_framer *framer, tk_block *block, size_t size, int64_t begin, int64_t end);

/* Sets up a block with its decisions and bytes, not yet assessed. */
bool tk_extract_block(tk_framer *framer, const tk_place *place, tk_block *block);

/* Derives the bytes from the decisions. */
void tk_extract_decide(const tk_framer *framer, tk_block *block);

/* Decides and assesses a block, also anew. True if it is whole. */
bool tk_extract_assess(tk_framer *framer, tk_block *block);

/* Whether the block at `begin` is whole and has no weak stretch. A slip could hide in one, and
 * correcting its weak bits could then meet the checksum by chance. */
bool tk_extract_is_firm(const tk_framer *framer, const tk_block *block, int64_t begin);

/* Sets a byte that is known from elsewhere, with at least this |llr|. Not for differential coding. */
void tk_extract_set_known(const tk_framer *framer, tk_block *block, size_t index, uint8_t value,
                          float confidence);

/* Assesses a block whose first `size` bytes were `read` before its neighbours set them right. If it is whole,
 * the bits that have changed count as corrected. */
void tk_extract_assess_corrected(tk_framer *framer, tk_block *block, const uint8_t *read, size_t size);

/* The log likelihood, at most 0, that `size` bytes from `index` are `values`. Not for differential coding. */
float tk_extract_likelihood(const tk_framer *framer, const tk_block *block, size_t index,
                            const uint8_t *values, size_t size);

/* The least |llr| in `size` bytes from `index`. */
float tk_extract_weakest(const tk_block *block, size_t index, size_t size);

#endif

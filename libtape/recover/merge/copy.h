/* One reading of a file, in the compact form in which it waits for others. */
#ifndef TK_RECOVER_MERGE_COPY_H
#define TK_RECOVER_MERGE_COPY_H

#include "recover/verdict/block_quality.h"

#include <stdlib.h>

#define TK_STEPS_PER_NAT 2

/* A block's LLRs, quantised to steps of 1 / TK_STEPS_PER_NAT nats. */
typedef struct tk_soft_block {
    int8_t *steps;
    size_t count;
} tk_soft_block;

typedef struct tk_copy {
    tape_file *file;         /* assessed; its blocks have no LLRs of their own */
    tk_soft_block *readings; /* one for each block, empty where it is sure; NULL if the file is whole */
    int32_t shift;           /* by which its slots were moved to match those of other copies */
} tk_copy;

/* Takes over an assessed file, even when this fails for lack of memory. */
bool tk_copy_init(tk_copy *copy, tape_file *file);
void tk_copy_clear(tk_copy *copy);

/* Clears the copy, and leaves its file. */
tape_file *tk_copy_release(tk_copy *copy);

void tk_copy_shift(tk_copy *copy, int32_t slots);

/* Whether a block that was read leaves so little doubt that only its bytes are kept. */
bool tk_copy_is_sure(const tk_copy *copy, size_t index);

/* The LLRs of a block that was read, made from its bytes if none were kept. The caller frees
 * `reading->steps`. False if out of memory. */
bool tk_copy_soft_block(const tk_copy *copy, size_t index, tk_soft_block *reading);

/* The min-sum XOR: positive if two decisions differ, negative if they agree, as strong as the weaker. */
static inline int tk_soft_xor(int a, int b)
{
    const int weaker = abs(a) < abs(b) ? abs(a) : abs(b);
    return (a > 0) != (b > 0) ? weaker : -weaker;
}

/* The bit that comes `index`th on the tape: positive for 1, and as strong as its weakest decision. */
int tk_soft_bit(const tk_soft_block *reading, tk_bit_coding coding, size_t index);

/* Roughly the bytes of memory that a file, or a copy with its file, takes. */
size_t tk_file_footprint(const tape_file *file);
size_t tk_copy_footprint(const tk_copy *copy);

void tk_file_drop_llr(tape_file *file);

#endif

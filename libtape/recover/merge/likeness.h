/* Tells copies of one file from other files, and above all from other versions of it. */
#ifndef TK_RECOVER_MERGE_LIKENESS_H
#define TK_RECOVER_MERGE_LIKENESS_H

#include "recover/merge/copy.h"

typedef enum tk_conflict {
    TK_CONFLICT_NONE,
    TK_CONFLICT_IN_DAMAGE, /* confident bits differ where it matters, but only in blocks that fail */
    TK_CONFLICT_CERTAIN
} tk_conflict;

typedef struct tk_likeness {
    tk_conflict conflict;
    size_t agreement; /* bytes that both have for certain and alike, not counting runs of one byte */
} tk_likeness;

/* Compares the blocks that two copies from one reader share, with `shift` added to the slots of `b`, and adds
 * the outcome to `likeness`. It stops early at a conflict as bad as `enough`. False if out of memory. */
bool tk_measure_likeness(const tk_copy *a, const tk_copy *b, int32_t shift, tk_conflict enough,
                         tk_likeness *likeness);

/* Whether name, type, addresses and payload are the same. */
bool tk_files_mean_the_same(const tape_file *first, const tape_file *second);

/* What has to be added to the slots of `b` so that one of its first blocks meets its like in `a`; 0 if
 * there is no such block. A copy that lacks its start cannot count its blocks from there. */
int32_t tk_find_shift(const tape_file *a, const tape_file *b);

#endif

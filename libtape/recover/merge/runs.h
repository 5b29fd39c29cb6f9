/* Cuts a reading into runs of reliable decisions, which cannot hide a slip, and the gaps between them. */
#ifndef TK_RECOVER_MERGE_RUNS_H
#define TK_RECOVER_MERGE_RUNS_H

#include "recover/merge/copy.h"

/* A gap with this many weak decisions is a hole: the signal was gone, and not just noisy. */
#define TK_HOLE_DECISIONS 8

typedef struct tk_run_finder {
    const tk_soft_block *reading;
    size_t block_length; /* the silence after a block is no hole */
    int weak_limit;      /* steps below which a decision is weak */
} tk_run_finder;

typedef struct tk_reliable_run {
    size_t begin; /* both are the reading's count if there is no further run */
    size_t end;
    bool after_hole;
} tk_reliable_run;

tk_run_finder tk_run_finder_for(const tk_soft_block *reading, size_t block_length);

/* The first run that begins at `from` or later. */
tk_reliable_run tk_next_run(const tk_run_finder *finder, size_t from);

#endif

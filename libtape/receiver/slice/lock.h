/* Acquisition for the fast path. Where the interval changes, one symbol ends and another begins. From there
 * every line code is walked at every rate that could make those two intervals, and the longest walk wins. */
#ifndef TK_RECEIVER_SLICE_LOCK_H
#define TK_RECEIVER_SLICE_LOCK_H

#include "receiver/slice/edge_walk.h"

/* Symbols that follow each other without a fault of timing. */
typedef struct tk_symbol_run {
    const tk_grammar *grammar; /* the forward one; NULL if there is no run */
    const tk_step *steps;      /* valid until the next lock */
    size_t count;
    ptrdiff_t first_edge;
    ptrdiff_t last_edge;
    float unit; /* samples, at its end */
} tk_symbol_run;

/* Starts as zeros. */
typedef struct tk_lock {
    const tk_crossings *edges;
    tk_grammar *grammars; /* forward and backward, for each line code */
    tk_step *steps;
    size_t step_capacity;
} tk_lock;

/* False if out of memory. */
bool tk_lock_start(tk_lock *lock, const tk_crossings *edges);
void tk_lock_clear(tk_lock *lock);

/* The run through an edge at which the interval changes. It reaches back no further than `earliest`. */
tk_symbol_run tk_lock_at(const tk_lock *lock, ptrdiff_t edge, ptrdiff_t earliest);

/* The run of a known code and unit from an edge on. */
tk_symbol_run tk_lock_resume(const tk_lock *lock, const tk_line_code *code, ptrdiff_t edge, float unit);

/* Takes so many symbols off each end. */
void tk_symbol_run_trim(tk_symbol_run *run, size_t front, size_t back);

/* How many of a run's symbols, counted from `first` in `direction`, are those of a lead-in. */
size_t tk_symbol_run_leads(const tk_symbol_run *run, size_t first, ptrdiff_t direction);

#endif

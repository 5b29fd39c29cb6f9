/* Resynchronises readings of one block, in which the clock may have lost or gained bits (a slip) wherever the
 * decisions are weak. */
#ifndef TK_RECOVER_MERGE_RESYNC_H
#define TK_RECOVER_MERGE_RESYNC_H

#include "recover/merge/copy.h"
#include "recover/merge/hypotheses.h"

#define TK_MAX_READINGS 8

typedef struct tk_stack {
    tk_bit_coding coding;
    size_t block_length; /* decisions in the block; what the readings hold beyond that may differ */
    size_t count;
    tk_soft_block readings[TK_MAX_READINGS];
} tk_stack;

/* Fills `placed` with the readings of `stack` as `hypothesis` lines them up: all of one length and one sign,
 * and 0 where a reading says nothing. Sets the hypothesis's log_weight, and adds those that branch off it to
 * `hypotheses` unless that is NULL. False if out of memory; clear `placed` in any case. */
bool tk_resync(const tk_stack *stack, tk_hypothesis *hypothesis, tk_hypotheses *hypotheses, tk_stack *placed);

void tk_stack_clear(tk_stack *stack);

#endif

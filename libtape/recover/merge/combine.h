/* Makes one block out of several readings, none of which is sure, by adding their LLRs. */
#ifndef TK_RECOVER_MERGE_COMBINE_H
#define TK_RECOVER_MERGE_COMBINE_H

#include "recover/merge/resync.h"

/* `model` is the best of the blocks; it lends its place, its times and what no reading says. `combined` is
 * assessed, and may be no better. False if out of memory. */
bool tk_combine(const tk_reader *reader, const tk_stack *stack, const tk_block *model, tk_block *combined);

#endif

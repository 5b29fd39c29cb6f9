/* Diversity combining: several assessed copies of a file in, the best file that they allow out. Each slot
 * takes a sure block if any copy has one, and otherwise the sum of the copies' LLRs.
 *
 *     copy                   one reading of a file, with its LLRs quantised to steps of half a nat
 *     group                  the copies that are known to be of one file
 *     pace, overlap          where a copy has seams, and whether its pieces and the others' are one version
 *     likeness, difference   whether two copies are of one file, and of one version of it
 *     combine                adds the LLRs of a block's readings, under each likely hypothesis on their slips
 *     resync, runs           line those readings up; hypotheses keeps the alternatives */
#ifndef TK_RECOVER_MERGE_MERGE_H
#define TK_RECOVER_MERGE_MERGE_H

#include "recover/merge/copy.h"

/* Whether `other` has a good block in a slot where `file` has none at all. */
bool tk_lacks_good_block(const tape_file *file, const tape_file *other);

/* The copy that is whole, in one piece, and lacks no good block that another has, or NULL. It needs no
 * merging. */
tk_copy *tk_whole_copy(tk_copy *copies, size_t count);

/* Whether a file has no seam, and no second reading of any block. */
bool tk_is_one_piece(const tape_file *file);

/* The copies must agree, and their slots with each other. The merged file is assessed and has no LLRs;
 * its times are those of the copy with the most good blocks. */
tape_result tk_merge(const tk_copy *copies, size_t count, tape_file **merged, tape_error *error);

#endif

/* Builds the best file that some copies of it allow. */
#ifndef TK_RECOVER_MERGE_H
#define TK_RECOVER_MERGE_H

#include "recover/copy.h"

/* Whether `other` has a good block in a slot where `file` has none at all. */
bool tk_lacks_good_block(const tape_file *file, const tape_file *other);

/* The copy that is whole and lacks no good block that another has, or NULL. It needs no merging. */
tk_copy *tk_whole_copy(tk_copy *copies, size_t count);

/* Whether a file holds several readings of one block, as after a rewind. */
bool tk_has_repeats(const tape_file *file);

/* The copies must agree, and their slots with each other. The merged file is judged and has no LLRs;
 * its times are those of the copy with the most good blocks. */
tape_result tk_merge(const tk_copy *copies, size_t count, tape_file **merged, tape_error *error);

#endif

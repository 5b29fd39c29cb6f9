/* Decides whether the pieces that went into a merged file are of one version of it. The largest piece is
 * taken for the file. Another joins it if the two overlap enough, and may otherwise only mend blocks whose
 * checksums the joined pieces confirm. */
#ifndef TK_RECOVER_MERGE_OVERLAP_H
#define TK_RECOVER_MERGE_OVERLAP_H

#include "recover/merge/copy.h"

/* Makes the assessed file doubtful, with a note, at each seam that no overlap bridges. */
tape_result tk_check_overlap(const tk_copy *copies, size_t count, tape_file *merged, tape_error *error);

#endif

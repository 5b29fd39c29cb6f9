/* Divides one reading of a file into pieces: runs of blocks that follow each other at their format's pace. A
 * seam between two pieces is left by a rewind, a save that broke off over an older one, or lost samples. */
#ifndef TK_RECOVER_MERGE_PACE_H
#define TK_RECOVER_MERGE_PACE_H

#include "core/format.h"

/* Numbers the `piece` of each block of an assessed file, from 0 in the order of the tape. False if out of
 * memory. */
bool tk_find_pieces(tape_file *file);

size_t tk_piece_count(const tape_file *file);

#endif

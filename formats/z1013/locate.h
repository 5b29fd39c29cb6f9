/* Where exactly a block of the Z1013 family lies. A sum of words hardly changes when all their bits are
 * shifted, so the checksum cannot confirm the place. The block's address or sync must, or else its end. */
#ifndef TK_FORMATS_Z1013_LOCATE_H
#define TK_FORMATS_Z1013_LOCATE_H

#include "framing/extract.h"
#include "z1013/block.h"

#define Z1013_BLOCK_CELLS (8 * (int64_t)Z1013_BLOCK_SIZE)

/* Cells from a block's last border to the next one's first, usually. */
#define Z1013_SPACING (2 * Z1013_SHORT_LEAD_IN + 2)

#define Z1013_LEAST_LEAD 8  /* cells */
#define Z1013_LATE_CELLS 12 /* after the place of a block, its lead-in is no longer awaited */
#define Z1013_PREDICTED 8   /* blocks in a row, before the count is too unsure */

/* What is known of a block before it is read. */
typedef struct tk_z1013_expectation {
    bool has_lead_in;
    int64_t predicted; /* where the block before puts it; 0 for nowhere */
    int32_t address;   /* of the last valid block of its file, or TAPE_NONE */
} tk_z1013_expectation;

static inline bool tk_z1013_is_lead(const tk_track *track, int64_t index)
{
    return tk_track_at(track, index).kind == TK_SYMBOL_LEAD;
}

/* The first cell from `from` to `to` at which a lead-in begins, or `to`. */
int64_t tk_z1013_find_lead_in(const tk_track *track, int64_t from, int64_t to);

/* Sets up and assesses the block near `place`, which is corrected. */
bool tk_z1013_extract(tk_framer *framer, const tk_z1013_expectation *expected, tk_place *place,
                      tk_block *block);

#endif

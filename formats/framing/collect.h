/* Collects assessed blocks in the framer's open file, and measures its bit rate. Running out of memory sets
 * the framer's `failed`. */
#ifndef TK_FORMATS_FRAMING_COLLECT_H
#define TK_FORMATS_FRAMING_COLLECT_H

#include "framing/framer.h"

/* How long an unfinished file stays open: time enough to stop and rewind the tape. */
#define TK_TIMEOUT_SECONDS 30.0

/* Whether the open file has an earlier reading of the block in `slot`. */
bool tk_collect_is_reread(const tk_framer *framer, const tk_block *block, int32_t slot);

/* Closes the open file and opens one that began at this time. */
void tk_collect_open(tk_framer *framer, double begin, bool start_seen);

/* Moves the block into the open file. Its cells last `cell` seconds, or 0 if that says nothing of the rate.
 */
void tk_collect_add(tk_framer *framer, tk_block *block, double cell);

/* Moves the blocks that began after `time` by `slots`. */
void tk_collect_shift(tk_framer *framer, double time, int32_t slots);

/* The mean cell of the open file, in seconds. */
double tk_collect_cell(const tk_framer *framer);

/* How many things that last `period` fit in `seconds`, rounded, and within the limit on blocks. */
int32_t tk_count_periods(double seconds, double period);

/* The usual tk_framer_rules.finish: gives the open file the format that fits it at its measured bit rate,
 * with its rate and speed. Always true. */
bool tk_collect_finish(tk_framer *framer);

#endif

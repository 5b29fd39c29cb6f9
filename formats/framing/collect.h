/* From the track to judged blocks, and from those to files. A failure sets the scan's `failed`. */
#ifndef TK_FORMATS_FRAMING_COLLECT_H
#define TK_FORMATS_FRAMING_COLLECT_H

#include "framing/scan.h"

/* Decisions past a block's end that go with it. */
#define TK_OVERRUN 48

/* How long an unfinished file stays open: time enough to stop and rewind the tape. */
#define TK_PATIENCE_SECONDS 30.0

/* Where a block is on the track. */
typedef struct tk_place {
    int64_t begin;
    size_t size; /* bytes */
    float polarity;
    int64_t slip; /* cells that it takes up beyond what its size calls for */
    tape_block_role role;
} tk_place;

/* Sets up a block with room for its decisions, which are all erased. */
bool tk_collect_blank(tk_scan *scan, tk_block *block, size_t size, int64_t begin, int64_t end);

/* Sets up a block with its decisions and bytes, not yet judged. */
bool tk_collect_gather(tk_scan *scan, const tk_place *place, tk_block *block);

/* Derives the bytes from the decisions. */
void tk_collect_decide(const tk_scan *scan, tk_block *block);

/* Decides and judges a block, also anew. True if it is whole. */
bool tk_collect_judge(tk_scan *scan, tk_block *block);

/* Whether the block at `begin` is whole and has no weak stretch. A slip could hide in one, and the freedom of
 * its bits could then meet the checksum. */
bool tk_collect_is_firm(const tk_scan *scan, const tk_block *block, int64_t begin);

/* Makes a byte's decisions say `value` with at least this confidence. Not for differential coding. */
void tk_collect_assert(const tk_scan *scan, tk_block *block, size_t index, uint8_t value, float confidence);

/* Judges a block whose first `size` bytes were `read` before its neighbours set them right. If it is whole,
 * the bits that have changed count as corrected. */
void tk_collect_judge_mended(tk_scan *scan, tk_block *block, const uint8_t *read, size_t size);

/* The log likelihood, at most 0, that `size` bytes from `index` are `values`. Not for differential coding. */
float tk_collect_likelihood(const tk_scan *scan, const tk_block *block, size_t index, const uint8_t *values,
                            size_t size);

/* The least |llr| in `size` bytes from `index`. */
float tk_collect_weakest(const tk_block *block, size_t index, size_t size);

/* Whether the open file has an earlier reading of the block in `slot`. */
bool tk_collect_is_reread(const tk_scan *scan, const tk_block *block, int32_t slot);

/* Closes the open file and opens one that began at this time. */
void tk_collect_open(tk_scan *scan, double begin, bool start_seen);

/* Moves the block into the open file. Its cells last `cell` seconds, or 0 if that says nothing of the rate.
 */
void tk_collect_add(tk_scan *scan, tk_block *block, double cell);

/* Moves the blocks that began after `time` by `slots`. */
void tk_collect_shift(tk_scan *scan, double time, int32_t slots);

/* The mean cell of the open file, in seconds. */
double tk_collect_cell(const tk_scan *scan);

/* How many things that last `period` fit in `seconds`, rounded, and within the limit on blocks. */
int32_t tk_count_periods(double seconds, double period);

/* Gives the open file the format that fits it at `measured` bit/s, with its rate and speed. */
void tk_collect_set_rate(tk_scan *scan, double measured);

/* Hands the open file over, if there is one. */
void tk_collect_close(tk_scan *scan);

#endif

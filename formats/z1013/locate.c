#include "z1013/locate.h"

#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/extract.h"

#include <stdlib.h>
#include <string.h>

int64_t tk_z1013_find_lead_in(const tk_track *track, int64_t from, int64_t to)
{
    int64_t length = 0;
    for (int64_t i = from; i < to + Z1013_LEAST_LEAD - 1; i++) {
        length = tk_z1013_is_lead(track, i) ? length + 1 : 0;
        if (length >= Z1013_LEAST_LEAD && tk_track_clear_count(track, i - Z1013_LEAST_LEAD, i + 1) >= 3) {
            return i + 1 - length;
        }
    }
    return to;
}

static bool extract(tk_framer *framer, const tk_place *place, tk_block *block)
{
    if (!tk_extract_block(framer, place, block)) {
        return false;
    }
    tk_extract_assess(framer, block);
    return true;
}

/* Finds the last border of a block by the lead-in or the silence after it, and gives its distance from where
 * it should be. False if the signal does not show it. */
static bool measure_slip(const tk_track *track, int64_t begin, int64_t slack, int64_t *slip)
{
    const int64_t end = begin + Z1013_BLOCK_CELLS;
    const int64_t latest = end + slack + Z1013_SPACING;
    int64_t last = tk_z1013_find_lead_in(track, end - slack, latest);
    last = (last < latest ? last : tk_track_signal_end(track, end - slack - 8, end + slack + 8)) - 1;
    /* A cell that stands alone is the edge that ends a gap. */
    while (last >= end - slack && tk_track_clear_count(track, last - 1, last + 1) < 2) {
        last--;
    }
    *slip = llabs(last - end) <= slack ? last - end : 0;
    return llabs(last - end) <= slack;
}

static void doubt_place(tk_block *block)
{
    block->info.status = TAPE_STATUS_DOUBTFUL;
    block->info.cause = TAPE_CAUSE_DROPOUT;
}

/* Whether the block has one of the next addresses of the open file, which a shifted one would not. */
static bool has_next_address(const tk_z1013_expectation *expected, const tk_block *block)
{
    const int32_t distance = tk_word_at(block->info.bytes) - expected->address;
    return expected->address != TAPE_NONE && distance > 0 && distance <= Z1013_PREDICTED * Z1013_DATA_SIZE &&
           distance % Z1013_DATA_SIZE == 0;
}

/* A click in the sync can move it by a few cells. The block before and the block's end then agree on another
 * place. True if that settles the block. */
static bool overrule_sync(tk_framer *framer, const tk_z1013_expectation *expected, tk_place *place,
                          tk_block *block)
{
    const int64_t shift = expected->predicted - place->begin;
    tk_place other_place = *place;
    other_place.begin += shift;
    int64_t slip = 0;
    tk_block other;
    if (shift == 0 || llabs(shift) >= Z1013_LATE_CELLS ||
        !measure_slip(&framer->track, place->begin, llabs(shift) + 2, &slip) || slip != shift ||
        !extract(framer, &other_place, &other)) {
        return false;
    }
    const bool holds = tk_extract_is_firm(framer, &other, other_place.begin);
    if (!holds ||
        (tk_block_is_whole(block) && memcmp(block->info.bytes, other.info.bytes, Z1013_BLOCK_SIZE) == 0)) {
        tk_block_clear(&other);
        return false;
    }
    if (tk_block_is_whole(block) && !has_next_address(expected, &other)) {
        doubt_place(&other);
    }
    tk_block_clear(block);
    *block = other;
    *place = other_place;
    return true;
}

bool tk_z1013_extract(tk_framer *framer, const tk_z1013_expectation *expected, tk_place *place,
                      tk_block *block)
{
    const tk_track *track = &framer->track;
    const int64_t begin = place->begin;
    const bool has_sync = expected->has_lead_in && tk_track_clear_count(track, begin - 4, begin + 1) == 4;
    if (!extract(framer, place, block)) {
        return false;
    }
    const bool firm = tk_extract_is_firm(framer, block, begin);
    if ((firm && has_next_address(expected, block)) || overrule_sync(framer, expected, place, block) ||
        (firm && has_sync)) {
        return true;
    }
    const int64_t slack =
        2 + tk_track_slack(track, has_sync ? begin : begin - Z1013_SPACING, begin + Z1013_BLOCK_CELLS);
    int64_t slip = 0;
    const bool has_end = measure_slip(track, begin, slack, &slip);
    if (slip != 0) {
        place->begin += has_sync ? 0 : slip;
        place->slip = has_sync ? slip : 0;
        tk_block_clear(block);
        if (!extract(framer, place, block)) {
            return false;
        }
    }
    const bool clear_end = tk_track_clear_count(track, begin + Z1013_BLOCK_CELLS + slip - 3,
                                                begin + Z1013_BLOCK_CELLS + slip + 1) == 4;
    if (!has_sync && !(has_end && clear_end) && block->info.status == TAPE_STATUS_REPAIRED) {
        doubt_place(block);
    }
    return true;
}

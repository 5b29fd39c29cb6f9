#include "framing/gap.h"

#include <math.h>

#define SIGNAL_CELLS 16 /* clear ones in a row end a pause; a trailer or a click gives fewer */
#define MOST_CELLS 1e9

/* Whether the cell is part of a signal. A receiver may give a tone in place of a lead-in's first symbols. */
static bool is_heard(const tk_framer *framer, int64_t index)
{
    const tk_symbol cell = tk_track_at(&framer->track, index);
    const bool first_half = cell.kind == TK_SYMBOL_LEAD && cell.llr == 0;
    return tk_track_is_clear(&framer->track, index + first_half) ||
           (cell.time > framer->tone_begin && cell.time < framer->tone_end);
}

/* The track has begun anew since the last block, so only the time tells the distance. */
static tk_gap gap_by_time(const tk_framer *framer, const tk_block *block)
{
    const double cell = (block->info.end - block->info.begin) / block->cell_count;
    const int64_t on_track = block->first_cell - framer->origin;
    const double cells = fmin((block->info.begin - framer->block_end) / cell, MOST_CELLS);
    const double tone = framer->tone_begin > framer->block_end ? framer->tone_end - framer->tone_begin : 0;
    const int32_t pause = (int32_t)fmax(0, cells - (double)on_track - tone / cell);
    return (tk_gap){.cells = (int32_t)fmax(0, cells), .pause = pause, .weak = pause};
}

tk_gap tk_gap_before(const tk_framer *framer, const tk_block *block)
{
    const tk_track *track = &framer->track;
    const int64_t begin = framer->block_end_cell;
    if (begin < framer->origin) {
        return gap_by_time(framer, block);
    }
    tk_gap gap = {.cells = (int32_t)fmin((double)(block->first_cell - begin), MOST_CELLS)};
    bool pausing = begin >= track->first;
    int32_t heard = 0;
    int32_t unheard = 0;
    for (int64_t i = pausing ? begin : track->first; i < block->first_cell; i++) {
        const bool signal = is_heard(framer, i);
        heard = signal ? heard + 1 : 0;
        unheard = signal ? 0 : unheard + 1;
        gap.weak += !signal;
        pausing = pausing && heard < SIGNAL_CELLS;
        if (pausing) {
            gap.pause = signal ? gap.pause : (int32_t)(i + 1 - begin);
            continue;
        }
        gap.hole = unheard > gap.hole ? unheard : gap.hole;
        gap.stray += i - TK_LEAD_IN_PERIOD >= begin + gap.pause && tk_track_breaks_rhythm(track, i);
    }
    return gap;
}

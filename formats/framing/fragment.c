#include "framing/fragment.h"

#include "core/base.h"
#include "framing/bytes.h"
#include "framing/collect.h"

#include <math.h>
#include <string.h>

#define SPAN 64            /* cells that are judged together */
#define SILENCE_CELLS 1024 /* without signal, after which a fragment has ended */
#define LEAST_CELLS 2560   /* more than a block of any format that has several */
#define MOST_CELLS (8 * (int64_t)TK_ADDRESS_SPACE)
#define SPEED_RANGE 0.12 /* share by which its mean rate may be off */
#define WOW_RANGE 0.06   /* and that of a span, beyond this */
#define CLEAR_SHARE 0.94 /* of its cells; the lead-ins between a Z1013's blocks leave fewer */

/* In biphase data, half the runs of long intervals have one, a quarter two, and a quarter more. Computers
 * that write whole periods give even runs only, and a tone gives runs of nearly one length. */
#define LEAST_RUNS 128
static const double least_run_shares[] = {0.25, 0.1, 0.08};

static bool is_biphase_data(const tk_track *track, int64_t begin, int64_t end)
{
    size_t runs[1 + TK_COUNT_OF(least_run_shares)] = {0}; /* by their length, of which 0 is none */
    size_t length = 0;
    bool was_rising = tk_track_at(track, begin).llr > 0;
    for (int64_t i = begin + 1; i < end; i++) {
        const float llr = tk_track_at(track, i).llr;
        const bool clear = fabsf(llr) >= TK_CLEAR_LLR;
        const bool is_long = (llr > 0) != was_rising;
        runs[length * (clear & !is_long)]++;
        length = tk_min_size(length + 1, TK_COUNT_OF(least_run_shares)) * (clear & is_long);
        was_rising = llr > 0;
    }
    const size_t total = (size_t)(end - begin - 1) - runs[0];
    bool varied = total >= LEAST_RUNS;
    for (size_t i = 0; i < TK_COUNT_OF(least_run_shares); i++) {
        varied = varied && (double)runs[1 + i] >= least_run_shares[i] * (double)total;
    }
    return varied && (double)tk_track_clear_count(track, begin, end) >= CLEAR_SHARE * (double)(end - begin);
}

static bool has_rate(const tk_framer *framer, double cell, double range)
{
    const uint32_t *rates = framer->rules->fragment_rates;
    return fabs(cell * rates[0] - 1) <= range || fabs(cell * rates[1] - 1) <= range;
}

/* Data at other rates is not followed, since the track would have to hold all of it. */
static bool is_signal(const tk_framer *framer, int64_t begin)
{
    return has_rate(framer, tk_track_cell(&framer->track, begin, begin + SPAN), SPEED_RANGE + WOW_RANGE) &&
           4 * tk_track_clear_count(&framer->track, begin, begin + SPAN) >= 3 * (int64_t)SPAN;
}

static bool is_lead_in(const tk_track *track, int64_t begin)
{
    int strays = 0;
    for (int64_t i = begin + TK_LEAD_IN_PERIOD; i < begin + SPAN; i++) {
        strays += tk_track_breaks_rhythm(track, i);
    }
    return strays <= 2;
}

bool tk_fragment_finish(tk_fragment_search *search, tk_framer *framer, int64_t end, tk_fragment *found)
{
    const tk_track *track = &framer->track;
    const int64_t first = framer->held;
    framer->held = 0;
    if (first == 0 || end - first < LEAST_CELLS) {
        return false;
    }
    end = end < search->signal_end + SPAN ? end : search->signal_end + SPAN;
    *found = (tk_fragment){.begin = first, .end = tk_track_signal_end(track, first, end)};
    while (found->begin < found->end && is_lead_in(track, found->begin)) {
        found->begin += TK_LEAD_IN_PERIOD;
    }
    found->lead_in = found->begin - first;
    found->cell = tk_track_cell(track, found->begin, found->end);
    return found->end - found->begin >= LEAST_CELLS && has_rate(framer, found->cell, SPEED_RANGE) &&
           is_biphase_data(track, found->begin, found->end);
}

bool tk_fragment_follow(tk_fragment_search *search, tk_framer *framer, tk_fragment *found)
{
    const int64_t earliest =
        framer->origin > framer->block_end_cell ? framer->origin : framer->block_end_cell;
    search->at = search->at > earliest ? search->at : earliest;
    for (; search->at + SPAN <= framer->at; search->at += SPAN) {
        if (is_signal(framer, search->at)) {
            framer->held = framer->held != 0 ? framer->held : search->at;
            search->signal_end = search->at + SPAN;
            tk_framer_keep_active(framer, search->at);
        }
    }
    const bool over = search->at - search->signal_end >= SILENCE_CELLS ||
                      search->at - framer->held >= MOST_CELLS ||
                      (framer->ended && framer->at >= framer->track.end);
    return over && tk_fragment_finish(search, framer, framer->at, found);
}

double tk_fragment_begin(const tk_framer *framer)
{
    return framer->held != 0 ? tk_track_time(&framer->track, framer->held) : INFINITY;
}

void tk_fragment_deliver(tk_framer *framer, const tk_fragment *fragment, size_t lost, float polarity,
                         int32_t slot)
{
    const size_t size = lost + (size_t)(fragment->end - fragment->begin) / 8;
    const tk_place place = {fragment->end - 8 * (int64_t)size, size, polarity, 0, TAPE_BLOCK_DATA};
    tk_block block;
    if (!tk_extract_block(framer, &place, &block)) {
        return;
    }
    memset(block.llr, 0, 8 * lost * sizeof *block.llr);
    tk_extract_assess(framer, &block);
    block.info.status = TAPE_STATUS_DAMAGED;
    block.info.cause = TAPE_CAUSE_CUT_OFF;
    block.info.risk = 1.0;
    block.info.begin = tk_track_time(&framer->track, fragment->begin);
    block.slot = block.info.number = slot;
    tk_collect_open(framer, block.info.begin, false);
    if (framer->file != NULL) {
        framer->file->fragment = framer->file->end_seen = true;
        framer->failed = !tk_file_note(framer->file, "This is data without its start, such as the tail of an "
                                                     "older program. Its format, its place in the file and "
                                                     "where its bytes begin are guessed.");
    }
    tk_collect_add(framer, &block, fragment->cell);
    tk_framer_close_file(framer);
}

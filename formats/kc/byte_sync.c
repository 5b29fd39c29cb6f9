#include "kc/byte_sync.h"

#include "framing/collect.h"

#include <stdlib.h>
#include <string.h>

#define GAP_CELLS 48 /* from a block's end to a lead-in that follows at once */

typedef struct walk {
    const tk_track *track;
    tk_kc_bytes *bytes;
    int64_t separator; /* the last one passed */
    int count;
    int unsure_from; /* the first byte after the last place where the count was lost, or TAPE_NONE */
    int guessed;     /* bytes passed over by time or by a count of weak cells */
    double seconds;  /* of the clear bytes, and the cycles that a Z9001 would take for them */
    double cycles;
} walk;

bool tk_kc_is_separator(const tk_track *track, int64_t index)
{
    return tk_track_at(track, index).kind == TK_SYMBOL_SEPARATOR;
}

static bool is_clear_separator(const tk_track *track, int64_t index)
{
    return tk_kc_is_separator(track, index) && tk_track_at(track, index).llr >= 1;
}

int64_t tk_kc_find_lead_in(const tk_track *track, int64_t from, int64_t to)
{
    int ones = 0;
    for (int64_t i = from; i < to; i++) {
        const tk_symbol cell = tk_track_at(track, i);
        ones = cell.kind == TK_SYMBOL_PERIOD && cell.llr >= 1 ? ones + 1 : 0;
        if (ones == KC_LEAD_IN_ONES) {
            return i + 1 - ones;
        }
    }
    return to;
}

double tk_kc_byte_seconds(double time_scale)
{
    const tk_kc_timing *timing = &tk_z9001_timing;
    return time_scale * 2 * (4 * timing->zero + 4 * timing->one + timing->separator) / timing->clock;
}

static bool has_hole(const tk_track *track, int64_t begin, int64_t end)
{
    for (int64_t i = begin; i < end; i++) {
        if (tk_track_at(track, i).kind == TK_SYMBOL_BREAK) {
            return true;
        }
    }
    return false;
}

static double time_scale_of(const walk *so_far)
{
    return so_far->seconds > 0 ? so_far->seconds * tk_z9001_timing.clock / so_far->cycles : 1;
}

static void take_byte(walk *along)
{
    const tk_track *track = along->track;
    const int64_t first = along->separator + 1;
    along->bytes->at[along->count++] = first;
    along->separator += KC_BYTE_CELLS;
    if (!is_clear_separator(track, first - 1) || !is_clear_separator(track, along->separator)) {
        return;
    }
    along->bytes->clear_count++;
    /* The separator before the byte is measured, as the one after it may run into the gap. */
    along->seconds += tk_track_time(track, first + 7) - tk_track_time(track, first - 2);
    along->cycles += 2 * tk_z9001_timing.separator;
    for (int64_t i = first; i < first + 8; i++) {
        along->cycles += 2 * (tk_track_at(track, i).llr > 0 ? tk_z9001_timing.one : tk_z9001_timing.zero);
    }
}

/* Goes on to the next two separators that are a byte apart. False if there are none before `stop`. */
static bool regain_sync(walk *along, int64_t stop)
{
    const tk_track *track = along->track;
    int64_t next = along->separator + 1;
    while (next + KC_BYTE_CELLS < stop &&
           !(is_clear_separator(track, next) && is_clear_separator(track, next + KC_BYTE_CELLS))) {
        next++;
    }
    if (next + KC_BYTE_CELLS >= stop) {
        return false;
    }
    const int64_t cells = next - along->separator;
    const bool hole = has_hole(track, along->separator, next);
    int skipped = (int)((cells + KC_BYTE_CELLS / 2) / KC_BYTE_CELLS);
    if (hole || cells > 4 * (int64_t)KC_BYTE_CELLS) {
        skipped = tk_count_periods(tk_track_time(track, next) - tk_track_time(track, along->separator),
                                   tk_kc_byte_seconds(time_scale_of(along)));
    }
    if (along->count + skipped >= KC_MOST_BYTES) {
        return false;
    }
    const bool in_step = !hole && cells == (int64_t)skipped * KC_BYTE_CELLS;
    for (int i = 0; i < skipped; i++) {
        along->bytes->at[along->count++] = in_step ? along->separator + 1 + (int64_t)i * KC_BYTE_CELLS : 0;
    }
    along->separator = next;
    if (!in_step || skipped > 2) {
        along->unsure_from = along->count;
        along->guessed += skipped;
    }
    return true;
}

/* Moves the bytes from `from` on so that the last one ends the block. */
static void align_to_end(walk *along, int from)
{
    int64_t *at = along->bytes->at;
    const int shift = KC_BLOCK_SIZE - along->count;
    if (from + shift < 0) {
        from = -shift;
    }
    memmove(at + from + shift, at + from, (size_t)(along->count - from) * sizeof *at);
    for (int i = from; i < from + shift; i++) {
        at[i] = 0;
    }
    along->count = KC_BLOCK_SIZE;
}

/* After the last separator that was found. True if the block is seen to end here. */
static bool take_last_byte(walk *along, int64_t stop)
{
    const tk_track *track = along->track;
    const int64_t first = along->separator + 1;
    if (first + 8 <= stop && tk_track_clear_count(track, first, first + 8) >= 7 &&
        along->count < KC_MOST_BYTES) {
        take_byte(along);
    }
    const int64_t after = along->separator + 1;
    return tk_track_clear_count(track, after, stop < after + GAP_CELLS ? stop : after + GAP_CELLS) <= 4;
}

void tk_kc_follow_bytes(const tk_track *track, int64_t separator, bool is_sync, tk_kc_bytes *bytes)
{
    *bytes = (tk_kc_bytes){0};
    walk along = {track, bytes, separator, 0, is_sync ? TAPE_NONE : 0, 0, 0, 0};
    const int64_t limit = separator + KC_LOOK_AHEAD;
    while (along.count < (along.unsure_from == TAPE_NONE ? KC_BLOCK_SIZE : KC_MOST_BYTES)) {
        const int64_t next = along.separator + KC_BYTE_CELLS;
        const bool last = along.unsure_from == TAPE_NONE && along.count == KC_BLOCK_SIZE - 1;
        if (last || (is_clear_separator(track, next) && !has_hole(track, along.separator, next))) {
            take_byte(&along);
            continue;
        }
        /* FF bytes whose separators are misread look like a lead-in, but separators follow them. */
        int64_t stop = tk_kc_find_lead_in(track, along.separator + 1, limit);
        for (int64_t i = stop + KC_LEAD_IN_ONES; i < stop + GAP_CELLS && stop < limit; i++) {
            const bool in_step =
                (i - along.separator) % KC_BYTE_CELLS == 0 && along.count < KC_BLOCK_SIZE - 6;
            stop = in_step && is_clear_separator(track, i) ? i + 2 * (int64_t)KC_BYTE_CELLS : stop;
        }
        if (regain_sync(&along, stop)) {
            continue;
        }
        const bool end_seen = take_last_byte(&along, stop);
        if (!is_sync || (end_seen && along.unsure_from != TAPE_NONE &&
                         abs(KC_BLOCK_SIZE - along.count) <= 1 + along.guessed / 4)) {
            align_to_end(&along, is_sync ? along.unsure_from : 0);
        }
        while (along.count < KC_BLOCK_SIZE && along.separator + KC_BYTE_CELLS <= stop) {
            take_byte(&along);
        }
        break;
    }
    const bool overran = along.count > KC_BLOCK_SIZE;
    bytes->end = along.separator + 1 - (overran ? (int64_t)(along.count - KC_BLOCK_SIZE) * KC_BYTE_CELLS : 0);
    bytes->time_scale = time_scale_of(&along);
}

#include "framing/track.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define JOINT_CELLS ((int64_t)4) /* that a jump in the signal may spoil */
#define FORGET_AT_LEAST 8192     /* cells, so that moving the rest costs little */

/* A piecewise linear fit to log(2 / (1 + exp(-llr))), with a floor since a click can be sure and wrong. */
#define AGREEMENT_SLOPE 0.3F
#define MOST_AGREEMENT 0.69F
#define DISAGREEMENT_SLOPE 0.7F
#define MOST_DISAGREEMENT 4.0F

/* A place is scored by its LLRs only if at most one in so many of its hard decisions is wrong. */
#define WRONG_BIT_SHARE 6

#define BRIDGE_SLACK 6 /* cells by which a bridged dropout may be off */
#define WOW_SHARE 5    /* a long hole, counted by time, may be off by one part in so many */
#define MOST_SLACK 400

/* Erased around a slip whose place the signal does not show: too many for the block to be whole. */
#define BLIND_SLIP_CELLS 24

/* Otherwise each reader would keep as much as its longest file has needed. */
static void give_back_memory(tk_track *track)
{
    const size_t enough = (size_t)(track->end - track->first) * 2 + FORGET_AT_LEAST;
    tk_symbol *cells = track->capacity > 2 * enough ? realloc(track->cells, enough * sizeof *cells) : NULL;
    if (cells != NULL) {
        track->cells = cells;
        track->capacity = enough;
    }
}

void tk_track_forget(tk_track *track, int64_t index)
{
    const int64_t dropped = index - track->first;
    const int64_t kept = track->end - index;
    if (dropped >= FORGET_AT_LEAST && kept > 0 && dropped >= kept) {
        memmove(track->cells, track->cells + dropped, (size_t)kept * sizeof *track->cells);
        track->first = index;
        give_back_memory(track);
    }
}

static int64_t clamp(int64_t value, int64_t least, int64_t most)
{
    if (value < least) {
        return least;
    }
    return value > most ? most : value;
}

double tk_track_time(const tk_track *track, int64_t index)
{
    const int64_t nearest = clamp(index, track->first, track->end - 1);
    return tk_track_at(track, nearest).time + (double)(index - nearest) * track->cell;
}

double tk_track_cell(const tk_track *track, int64_t begin, int64_t end)
{
    const int64_t first = clamp(begin, track->first, track->end - 1);
    const int64_t last = clamp(end - 1, track->first, track->end - 1);
    const double span = tk_track_time(track, last) - tk_track_time(track, first);
    return last > first && span > 0 ? span / (double)(last - first) : track->cell;
}

int64_t tk_track_clear_count(const tk_track *track, int64_t begin, int64_t end)
{
    int64_t count = 0;
    const int64_t last = clamp(end, track->first, track->end) - track->first;
    for (int64_t i = clamp(begin, track->first, track->end) - track->first; i < last; i++) {
        count += fabsf(track->cells[i].llr) >= TK_CLEAR_LLR;
    }
    return count;
}

int64_t tk_track_signal_end(const tk_track *track, int64_t begin, int64_t end)
{
    int64_t best = begin;
    int64_t best_balance = 0;
    int64_t balance = 0;
    for (int64_t i = begin; i < end; i++) {
        balance += tk_track_is_clear(track, i) ? 1 : -1;
        if (balance > best_balance) {
            best_balance = balance;
            best = i + 1;
        }
    }
    return best;
}

bool tk_track_has_repeat(const tk_track *track, int64_t begin, int64_t end, int64_t length)
{
    for (int64_t lag = length - JOINT_CELLS; lag <= length + JOINT_CELLS; lag++) {
        int64_t run = 0;
        bool was_equal = false;
        for (int64_t i = begin - lag; i < end; i++) {
            const bool equal = (tk_track_at(track, i).llr > 0) == (tk_track_at(track, i + lag).llr > 0);
            run = equal == was_equal ? run + 1 : 1;
            was_equal = equal;
            if (run >= lag - 2 * JOINT_CELLS) {
                return true;
            }
        }
    }
    return false;
}

int64_t tk_track_slack(const tk_track *track, int64_t begin, int64_t end)
{
    while (end > begin && !tk_track_is_clear(track, end - 1)) {
        end--;
    }
    const int64_t weak = end - begin - tk_track_clear_count(track, begin, end);
    return clamp(1 + clamp(weak, 0, BRIDGE_SLACK) + weak / WOW_SHARE, 0, MOST_SLACK);
}

uint8_t tk_track_byte(const tk_track *track, int64_t begin, float polarity)
{
    unsigned byte = 0;
    for (int64_t i = begin; i < begin + 8; i++) {
        byte = byte << 1 | (tk_track_at(track, i).llr * polarity > 0);
    }
    return (uint8_t)byte;
}

float tk_track_evidence(const tk_track *track, int64_t begin, uint64_t bits, int length, float polarity)
{
    const float signs[2] = {-polarity, polarity};
    float sum = 0;
    for (int i = 0; i < length; i++) {
        const float llr = tk_track_at(track, begin + i).llr * signs[bits >> (length - 1 - i) & 1];
        const float gain = llr * (llr > 0 ? AGREEMENT_SLOPE : DISAGREEMENT_SLOPE);
        const float capped = gain < MOST_AGREEMENT ? gain : MOST_AGREEMENT;
        sum += capped > -MOST_DISAGREEMENT ? capped : -MOST_DISAGREEMENT;
    }
    return sum;
}

/* Inline, as the compiler's builtin is a call unless it may assume the instruction. */
static int count_ones(uint64_t bits)
{
    bits -= bits >> 1 & 0x5555555555555555U;
    bits = (bits & 0x3333333333333333U) + (bits >> 2 & 0x3333333333333333U);
    return (int)(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FU) * 0x0101010101010101U >> 56);
}

bool tk_track_find(const tk_track *track, int64_t from, int64_t to, uint64_t bits, int length,
                   tk_sync_match *match)
{
    const uint64_t mask = UINT64_MAX >> (64 - length);
    const int tolerated = length / WRONG_BIT_SHARE;
    uint64_t hard = 0;
    for (int64_t end = from - length + 1; end < to; end++) {
        hard = hard << 1 | (tk_track_at(track, end - 1).llr > 0);
        const int wrong = count_ones((hard ^ bits) & mask);
        if ((wrong > tolerated && wrong < length - tolerated) || end < from) {
            continue;
        }
        const float polarity = wrong <= tolerated ? 1.0F : -1.0F;
        if (2 * tk_track_evidence(track, end - length, bits, length, polarity) >
            MOST_AGREEMENT * (float)length) {
            *match = (tk_sync_match){end, polarity};
            return true;
        }
    }
    return false;
}

typedef struct stretch {
    int64_t from;
    int64_t to;
} stretch;

/* The stretch that falls furthest short of being clear, or the surroundings of the weakest cell. */
static stretch weakest_stretch(const tk_track *track, int64_t begin, int64_t count)
{
    stretch best = {0, 0};
    float best_lack = -INFINITY;
    int64_t from = 0;
    float lack = 0;
    for (int64_t i = 0; i < count; i++) {
        if (lack <= 0) {
            from = i;
            lack = 0;
        }
        lack += TK_CLEAR_LLR - fabsf(tk_track_at(track, begin + i).llr);
        if (lack > best_lack) {
            best_lack = lack;
            best = (stretch){from, i + 1};
        }
    }
    if (best_lack < TK_CLEAR_LLR) {
        return (stretch){best.from - BLIND_SLIP_CELLS / 2, best.to + BLIND_SLIP_CELLS / 2};
    }
    return best;
}

static void copy_upright(const tk_track *track, int64_t begin, int64_t count, float polarity, float *llr)
{
    const tk_track own = *track; /* which no store to `llr` can change */
    for (int64_t i = 0; i < count; i++) {
        llr[i] = polarity * tk_track_at(&own, begin + i).llr;
    }
}

void tk_track_copy(const tk_track *track, int64_t begin, int64_t count, int64_t overrun, int64_t slip,
                   float polarity, float *llr)
{
    stretch weak = {0, 0};
    if (slip != 0) {
        weak = weakest_stretch(track, begin, count + slip);
        weak.to = clamp(weak.to - slip, weak.from + 1, count);
    }
    const int64_t end = count + overrun;
    const int64_t weak_from = clamp(weak.from, 0, end);
    const int64_t weak_to = clamp(weak.to, weak_from, end);
    copy_upright(track, begin, weak_from, polarity, llr);
    memset(llr + weak_from, 0, (size_t)(weak_to - weak_from) * sizeof *llr);
    copy_upright(track, begin + weak_to + slip, end - weak_to, polarity, llr + weak_to);
}

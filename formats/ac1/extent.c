#include "ac1/extent.h"

#include <math.h>

#define END_CELLS (8 * (int64_t)AC1_END_SIZE)
#define QUIET_CELLS 48

/* In nats. */
#define SUM_HOLDS 5.0F
#define FULL_BLOCK 2.0F
#define SLIPPED (-5.0F)
#define SIGNAL_ENDS 5.0F
#define SIGNAL_GOES_ON (-1.0F)

tk_ac1_head tk_ac1_read_head(const tk_track *track, int64_t marker, float polarity)
{
    const uint8_t length = tk_track_byte(track, marker + 8, polarity);
    return (tk_ac1_head){length != 0 ? length : AC1_FULL, tk_track_byte(track, marker + 16, polarity) |
                                                              tk_track_byte(track, marker + 24, polarity)
                                                                  << 8};
}

float tk_ac1_address_evidence(const tk_track *track, int64_t marker, int32_t address, float polarity)
{
    return tk_track_evidence(track, marker + 16, (uint8_t)address, 8, polarity) +
           tk_track_evidence(track, marker + 24, (uint8_t)(address >> 8), 8, polarity);
}

bool tk_ac1_sum_holds(const tk_track *track, int64_t marker, tk_ac1_head head, float polarity)
{
    int32_t sum = (head.address & UINT8_MAX) + (head.address >> 8);
    for (int64_t i = AC1_DATA; i < AC1_DATA + head.size; i++) {
        sum += tk_track_byte(track, marker + 8 * i, polarity);
    }
    const int64_t stored = marker + 8 * (AC1_DATA + head.size);
    return (uint8_t)sum == tk_track_byte(track, stored, polarity) &&
           tk_track_clear_count(track, stored, stored + 8) > 4;
}

/* Weighs a next block and an end mark after `size` data bytes. */
static tk_ac1_extent weigh_successor(const tk_track *track, int64_t marker, tk_ac1_head head, int64_t slip,
                                     float polarity)
{
    const int64_t end = marker + 8 * (AC1_OVERHEAD + head.size) + slip;
    const float goes_on = tk_ac1_address_evidence(track, end, head.address + (int32_t)head.size, polarity) +
                          fmaxf(tk_track_evidence(track, end + 8, 0, 8, polarity), 0);
    const float block = tk_track_evidence(track, end, AC1_MARKS_BLOCK, 8, polarity) + fmaxf(goes_on, 0);
    float end_mark = tk_track_evidence(track, end, AC1_MARKS_END, 8, polarity);
    const int64_t after = end + END_CELLS;
    if (end_mark > -AC1_BYTE_SEEN && tk_track_clear_count(track, after - 4, after) >= 3 &&
        tk_track_clear_count(track, after, after + QUIET_CELLS) <= 3) {
        end_mark += SIGNAL_ENDS;
    } else {
        end_mark += SIGNAL_GOES_ON;
    }
    return (tk_ac1_extent){head.size, slip, end, fmaxf(block, end_mark), end_mark > block};
}

typedef struct choice {
    tk_ac1_extent extent;
    float score;
} choice;

static void consider(const tk_track *track, int64_t marker, tk_ac1_head head, int64_t slip, float polarity,
                     choice *best)
{
    const tk_ac1_extent extent = weigh_successor(track, marker, head, slip, polarity);
    float score = extent.evidence + tk_track_evidence(track, marker + 8, (uint8_t)head.size, 8, polarity) +
                  (head.size == AC1_FULL ? FULL_BLOCK : 0) + (slip != 0 ? SLIPPED : 0);
    /* One marker alone turns up by chance among so many places. */
    if (slip != 0 && extent.evidence < 2 * AC1_BYTE_SEEN) {
        return;
    }
    if (slip == 0 && score + SUM_HOLDS > best->score && tk_ac1_sum_holds(track, marker, head, polarity)) {
        score += SUM_HOLDS;
    }
    if (score > best->score) {
        *best = (choice){extent, score};
    }
}

/* Whether a block that clearly continues this one begins at `next`, whatever its marker. */
static bool is_followed(const tk_track *track, int64_t next, tk_ac1_head head, float polarity)
{
    return tk_ac1_read_head(track, next, polarity).address == head.address + head.size &&
           tk_track_clear_count(track, next + 16, next + 32) == 16;
}

/* An end mark with a start address of 0 is two bits, or a slip, from the head of a block. Silence tells them
 * apart, but crosstalk or an older program may follow. Either fault would have left weak cells. */
static bool is_plainly_last(const tk_track *track, int64_t marker, tk_ac1_head head, float polarity)
{
    const int64_t end = marker + 8 * (AC1_OVERHEAD + head.size);
    return tk_track_byte(track, end, polarity) == AC1_MARKS_END &&
           tk_track_clear_count(track, end - 16, end + 16) == 32 &&
           tk_ac1_sum_holds(track, marker, head, polarity) && !is_followed(track, end - 1, head, polarity) &&
           !is_followed(track, end, head, polarity);
}

tk_ac1_extent tk_ac1_measure(const tk_track *track, int64_t marker, tk_ac1_head head, float polarity)
{
    choice best = {.score = -INFINITY};
    consider(track, marker, head, 0, polarity, &best);
    if (is_plainly_last(track, marker, head, polarity)) {
        return (tk_ac1_extent){head.size, 0, best.extent.end, fmaxf(best.extent.evidence, 2 * AC1_BYTE_SEEN),
                               true};
    }
    if (best.extent.evidence > 3 * AC1_BYTE_SEEN) {
        return best.extent;
    }
    /* Another length is tried only if the one that was read is weak, or fails. */
    const bool length_stands = tk_track_clear_count(track, marker + 8, marker + 16) == 8;
    for (int64_t size = 1; size <= AC1_FULL; size++) {
        const tk_ac1_head other = {size, head.address};
        if (!length_stands ||
            weigh_successor(track, marker, other, 0, polarity).evidence > 3 * AC1_BYTE_SEEN) {
            consider(track, marker, other, 0, polarity, &best);
        }
    }
    const int64_t sizes[] = {head.size, AC1_FULL};
    for (int i = 0; i < (head.size == AC1_FULL ? 1 : 2); i++) {
        const int64_t slack =
            1 + tk_track_slack(track, marker, marker + 8 * (AC1_OVERHEAD + sizes[i] + AC1_DATA));
        for (int64_t slip = -slack; slip <= slack; slip++) {
            if (slip != 0 && slip > -8 * sizes[i]) {
                consider(track, marker, (tk_ac1_head){sizes[i], head.address}, slip, polarity, &best);
            }
        }
    }
    return best.extent;
}

/* The stretch of signal that a reader is working on: one decision per cell, with erased cells of the kind
 * TK_SYMBOL_BREAK wherever time passed without symbols. Indices only grow. Cells that are not there read as
 * erased, so no access needs a bounds check. Bit patterns have their first cell in the highest bit. */
#ifndef TK_FORMATS_FRAMING_TRACK_H
#define TK_FORMATS_FRAMING_TRACK_H

#include "core/symbol.h"

#include <math.h>

/* From this |llr| on a decision is clear: it errs less than once in fifty times. */
#define TK_CLEAR_LLR 4.0F

/* Every lead-in repeats itself after so many cells. */
#define TK_LEAD_IN_PERIOD 16

typedef struct tk_track {
    tk_symbol *cells;
    size_t capacity;
    int64_t first; /* index of cells[0] */
    int64_t end;
    double cell; /* seconds, for erased cells and for times outside the track */
} tk_track;

/* Where a pattern was found. */
typedef struct tk_sync_match {
    int64_t end;
    float polarity; /* 1 upright, -1 inverted */
} tk_sync_match;

static inline tk_symbol tk_track_at(const tk_track *track, int64_t index)
{
    if (index < track->first || index >= track->end) {
        return (tk_symbol){.kind = TK_SYMBOL_BREAK};
    }
    return track->cells[index - track->first];
}

static inline bool tk_track_is_clear(const tk_track *track, int64_t index)
{
    return fabsf(tk_track_at(track, index).llr) >= TK_CLEAR_LLR;
}

/* Whether the cell clearly differs from what a lead-in would repeat there. */
static inline bool tk_track_breaks_rhythm(const tk_track *track, int64_t index)
{
    const int64_t earlier = index - TK_LEAD_IN_PERIOD;
    return tk_track_is_clear(track, index) && tk_track_is_clear(track, earlier) &&
           (tk_track_at(track, index).llr > 0) != (tk_track_at(track, earlier).llr > 0);
}

/* Lets go of the cells before `index`, when that is worth it. */
void tk_track_forget(tk_track *track, int64_t index);

double tk_track_time(const tk_track *track, int64_t index);

/* The mean length of the cells from `begin` to `end`, in seconds. */
double tk_track_cell(const tk_track *track, int64_t begin, int64_t end);

/* How many of the cells from `begin` to `end` are clear. */
int64_t tk_track_clear_count(const tk_track *track, int64_t begin, int64_t end);

/* The index from `begin` to `end` that best parts clear cells before it from weak ones after it. */
int64_t tk_track_signal_end(const tk_track *track, int64_t begin, int64_t end);

/* Whether about `length` cells come again, in either polarity, from a joint between `begin` and `end`. */
bool tk_track_has_repeat(const tk_track *track, int64_t begin, int64_t end, int64_t length);

/* By how many cells the weak places from `begin` to `end` may have put the count off. */
int64_t tk_track_slack(const tk_track *track, int64_t begin, int64_t end);

/* The byte at `begin`, highest bit first. */
uint8_t tk_track_byte(const tk_track *track, int64_t begin, float polarity);

/* How much likelier it is, in nats, that the cells at `begin` are these `length` bits than random ones. A
 * clear bit adds 0.7 if it agrees and takes up to 4 if it does not; an erased one says nothing. */
float tk_track_evidence(const tk_track *track, int64_t begin, uint64_t bits, int length, float polarity);

/* Finds the first place where the pattern ends from `from` to before `to`, in either polarity, with more
 * than half of the evidence that it can have. */
bool tk_track_find(const tk_track *track, int64_t from, int64_t to, uint64_t bits, int length,
                   tk_sync_match *match);

/* Copies `count` decisions upright, and `overrun` more. If they take up `slip` cells more than that on the
 * track, the difference is made up at their weakest place. */
void tk_track_copy(const tk_track *track, int64_t begin, int64_t count, int64_t overrun, int64_t slip,
                   float polarity, float *llr);

#endif

/* Finds the segments of a recording that hold a data signal (passages in <tape/analysis.h>), with their
 * tones, intervals and eye diagrams. The first two need no bits, so it also describes signals of unknown
 * formats. */
#ifndef TK_ANALYZE_SEGMENTS_H
#define TK_ANALYZE_SEGMENTS_H

#include "analyze/match.h"

#include <tape/analysis.h>

/* From 30 microseconds to 5 milliseconds in steps of 2 %. */
#define TK_INTERVAL_BINS 256
#define TK_SHORTEST_INTERVAL 30e-6
#define TK_INTERVAL_RATIO 1.02

#define TK_TONE_BINS 1024
#define TK_MOST_PEAKS 4
#define TK_EYE_WIDTH 128
#define TK_EYE_HEIGHT 80
#define TK_EYE_PIXELS ((size_t)TK_EYE_WIDTH * TK_EYE_HEIGHT)

typedef struct tk_segment {
    tape_passage_info info;
    tape_peak tones[TK_MOST_PEAKS];
    tape_peak intervals[TK_MOST_PEAKS];
    uint8_t eyes[]; /* both, if it has any */
} tk_segment;

/* The segment that is going on. */
typedef struct tk_segment_sums {
    size_t windows;
    double begin;
    double end;
    float tones[TK_TONE_BINS];
    float intervals[TK_INTERVAL_BINS];
    bool has_eyes;
    float eyes[2][TK_EYE_PIXELS];
} tk_segment_sums;

typedef struct tk_segments {
    tk_segment **at;
    size_t count;
    size_t capacity;
    uint32_t interval_counts[TK_INTERVAL_BINS]; /* of all of them */
    tk_segment_sums open;
} tk_segments;

/* Adds the window to the open segment if it has a signal; `has_bits` says that it surely has. */
bool tk_segments_add_window(tk_segments *segments, const tk_window *window, bool has_bits);

/* For a window that was received and matched. */
void tk_segments_draw_eyes(tk_segments *segments, const tk_window *window, const tk_wave *wave,
                           const tk_matcher *matcher);

/* Ends the open segment, if there is one. False if out of memory. */
bool tk_segments_close(tk_segments *segments, uint32_t channel);
void tk_segments_clear(tk_segments *segments);

#endif

/* The zero crossings of an equalised signal, interpolated linearly. Positions and intervals are in samples,
 * and interval k lies between the edges k and k + 1. */
#ifndef TK_RECEIVER_SLICE_SLICER_H
#define TK_RECEIVER_SLICE_SLICER_H

#include "dsp/span.h"
#include "dsp/vector.h"

/* An interval below this share of the signal's level is hiss or ringing. */
#define TK_STRONG_LEVEL_SHARE 0.25F

typedef struct tk_crossings {
    tk_span signal;
    tk_floats positions; /* directions alternate */
    size_t count;
    bool first_rising;
} tk_crossings;

/* False if out of memory. */
bool tk_find_crossings(const tk_span *signal, tk_crossings *edges);

/* Whether an interval is a pulse of a signal with this level, and not hiss or ringing. */
static inline bool tk_interval_is_strong(const tk_crossings *edges, ptrdiff_t interval, float level)
{
    const float *ends = edges->positions.at + interval;
    return fabsf(edges->signal.samples[(int32_t)((ends[0] + ends[1] + 1) / 2)]) >
           TK_STRONG_LEVEL_SHARE * level;
}

/* The first edge after `edge` at which the interval changes, or else `limit`. */
ptrdiff_t tk_end_of_tone(const tk_crossings *edges, ptrdiff_t edge, ptrdiff_t limit);

static inline float tk_interval(const tk_crossings *edges, ptrdiff_t interval)
{
    return edges->positions.at[interval + 1] - edges->positions.at[interval];
}

static inline double tk_edge_time(const tk_crossings *edges, ptrdiff_t edge)
{
    return edges->signal.time + edges->positions.at[edge] / edges->signal.rate;
}

static inline ptrdiff_t tk_last_edge(const tk_crossings *edges)
{
    return (ptrdiff_t)edges->count - 1;
}

/* The signal between its samples; 0 outside it. */
static inline float tk_signal_at(const tk_span *signal, float position)
{
    const int32_t whole = (int32_t)position;
    if ((size_t)whole >= signal->count - 1) {
        return 0;
    }
    const float *at = signal->samples + whole;
    return at[0] + (position - (float)whole) * (at[1] - at[0]);
}

#endif

/* Slices the intervals between zero crossings into a line code's symbols, for as long as each has a valid
 * length and keeps the grammar. */
#ifndef TK_RECEIVER_SLICE_EDGE_WALK_H
#define TK_RECEIVER_SLICE_EDGE_WALK_H

#include "receiver/model/signal_model.h"
#include "receiver/slice/slicer.h"

typedef struct tk_walk {
    const tk_line_code *code;
    ptrdiff_t edge;       /* the node that it stands on */
    float unit;           /* samples; follows the tape's speed */
    size_t count;         /* symbols passed */
    size_t longest_count; /* how many of them were the code's longest */
    float timing_error;   /* sum of their squared timing errors, in units */
} tk_walk;

/* Walks on for at most `most` symbols and writes them to `out`, all as sure as can be. */
void tk_walk_forward(tk_walk *walk, const tk_span *span, const tk_crossings *edges, size_t most,
                     tk_symbol *out);

/* Walks back to where a forward walk can begin, no further than the edge `limit`. */
void tk_walk_back(tk_walk *walk, const tk_crossings *edges, ptrdiff_t limit);

static inline bool tk_edge_rises(const tk_crossings *edges, ptrdiff_t edge)
{
    return (edge % 2 == 0) == edges->first_rising;
}

#endif

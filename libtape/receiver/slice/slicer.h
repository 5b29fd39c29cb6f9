/* Where a signal crosses its mean. */
#ifndef TK_RECEIVER_SLICE_SLICER_H
#define TK_RECEIVER_SLICE_SLICER_H

#include "dsp/span.h"
#include "dsp/vector.h"

typedef struct tk_edges {
    tk_floats positions; /* in samples, interpolated; directions alternate */
    size_t count;
    bool first_rising;
    float mean;
} tk_edges;

/* False if out of memory. */
bool tk_slice(const tk_stretch *stretch, tk_edges *edges);

#endif

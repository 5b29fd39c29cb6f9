/* Zero crossings: where a span crosses its mean, interpolated linearly, in samples. */
#ifndef TK_RECEIVER_SLICE_SLICER_H
#define TK_RECEIVER_SLICE_SLICER_H

#include "dsp/span.h"
#include "dsp/vector.h"

typedef struct tk_crossings {
    tk_floats positions; /* in samples, interpolated; directions alternate */
    size_t count;
    bool first_rising;
    float mean;
} tk_crossings;

/* False if out of memory. */
bool tk_find_crossings(const tk_span *span, tk_crossings *edges);

#endif

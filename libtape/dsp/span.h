/* A span: borrowed samples of one channel, with their place in time. */
#ifndef TK_DSP_SPAN_H
#define TK_DSP_SPAN_H

#include <tape/base.h>

typedef struct tk_span {
    const float *samples;
    size_t count;
    double rate; /* Hz */
    double time; /* seconds at the first sample */
} tk_span;

/* The part of a span between two times. */
tk_span tk_span_between(const tk_span *span, double begin, double end);

static inline double tk_span_end(const tk_span *span)
{
    return span->time + (double)span->count / span->rate;
}

#endif

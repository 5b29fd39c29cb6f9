/* A span: borrowed samples of one channel, with their place in time. */
#ifndef TK_DSP_SPAN_H
#define TK_DSP_SPAN_H

#include <tape/base.h>

typedef struct tk_stretch {
    const float *samples;
    size_t count;
    double rate; /* Hz */
    double time; /* seconds at the first sample */
} tk_stretch;

/* The part of a stretch between two times. */
tk_stretch tk_stretch_between(const tk_stretch *stretch, double begin, double end);

static inline double tk_stretch_end(const tk_stretch *stretch)
{
    return stretch->time + (double)stretch->count / stretch->rate;
}

#endif

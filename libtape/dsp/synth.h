/* Band-limited synthesis of a two-level signal whose edges lie between samples. */
#ifndef TK_DSP_SYNTH_H
#define TK_DSP_SYNTH_H

#include <tape/base.h>

/* An edge shows in this many samples on either side. */
#define TK_SYNTH_REACH 16

/* Places between two samples for which the shape of an edge is tabulated. */
#define TK_SYNTH_PHASES 64

/* The shortest interval, in samples, whose tone still passes the filter. */
#define TK_SYNTH_SHORTEST_INTERVAL 1.2

/* Ringing stays below this multiple of the level; the fundamental of a square wave alone has 4 / pi. */
#define TK_SYNTH_PEAK 1.4

typedef struct tk_synth {
    /* By how much a band-limited step differs from a sharp one. */
    float ripple[TK_SYNTH_PHASES + 1][2 * TK_SYNTH_REACH];
} tk_synth;

/* Out of silence to `-level` at `begin`, changing sign at each edge, and back to silence at `end`. */
typedef struct tk_burst {
    double begin; /* seconds, like `end` and `edges` */
    double end;
    const double *edges;
    size_t count;
    float level;
} tk_burst;

void tk_synth_init(tk_synth *synth);

/* Adds the burst to the `count` samples from frame `first` on. Chunk sizes do not change the result. */
void tk_synth_add(const tk_synth *synth, const tk_burst *burst, uint32_t sample_rate, uint64_t first,
                  float *samples, size_t count);

/* No sample of the burst is larger than this, and one is next to it. */
double tk_synth_peak(const tk_synth *synth, const tk_burst *burst, uint32_t sample_rate);

#endif

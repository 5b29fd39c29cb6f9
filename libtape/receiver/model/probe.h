/* What the receiver notes of the sound itself, whether or not it gave symbols. */
#ifndef TK_RECEIVER_MODEL_PROBE_H
#define TK_RECEIVER_MODEL_PROBE_H

#include <math.h>
#include <tape/base.h>

/* Probe n describes the time from n to n + 1 times this. */
#define TK_PROBE_SECONDS 0.1

#define TK_PROBE_INTERVALS 26
#define TK_PROBE_INTERVAL_SECONDS 6e-6

typedef struct tk_probe {
    float power;    /* in the band that data uses, at the recording's own scale */
    bool modulated; /* it sounds like data; not looked into where the symbols are sure */
    bool melody;    /* it holds its tones or rings, and so is no data, whatever else it sounds like */

    /* Between successive zero crossings, the first of which rises, in units of TK_PROBE_INTERVAL_SECONDS.
     * 0 for none, or for one too long. */
    uint8_t intervals[TK_PROBE_INTERVALS];
} tk_probe;

#define TK_MOST_PROBES 24 /* in a window */

typedef struct tk_probes {
    int64_t first; /* the number of at[0] */
    size_t count;
    tk_probe at[TK_MOST_PROBES];
} tk_probes;

/* The number of the probe that holds `time`. It stays in range, whenever a recording is said to start. */
static inline int64_t tk_probe_at(double time)
{
    return (int64_t)floor(fmax(-1e15, fmin(time, 1e15)) / TK_PROBE_SECONDS);
}

#endif

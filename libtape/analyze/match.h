/* Fits the written wave to a window: by turns the frequency response, the level and the time of each edge,
 * until what is left over is noise. */
#ifndef TK_ANALYZE_MATCH_H
#define TK_ANALYZE_MATCH_H

#include "analyze/response.h"
#include "analyze/wave.h"

/* What one window tells of tape and deck. */
typedef struct tk_fit {
    bool found;
    double begin;
    double end;
    tk_losses losses;
    float noise; /* mean square */
    float duty;  /* the high level's share of the shortest period */
    uint32_t clicks;
} tk_fit;

/* Buffers for one window at a time. After a fit the first four describe it from `first` to `last`. */
typedef struct tk_matcher {
    size_t first;
    size_t last;
    float *level; /* the power of the signal against its usual one */
    float *equalised;
    float faintest; /* the mean square that the weakest pattern of bits has */

    /* Private. */
    float *masked;
    float *residual;
    float *expected;
    float *scratch; /* two windows long */
    float complex *received;
    float complex *written;
    float complex *integrator;
    tk_response response;
    float noise;
} tk_matcher;

/* False if out of memory, as below. */
bool tk_matcher_init(tk_matcher *matcher, const tk_window *window);
void tk_matcher_clear(tk_matcher *matcher);

/* Also moves the edges of `wave` to where they were received. */
bool tk_match(tk_matcher *matcher, const tk_window *window, tk_wave *wave, tk_fit *fit);

/* The mean square around each sample, at the scale of the shortest dropout. `out` may be `samples`. */
void tk_envelope(tk_matcher *matcher, const tk_window *window, const float *samples, float *out);

#endif

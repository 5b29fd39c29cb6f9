/* The frequency response from the written wave to the recording, and the four losses that explain it. */
#ifndef TK_ANALYZE_RESPONSE_H
#define TK_ANALYZE_RESPONSE_H

#include "analyze/window.h"

/* About 170 Hz: the response of a deck is smooth at that scale. */
#define TK_BAND_BINS 64

typedef struct tk_band {
    float bin; /* where its power lies */
    float complex gain;
    float certainty; /* the squared gain over its variance */
} tk_band;

typedef struct tk_losses {
    float amplitude; /* of the square wave without them */
    float treble_db; /* lost at 5 kHz */
    float bass_hz;
    float phase; /* radians, from -pi to pi */
} tk_losses;

typedef struct tk_spectra {
    const float complex *written;
    const float complex *received;
    float edge_power; /* the sum of the squared heights of the wave's edges */
    float unit;       /* samples in a short interval */
} tk_spectra;

typedef struct tk_response {
    tk_band *bands; /* has room for size / 2 / TK_BAND_BINS */
    size_t band_count;
    float complex *gains; /* at each bin */
} tk_response;

void tk_response_measure(const tk_window *window, const tk_spectra *spectra, tk_response *response);

/* `reach` is the largest delay to expect, in samples. False if too little of the response is known. */
bool tk_response_explain(const tk_window *window, const tk_response *response, float reach,
                         tk_losses *losses);

#endif

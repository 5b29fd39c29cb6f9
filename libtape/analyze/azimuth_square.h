/* Rebuilds the square wave that a stretch of tape was written with, knowing nothing of its format.
 *
 * Slicing the signal as it comes fails once the tape has turned its phase or lost much treble. So several
 * corrections of both are tried, and the one that comes nearest to having two levels is sliced. */
#ifndef TK_ANALYZE_AZIMUTH_SQUARE_H
#define TK_ANALYZE_AZIMUTH_SQUARE_H

#include <tape/base.h>

#define TK_SQUARE_MAX_RATE 50000
#define TK_SQUARE_MAX_SAMPLES 2500

/* Samples that the filters look to each side: a period of the lowest tone on any tape. */
#define TK_SQUARE_MARGIN 96

#define TK_SQUARE_CORRECTIONS 7

/* One half of a filter and of its Hilbert transform. */
typedef struct tk_square_filter {
    float even[TK_SQUARE_MARGIN + 1];
    float odd[TK_SQUARE_MARGIN + 1];
} tk_square_filter;

typedef struct tk_square_finder {
    double sample_rate;
    tk_square_filter filters[TK_SQUARE_CORRECTIONS];
    float real[TK_SQUARE_MAX_SAMPLES + 1];
    float imaginary[TK_SQUARE_MAX_SAMPLES + 1];
    float best[TK_SQUARE_MAX_SAMPLES + 1];
} tk_square_finder;

void tk_square_finder_init(tk_square_finder *finder, double sample_rate);

/* Sets `square[i]` to the wave's mean between `samples[i]` and `samples[i + 1]`, from -1 to 1. Reads
 * TK_SQUARE_MARGIN samples before the first and after those. False if they hold no square wave. */
bool tk_square_find(tk_square_finder *finder, const float *samples, size_t count, float *square);

#endif

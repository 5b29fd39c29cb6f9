/* Steady lines: mains buzz, the whine of a USB bus, and whatever else was added behind the tape. A tape's own
 * tones come and go with its data and waver with its speed. A steady line turns its phase by the same angle
 * from each block to the next, which also gives its frequency.
 *
 * In: the block spectra of a second or two. Out: the lines, and the samples without them. */
#ifndef TK_RECEIVER_CONDITION_LINES_H
#define TK_RECEIVER_CONDITION_LINES_H

#include "dsp/block_spectra.h"

/* Of the spectra: resolves the harmonics of the mains, and leaves enough blocks in a window. */
#define TK_LINE_BLOCK_SECONDS 0.085

/* The harmonics of 50 Hz through the band of the fastest format. */
#define TK_MOST_LINES 160

typedef struct tk_line {
    double frequency; /* Hz */
    float share;      /* of the power above the hum */
} tk_line;

typedef struct tk_lines {
    tk_line at[TK_MOST_LINES]; /* from low to high */
    size_t count;
    float share; /* of all together */
} tk_lines;

void tk_find_lines(const tk_block_spectra *spectra, tk_lines *lines);

/* Follows each line's amplitude and phase, and subtracts it unless it pauses somewhere, as a lead-in does.
 * `samples` has the span's count, and may be its own. Returns the share of those subtracted. */
float tk_subtract_lines(const tk_lines *lines, const tk_span *span, float *samples);

#endif

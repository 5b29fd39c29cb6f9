/* A first-order high-pass and low-pass in a row, for loops that may stop after any sample. */
#ifndef TK_DSP_BAND_PASS_H
#define TK_DSP_BAND_PASS_H

#include "platform/libc.h"

#include <math.h>

typedef struct tk_band_pass {
    float bass_step;
    float treble_step;
    float bass;  /* what the high-pass takes away */
    float value; /* the last output */
} tk_band_pass;

/* The corners and the sample rate are in Hz. */
static inline tk_band_pass tk_band_pass_between(double bass, double treble, double rate)
{
    return (tk_band_pass){.bass_step = (float)(2 * M_PI * bass / rate),
                          .treble_step = (float)(1 - exp(-2 * M_PI * treble / rate))};
}

static inline float tk_band_pass_step(tk_band_pass *filter, float sample)
{
    filter->bass = (1 - filter->bass_step) * filter->bass + filter->bass_step * sample;
    filter->value = (1 - filter->treble_step) * filter->value + filter->treble_step * (sample - filter->bass);
    return filter->value;
}

#endif

/* A machine's tape input: a coupling capacitor, then a comparator with hysteresis. The deck's volume is taken
 * to suit the recording. Nothing else is done for the signal, since the machines do nothing else. */
#ifndef TK_Z80_INPUT_STAGE_H
#define TK_Z80_INPUT_STAGE_H

#include "z80/edge_list.h"

#define TK_INPUT_TAPS 8   /* samples from which the signal between the middle two is rebuilt */
#define TK_INPUT_PHASES 4 /* points between those two at which it is interpolated */

typedef struct tk_input_stage {
    double sample_rate;
    uint64_t samples;
    double capacitor;                /* its voltage */
    double leak;                     /* the high-pass filter's coefficient */
    double level;                    /* mean magnitude of the signal */
    float recent[2 * TK_INPUT_TAPS]; /* a ring, kept twice so that it can be read in one piece */
    float kernel[TK_INPUT_PHASES][TK_INPUT_TAPS];
    bool high;
    tk_edge_list edges; /* in seconds from the first sample; the owner frees `times` */
} tk_input_stage;

void tk_input_stage_init(tk_input_stage *stage, uint32_t sample_rate);

/* Takes every `stride`th sample. False if out of memory. */
bool tk_input_stage_feed(tk_input_stage *stage, const float *samples, size_t count, size_t stride);

#endif

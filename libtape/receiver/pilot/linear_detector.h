/* Decides one bit per tick of a stiff clock, by a filter that is fitted to its own decisions. An equaliser
 * has to restore the whole waveform, and fails at a null or a fade anywhere in the band. This filter need
 * only give the bit, and takes it from whichever part of the band is steady.
 *
 * In: samples on the clock, and a guess at each bit. Out: LLRs, and where they mean something. */
#ifndef TK_RECEIVER_PILOT_LINEAR_DETECTOR_H
#define TK_RECEIVER_PILOT_LINEAR_DETECTOR_H

#include "receiver/demodulate/clock.h"
#include "receiver/pilot/bit_levels.h"

/* Patterns of a bit and its two neighbours. */
#define TK_BIT_PATTERNS 8

typedef struct tk_linear_detector {
    size_t ticks;
    tk_floats llr;    /* per tick, as are the next two; its signs are the guesses before a run */
    tk_floats level;  /* rms */
    tk_floats misfit; /* the share of the power around it that the waveforms do not explain */
    float waveforms[TK_BIT_PATTERNS][TK_TICK_SAMPLES]; /* the mean of each pattern, at a level of 1 */
    float snr;                                         /* of the filter's output, as a power ratio */

    /* Private. */
    tk_bit_levels levels;
    tk_floats samples;
    tk_floats weight;
    tk_floats output;
    tk_floats work[3];
    tk_floats scratch;
} tk_linear_detector;

/* Takes TK_TICK_SAMPLES per tick, and measures their level. False if out of memory. */
bool tk_linear_detector_start(tk_linear_detector *detector, const float *samples, size_t ticks);

/* Replaces the guesses by LLRs. Only the ticks whose `trusted` is 1 train the filter. */
void tk_linear_detector_run(tk_linear_detector *detector, const float *trusted);

bool tk_linear_detector_fits(const tk_linear_detector *detector, size_t tick);
void tk_linear_detector_clear(tk_linear_detector *detector);

#endif

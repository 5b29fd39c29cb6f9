/* Follows fades of the treble. Where the tape lifts off the head, the loss in dB grows with the frequency and
 * changes within milliseconds, which neither the AGC nor one equaliser for the whole segment can undo. So a
 * second, very short equaliser is fitted to the path at every tick. It is symmetric, as the loss turns no
 * phase.
 *
 * In: the equalised signal and the path's waveform. Out: taps for each tick, which hold until the clock
 * moves. */
#ifndef TK_RECEIVER_DEMODULATE_FADES_H
#define TK_RECEIVER_DEMODULATE_FADES_H

#include "receiver/demodulate/clock.h"

/* The middle one, and pairs that lie one and two units from it. */
#define TK_FADE_TAPS 3

/* Starts as zeros. */
typedef struct tk_fades {
    bool active;

    /* Private. */
    tk_floats faded; /* the signal as it came, between zeros */
    tk_floats taps[TK_FADE_TAPS];
    tk_floats products;
    tk_floats scratch;
} tk_fades;

/* Keeps the signal for the next fit and, if active, filters it. False if out of memory, as below. */
bool tk_fades_restore(tk_fades *fades, float *samples, size_t ticks);

/* Becomes active if taps of its own make any place much clearer. */
bool tk_fades_fit(tk_fades *fades, const float *reference, size_t ticks);

void tk_fades_clear(tk_fades *fades);

#endif

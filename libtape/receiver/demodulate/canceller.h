/* Decision-directed cancellation of interference. Once most symbols are known, their replica can be taken
 * from the signal, and what is left shows echoes, buzz and music far more clearly than the signal did. They
 * are subtracted, and the demodulator searches again.
 *
 * In: a demodulator whose path has its LLRs. Out: a cleaner signal in the place of its own. */
#ifndef TK_RECEIVER_DEMODULATE_CANCELLER_H
#define TK_RECEIVER_DEMODULATE_CANCELLER_H

#include "dsp/block_spectra.h"
#include "receiver/demodulate/demodulator.h"

/* For one thread; starts as zeros. */
typedef struct tk_canceller {
    tk_floats cleaned; /* the signal for the demodulator */
    size_t rounds;     /* that have changed it */

    /* Private. */
    float first_snr;
    float first_doubt;
    float doubt; /* that the last round left */
    tk_floats frames;
    tk_block_spectra spectra;
} tk_canceller;

/* Copies the conditioned signal into `cleaned`. False if out of memory, as below. */
bool tk_canceller_start(tk_canceller *canceller, const tk_span *signal);

/* Whether the path has doubts that a round could settle. Ask once before each. */
bool tk_canceller_may_help(tk_canceller *canceller, const tk_demodulator *demodulator);

/* One round, on the same conditioned signal, which may lie in the transform's buffer. `*changed` tells
 * whether there was enough to cancel; otherwise `cleaned` stays as it is. Of the trellis only the path is
 * kept. */
bool tk_canceller_run(tk_canceller *canceller, tk_fft *fft, const tk_span *signal,
                      tk_demodulator *demodulator, bool *changed);

/* Whether the rounds have changed the signal without a gain in SNR or certainty. */
bool tk_canceller_was_in_vain(const tk_canceller *canceller, const tk_demodulator *demodulator);

void tk_canceller_clear(tk_canceller *canceller);

#endif

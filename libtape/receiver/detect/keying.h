/* Recognises slow data by its two tones, where the spectrum is too far from flat for modulation.h.
 *
 * Frequency-shift keying has an even envelope, as a tone has, but is no line, and its frequency jumps to and
 * fro far more often than that of any melody. */
#ifndef TK_RECEIVER_DETECT_KEYING_H
#define TK_RECEIVER_DETECT_KEYING_H

#include "dsp/block_spectra.h"

/* False if out of memory. */
bool tk_detect_keying(const tk_block_spectra *spectra, tk_fft *fft, size_t block, bool *keyed);

#endif

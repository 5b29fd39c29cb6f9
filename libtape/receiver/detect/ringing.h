/* Recognises a tone that is switched on and off at a steady pace, as by a telephone or an alarm clock.
 *
 * Its sidebands are as flat as those of data, and its bursts and gaps may fit a line code. But it has one
 * carrier, and its envelope repeats, so neither holds any information. Our formats have an even envelope,
 * and the bursts of a ZX81 differ in length. */
#ifndef TK_RECEIVER_DETECT_RINGING_H
#define TK_RECEIVER_DETECT_RINGING_H

#include "dsp/block_spectra.h"

/* False if out of memory. */
bool tk_detect_ringing(const tk_block_spectra *spectra, tk_fft *fft, size_t block, bool *ringing);

#endif

/* Whitens a residual, frame by frame: whatever stands out from the spectrum around it is turned down, be it a
 * harmonic of the mains or a note of music. The gains average to 1 over any broad band, so something as brief
 * as a wrong decision passes at its full size.
 *
 * In: what the decided symbols do not explain. Out: the same, without its narrowband parts. */
#ifndef TK_RECEIVER_CONDITION_WHITENING_H
#define TK_RECEIVER_CONDITION_WHITENING_H

#include "dsp/fft.h"
#include "dsp/span.h"
#include "dsp/vector.h"

/* Gives the signal plus its whitened residual. `unit` is in seconds. False if out of memory. */
bool tk_whiten_residual(tk_floats *buffer, tk_fft *fft, const tk_span *signal, const float *residual,
                        double unit, float *out);

#endif

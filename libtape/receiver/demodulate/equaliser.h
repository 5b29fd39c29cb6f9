/* Fits a linear equaliser by regularised least squares (the Wiener-Hopf equations). With its two signals
 * exchanged, it estimates the channel instead.
 *
 * In: a signal and what it should have been, at TK_UNIT_SAMPLES per unit. Out: TK_TAPS taps for
 * tk_correlate. */
#ifndef TK_RECEIVER_DEMODULATE_EQUALISER_H
#define TK_RECEIVER_DEMODULATE_EQUALISER_H

#include "receiver/model/signal_model.h"

/* Moves `taps` to the filter that brings `signal` closest to `wanted`; they stay as they are at frequencies
 * of which the signal says little. `signal` has TK_TAP_REACH zeros before it and twice as many behind it.
 * `weight` is how many of the samples count fully. */
void tk_equaliser_fit(const float *signal, const float *wanted, size_t count, float weight,
                      float taps[TK_TAPS]);

#endif

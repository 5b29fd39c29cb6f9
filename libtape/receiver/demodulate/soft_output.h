/* Soft output: scales the Viterbi margins into calibrated LLRs. The scale comes from the spread of the
 * swings across the path's edges, and is lowered where the local SNR is poor or the residual is large.
 *
 * In: a demodulator after tk_demodulator_measure. Out: the magnitude of each node's LLR, in nats. */
#ifndef TK_RECEIVER_DEMODULATE_SOFT_OUTPUT_H
#define TK_RECEIVER_DEMODULATE_SOFT_OUTPUT_H

#include "receiver/demodulate/demodulator.h"

/* Sets the margin of each node of the measured path to the magnitude of its LLR. False if out of memory. */
bool tk_soft_output_assign(tk_demodulator *demodulator);

/* The level at which the equalised signal is best clipped, or 0 for none. Another track's signal, being
 * weaker than the wanted one at every moment, is all but removed by clipping; hiss only gains from it. */
float tk_best_clip_level(tk_demodulator *demodulator);

#endif

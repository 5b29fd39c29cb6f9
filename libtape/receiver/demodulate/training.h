/* Decision-directed training: takes the path for what was sent, and estimates from it the skew, the symbol
 * lengths, the clock and the equaliser.
 *
 * In: a demodulator after tk_demodulator_measure. Out: its model and clock. The path is stale afterwards. */
#ifndef TK_RECEIVER_DEMODULATE_TRAINING_H
#define TK_RECEIVER_DEMODULATE_TRAINING_H

#include "receiver/demodulate/demodulator.h"

/* A path that may still have cycle slips must not train `flutter`, or the clock would bend to fit the slips.
 */
void tk_demodulator_train(tk_demodulator *demodulator, bool flutter);

/* Fits only the taps that follow fades of the treble, if there are any: then `fades.active` is set, until the
 * next training of the rest. False if out of memory. */
bool tk_demodulator_train_fades(tk_demodulator *demodulator);

/* The weight of each tick in fitting a filter, as an amplitude. Common patterns count less, or a long lead-in
 * would leave the filter unfit for data. It uses the scratch buffer. */
void tk_demodulator_weigh_ticks(tk_demodulator *demodulator, float *weights);

#endif

/* Turns the margins of a demodulator's path into odds that can be taken at their word. */
#ifndef TK_RECEIVER_DEMODULATE_LLR_H
#define TK_RECEIVER_DEMODULATE_LLR_H

#include "receiver/demodulate/demodulator.h"

/* Sets the margin of each node of the measured path to its log odds. False if out of memory. */
bool tk_confidence_assign(tk_demodulator *demodulator);

/* The limit for the model that makes the measured path surest. Another track's signal, being weaker than the
 * wanted one at every moment, is all but removed by clipping; hiss only gains from it. */
float tk_confidence_best_limit(tk_demodulator *demodulator);

#endif

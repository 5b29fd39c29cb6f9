/* A second opinion on the cells that a click has hit.
 *
 * An equaliser spreads a click, and can make it look like a clear cell of the wrong sign. Before equalising,
 * a click is still a few samples that the tape's response to the path does not explain, and the other samples
 * of the cell tell what it was. */
#ifndef TK_RECEIVER_CLICKS_CLICK_CORRECTION_H
#define TK_RECEIVER_CLICKS_CLICK_CORRECTION_H

#include "receiver/demodulate/demodulator.h"

/* Corrects the direction and the odds of cells in a biphase path that has its confidences. `signal` is the
 * demodulator's, but with its clicks and without tilt or turn. The equalised signal is lost. */
void tk_review_clicks(tk_demodulator *demodulator, const float *signal);

#endif

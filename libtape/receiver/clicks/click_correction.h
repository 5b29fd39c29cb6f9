/* Click correction for edge-coded signals. An equaliser spreads a click, and can make it look like a clear
 * cell of the wrong sign. Before equalising, a click is still a few samples that the channel estimate does
 * not explain, and the cell's other samples tell what was sent. So the cells near each click are decided
 * anew.
 *
 * In: a path with LLRs, and the unequalised signal. Out: corrected directions, and LLRs in nats. */
#ifndef TK_RECEIVER_CLICKS_CLICK_CORRECTION_H
#define TK_RECEIVER_CLICKS_CLICK_CORRECTION_H

#include "receiver/demodulate/demodulator.h"

/* Corrects the direction and the LLR of cells in an edge-coded path. `signal` is the
 * demodulator's, but with its clicks and without tilt or phase shift. The equalised signal is lost. */
void tk_correct_clicks(tk_demodulator *demodulator, const float *signal);

#endif

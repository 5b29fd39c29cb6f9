/* Finds the speed where the tape jerks or slips, and the clock loses it. Timing recovery learns from decided
 * symbols, and so cannot cross a change that spoils the decisions. This needs none: it finds the likeliest
 * course of the time scale by the Viterbi algorithm, from how well the intervals between zero crossings suit
 * the lengths of the line code.
 *
 * In: a demodulator after a search and a measurement. Out: a new course for its clock. */
#ifndef TK_RECEIVER_DEMODULATE_SPEED_TRACKER_H
#define TK_RECEIVER_DEMODULATE_SPEED_TRACKER_H

#include "receiver/demodulate/demodulator.h"

/* Looks at the places that are loud, yet fit badly. `*changed` tells whether another speed explains any.
 * False if out of memory. */
bool tk_track_speed(tk_demodulator *demodulator, bool *changed);

#endif

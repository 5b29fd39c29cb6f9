/* Reads a stretch with one model: conditions it, adapts to it, and gives the symbols where the model fits. */
#ifndef TK_RECEIVER_SEGMENT_H
#define TK_RECEIVER_SEGMENT_H

#include "receiver/demodulate/workspace.h"
#include "receiver/model/reception.h"

/* Knots that must fit well for a passage to be a signal. */
#define TK_LEAST_PASSAGE ((size_t)32)

/* Holds until the workshop is used again. */
typedef struct tk_attempt {
    tk_workshop *workshop; /* its demodulator has the path and how well it fits */
    double time;           /* seconds at the conditioned signal's start */
    double rate;           /* Hz of the conditioned signal */
} tk_attempt;

/* False if out of memory, as below. */
bool tk_attempt_read(tk_attempt *attempt, tk_workshop *workshop, const tk_stretch *part, const tk_clue *clue);

/* Fills the list with the symbols wherever the model fits, and across dropouts. */
bool tk_attempt_list(const tk_attempt *attempt, tk_symbols *list);

/* From the demodulator's knots to seconds, and back. */
double tk_attempt_time(const tk_attempt *attempt, float knot);
size_t tk_attempt_knot(const tk_attempt *attempt, double time);

#endif

/* Demodulates a span with one signal model: conditioning, passes of Viterbi search and training with a
 * stiffening clock, LLRs, and click correction.
 *
 * In: a span and a hint. Out: the symbols wherever the model fits, with times in seconds and LLRs in nats. */
#ifndef TK_RECEIVER_SEGMENT_H
#define TK_RECEIVER_SEGMENT_H

#include "receiver/demodulate/workspace.h"
#include "receiver/model/reception.h"

/* Ticks that must fit well for the demodulator to count as locked. */
#define TK_LEAST_LOCK_TICKS ((size_t)32)

/* Holds until the workspace is used again. */
typedef struct tk_segment {
    tk_workspace *workspace; /* its demodulator has the path and how well it fits */
    double time;             /* seconds at the conditioned signal's start */
    double rate;             /* Hz of the conditioned signal */
} tk_segment;

/* False if out of memory, as below. */
bool tk_segment_demodulate(tk_segment *segment, tk_workspace *workspace, const tk_span *part,
                           const tk_hint *hint);

/* Fills the list with the symbols wherever the model fits, and across dropouts. */
bool tk_segment_symbols(const tk_segment *segment, tk_symbols *list);

/* From the demodulator's ticks to seconds, and back. */
double tk_segment_time(const tk_segment *segment, float tick);
size_t tk_segment_tick(const tk_segment *segment, double time);

#endif

/* The adaptive path, for signals that the fast path declines: detect activity, acquire a model at the most
 * promising place, and demodulate with it. Whatever that model leaves unexplained is a gap, which is
 * searched for another signal in the same way.
 *
 * In: a window of one channel. Out: its reception. */
#ifndef TK_RECEIVER_ADAPTIVE_PATH_H
#define TK_RECEIVER_ADAPTIVE_PATH_H

#include "receiver/demodulate/workspace.h"
#include "receiver/model/reception.h"

/* Reads every signal in the span. `handover` may be NULL. False if out of memory. */
bool tk_adaptive_path_receive(tk_workspace *workspace, const tk_span *span, const tk_hint *handover,
                              tk_reception *reception);

/* Lets the stiff clock of a pilot tone compete with what was received of the span, run by run. */
bool tk_adaptive_path_try_pilot(tk_workspace *workspace, const tk_span *span, tk_reception *reception);

#endif

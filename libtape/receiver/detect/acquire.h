/* Blind acquisition. Every rate, line code and phase shift gets a short Viterbi search on an excerpt, with
 * the tilt taken from the spectrum's balance. The best candidates are trained for a few passes, and one
 * wins.
 *
 * In: a span and a time in seconds. Out: a signal model. */
#ifndef TK_RECEIVER_DETECT_ACQUIRE_H
#define TK_RECEIVER_DETECT_ACQUIRE_H

#include "receiver/demodulate/workspace.h"

/* Looks at the span around `time`. Leaves `model->code` NULL if there is no data there, or only a tone.
 * False if out of memory. */
bool tk_acquire(tk_workspace *workspace, const tk_span *span, double time, tk_signal_model *model);

#endif

/* Finds the line code, rate and distortion of a signal from a short excerpt, knowing nothing about it. */
#ifndef TK_RECEIVER_DETECT_ACQUIRE_H
#define TK_RECEIVER_DETECT_ACQUIRE_H

#include "receiver/demodulate/workspace.h"

/* Looks at the stretch around `time`. Leaves `model->code` NULL if there is no data there, or only a tone.
 * False if out of memory. */
bool tk_acquire(tk_workshop *workshop, const tk_stretch *stretch, double time, tk_line_model *model);

#endif

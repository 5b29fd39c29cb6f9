/* LLRs for the fast path, from the opening of the eye.
 *
 * A symbol's swing is the rise of the equalised signal across its last edge. What the swing should be is
 * tracked, for each pattern of neighbours apart; how far it misses that is the noise. */
#ifndef TK_RECEIVER_SLICE_EYE_H
#define TK_RECEIVER_SLICE_EYE_H

#include "receiver/slice/edge_walk.h"

/* Writes a symbol for each step. Where the margin is thin, its LLR is 0. False if the steps hold a click. */
bool tk_eye_rate(const tk_span *signal, const tk_line_code *code, const tk_step *steps, size_t count,
                 tk_symbol *out);

/* The mean swing of some steps. */
float tk_eye_swing(const tk_span *signal, const tk_step *steps, size_t count);

#endif

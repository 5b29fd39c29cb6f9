/* A hard limiter. A weaker square wave, such as the neighbouring track's, cannot move the zero crossings of
 * one whose edges are still steep, so limiting removes it altogether. Any filter ahead would spoil that. */
#ifndef TK_RECEIVER_CONDITION_LIMITER_H
#define TK_RECEIVER_CONDITION_LIMITER_H

#include "dsp/span.h"

/* `samples` has the span's count. */
void tk_limit(const tk_span *span, float *samples);

#endif

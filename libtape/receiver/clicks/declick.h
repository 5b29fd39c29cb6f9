/* Click blanking: a peak that stands far above those of the blocks around it is replaced by the baseline.
 *
 * In: a span of the recording. Out: a copy of its samples without the tall clicks. */
#ifndef TK_RECEIVER_CLICKS_DECLICK_H
#define TK_RECEIVER_CLICKS_DECLICK_H

#include "dsp/span.h"

/* Whether the signal at a time disagrees with the decided path. Data can peak like a click, as a lone
 * long pulse does on a dull tape, and must stay. */
typedef bool tk_click_test(const void *context, double time);

/* Writes all samples to `out`, with each click silenced. Returns the number of clicks. */
size_t tk_declick(const tk_span *span, tk_click_test *is_click, const void *context, float *out);

#endif

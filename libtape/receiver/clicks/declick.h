/* Finds clicks, and takes them out of a copy of the samples. */
#ifndef TK_RECEIVER_CLICKS_DECLICK_H
#define TK_RECEIVER_CLICKS_DECLICK_H

#include "dsp/span.h"

/* Whether the signal at a time is at odds with what was read from it. Data can peak like a click, as a lone
 * long pulse does on a dull tape, and must stay. */
typedef bool tk_click_witness(const void *context, double time);

/* Writes all samples to `out`, with each click silenced. Returns the number of clicks. */
size_t tk_declick(const tk_stretch *stretch, tk_click_witness *witness, const void *context, float *out);

#endif

/* Spares the receiver a second channel that carries the first one's signal. */
#ifndef TK_RECEIVER_STEREO_H
#define TK_RECEIVER_STEREO_H

#include "dsp/span.h"

/* True if the channels are identical, or if the first was read with certainty and the other is coherent with
 * it throughout. */
bool tk_channel_adds_nothing(const tk_span *other, const tk_span *first, bool first_is_sure);

#endif

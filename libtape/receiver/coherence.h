/* Compares a window of two channels, on short excerpts so that it costs next to nothing. */
#ifndef TK_RECEIVER_COHERENCE_H
#define TK_RECEIVER_COHERENCE_H

#include "dsp/span.h"
#include "receiver/model/symbol_list.h"

/* Whether `other` has the signal of `first`, whose `symbols` these are, and nothing where that has none. */
bool tk_channels_cohere(const tk_span *other, const tk_span *first, const tk_symbols *symbols);

/* Samples by which `other` is late. `known` stands unless another delay is clearly better. */
ptrdiff_t tk_channel_delay(const tk_span *other, const tk_span *first, ptrdiff_t known);

#endif

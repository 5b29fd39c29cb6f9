/* Spares the receiver a second channel that carries the first one's signal. */
#ifndef TK_RECEIVER_STEREO_H
#define TK_RECEIVER_STEREO_H

#include "receiver/model/probe.h"
#include "receiver/window_reader.h"

/* What is known of the first channel's window. */
typedef struct tk_first_channel {
    tk_span span;
    const tk_reception *reception;
    const tk_probes *probes;
} tk_first_channel;

/* Where the channels are coherent, `reception` becomes that of the first, and only its doubtful moments are
 * searched in `span`. `*follows` tells whether that was enough. False if out of memory. */
bool tk_stereo_follow(tk_window_reader *reader, const tk_span *span, const tk_first_channel *first,
                      tk_reception *reception, bool *follows);

/* Starts as zeros. */
typedef struct tk_alignment {
    bool followed;   /* in the window before */
    ptrdiff_t delay; /* samples */
} tk_alignment;

/* A channel that has followed the first keeps that one's time from then on, or its own symbols would not
 * continue those that it took over. For each window in order, this shifts its own symbols, and returns by how
 * many seconds. */
double tk_stereo_align(tk_alignment *alignment, const tk_span *span, const tk_span *first, bool follows,
                       tk_reception *reception);

#endif

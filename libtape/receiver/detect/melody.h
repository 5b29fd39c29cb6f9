/* Tells a melody from data by how long its tones last.
 *
 * The arpeggio of a sound chip has an even envelope and jumps between tones as data does, and its notes may
 * happen to fit a line code. But a note lasts for a video frame at least, and the slowest bit for 3.3 ms. */
#ifndef TK_RECEIVER_DETECT_MELODY_H
#define TK_RECEIVER_DETECT_MELODY_H

#include "dsp/span.h"

/* Whether `part`, which has this power, is one voice that changes its tone, and holds each. */
bool tk_is_melody(const tk_span *part, float power);

#endif

/* What lies between the runs of the fast path: pauses, steady tones, or pulses that nothing explains. */
#ifndef TK_RECEIVER_SLICE_PAUSE_H
#define TK_RECEIVER_SLICE_PAUSE_H

#include "receiver/slice/slicer.h"

/* Whether a signal with this unit, in samples, and level pauses or leaves the window soon after an edge, or
 * with a `direction` of -1 soon before it. */
bool tk_signal_pauses(const tk_crossings *edges, ptrdiff_t edge, ptrdiff_t direction, float unit,
                      float level);

/* Times are seconds. */
typedef struct tk_interlude {
    bool explained;    /* all that is strong in it is a tone, or the settling at the start of a signal */
    double begin;      /* of all that is strong; INFINITY if nothing is */
    double end;        /* likewise, or -INFINITY */
    double tone_begin; /* of a tone that lasts to the window's end, or NAN */
} tk_interlude;

tk_interlude tk_interlude_between(const tk_crossings *edges, ptrdiff_t edge, ptrdiff_t limit, float level);

#endif

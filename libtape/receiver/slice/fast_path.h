/* The receiver for clean signals: interpolated edges and a tracking clock. It gives up at the first fault, so
 * all that it reads is sure. */
#ifndef TK_RECEIVER_SLICE_FAST_PATH_H
#define TK_RECEIVER_SLICE_FAST_PATH_H

#include "receiver/model/reception.h"
#include "receiver/slice/slicer.h"

typedef enum tk_clean_result {
    TK_CLEAN_READ,
    TK_CLEAN_TOO_WORN,
    TK_CLEAN_OUT_OF_MEMORY
} tk_clean_result;

/* `edges` is a buffer to work in. `handover` may be NULL. */
tk_clean_result tk_read_clean(tk_edges *edges, const tk_stretch *stretch, const tk_clue *handover,
                              tk_reading *reading);

#endif

/* The fast path, for undistorted signals: zero crossings, sliced into symbols with a tracking clock. It
 * declines the whole window at the first invalid interval, click, fade or unexplained sound, so all that
 * it accepts is sure.
 *
 * In: a window of one channel. Out: its reception, with LLRs of TK_LLR_MAX except at the ends of a run. */
#ifndef TK_RECEIVER_SLICE_FAST_PATH_H
#define TK_RECEIVER_SLICE_FAST_PATH_H

#include "receiver/model/reception.h"
#include "receiver/slice/slicer.h"

typedef enum tk_fast_result {
    TK_FAST_ACCEPTED,
    TK_FAST_DECLINED,
    TK_FAST_OUT_OF_MEMORY
} tk_fast_result;

/* `edges` is a buffer to work in. `handover` may be NULL. */
tk_fast_result tk_fast_path_receive(tk_crossings *edges, const tk_span *span, const tk_hint *handover,
                                    tk_reception *reception);

#endif

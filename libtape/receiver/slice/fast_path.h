/* The fast path, for ordinary cassettes: a blind equaliser, zero crossings that a tracking clock slices into
 * symbols, and LLRs from the opening of the eye. Where the margin is thin for a moment, it marks the span for
 * the Viterbi search. It declines a window with more trouble than that.
 *
 * In: a window of one channel. Out: its reception, the thin spans and the quiet ones. */
#ifndef TK_RECEIVER_SLICE_FAST_PATH_H
#define TK_RECEIVER_SLICE_FAST_PATH_H

#include "receiver/model/reception.h"
#include "receiver/model/thin_spans.h"
#include "receiver/slice/blind_equaliser.h"
#include "receiver/slice/lock.h"

#define TK_MOST_QUIET_SPANS 4

/* For one thread; starts as zeros. */
typedef struct tk_fast_path {
    bool accepted; /* otherwise the reception and the spans mean nothing */
    tk_thin_spans thin;
    tk_span quiet[TK_MOST_QUIET_SPANS]; /* pauses, in which a far fainter signal could lie */
    size_t quiet_count;
    tk_blind_equaliser equaliser;
    /* Private. */
    tk_crossings edges;
    tk_lock lock;
} tk_fast_path;

/* Reads the window as it is, which is enough for a tone or an undistorted signal, and accepts no thin span.
 * `handover` may be NULL. False if out of memory, as below. */
bool tk_fast_path_read_plain(tk_fast_path *path, const tk_span *window, const tk_hint *handover,
                             tk_reception *reception);

bool tk_fast_path_read_equalised(tk_fast_path *path, tk_fft *fft, const tk_block_spectra *window,
                                 const tk_hint *handover, tk_reception *reception);
void tk_fast_path_clear(tk_fast_path *path);

#endif

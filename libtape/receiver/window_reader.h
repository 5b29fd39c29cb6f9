/* Reads one window of one channel, as cheaply as it allows. Silence needs nothing. An ordinary signal goes
 * through the fast path, and only its thin spans through the Viterbi search. What is left goes through the
 * adaptive path, unless it is hiss, music or speech. */
#ifndef TK_RECEIVER_WINDOW_READER_H
#define TK_RECEIVER_WINDOW_READER_H

#include "receiver/patch.h"
#include "receiver/slice/fast_path.h"

/* For one thread; starts as zeros. */
typedef struct tk_window_reader {
    tk_block_spectra spectra;
    tk_fast_path fast_path;
    tk_workspace workspace;
    tk_patch patch;
    tk_floats cleaned;
    tk_reception other;
} tk_window_reader;

/* `handover` may be NULL. False if out of memory. */
bool tk_window_reader_read(tk_window_reader *reader, const tk_span *span, const tk_hint *handover,
                           tk_reception *reception);

/* For a window that was dismissed as no data, where data is expected all the same. */
bool tk_window_reader_search(tk_window_reader *reader, const tk_span *span, tk_reception *reception);

/* Fills `spectra` for the window that is being read, unless it has them. False if out of memory. */
bool tk_window_reader_take_spectra(tk_window_reader *reader, const tk_span *span);

void tk_window_reader_clear(tk_window_reader *reader);

#endif

/* Makes one stream of symbols of a channel's windows, which come in order. What a window's neighbours reveal
 * may have it read again.
 *
 * In: each window with its reception. Out: the splicer's `ready` symbols. */
#ifndef TK_RECEIVER_STREAM_H
#define TK_RECEIVER_STREAM_H

#include "receiver/splicer.h"
#include "receiver/window_reader.h"

/* Starts as zeros. */
typedef struct tk_stream {
    tk_splicer splicer;
    double delay; /* seconds to take off the times of whatever is read here */
    /* Private. */
    double hop;
    tk_floats dismissed_samples;
    tk_span dismissed; /* a window that waits for the next, in case that has data */
    tk_reception second_reception;
} tk_stream;

/* The next window begins `hop` seconds after this one. False if out of memory. */
bool tk_stream_add(tk_stream *stream, tk_window_reader *reader, const tk_span *span, double hop,
                   tk_reception *reception);

void tk_stream_clear(tk_stream *stream);

#endif

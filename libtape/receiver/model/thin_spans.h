/* The moments at which a reading of a window is not sure, and which a search of their own may settle. */
#ifndef TK_RECEIVER_MODEL_THIN_SPANS_H
#define TK_RECEIVER_MODEL_THIN_SPANS_H

#include "receiver/model/signal_model.h"

/* With more thin spans, searching the whole window costs no more. */
#define TK_MOST_THIN_SPANS 8

/* A longer thin span is better searched with the whole window, which trains the equaliser further. */
#define TK_LONGEST_THIN_SECONDS 0.3

/* Searched on each side of a thin span, to train the equaliser and the clock and to splice the symbols. */
#define TK_THIN_MARGIN_UNITS 300

/* Times are seconds. */
typedef struct tk_thin_span {
    double begin;
    double end;
    const tk_line_code *code; /* of the signal beside it */
    double unit;
} tk_thin_span;

typedef struct tk_thin_spans {
    tk_thin_span at[TK_MOST_THIN_SPANS];
    size_t count;
} tk_thin_spans;

/* Adds a span that is later than all others, or joins it to the last if their margins would meet. False if
 * that makes them too many or too long. */
bool tk_thin_spans_add(tk_thin_spans *spans, tk_thin_span span);

#endif

#include "receiver/model/thin_spans.h"

#include <math.h>

bool tk_thin_spans_add(tk_thin_spans *spans, tk_thin_span span)
{
    if (spans->count == 0 ||
        span.begin - spans->at[spans->count - 1].end > 2 * TK_THIN_MARGIN_UNITS * span.unit) {
        if (spans->count == TK_MOST_THIN_SPANS) {
            return false;
        }
        spans->at[spans->count++] = span;
    }
    tk_thin_span *last = &spans->at[spans->count - 1];
    last->end = fmax(span.end, last->end);
    return last->end - last->begin <= TK_LONGEST_THIN_SECONDS;
}

#include "dsp/span.h"

#include <math.h>

tk_span tk_span_between(const tk_span *span, double begin, double end)
{
    const double count = (double)span->count;
    const size_t first = (size_t)fmin(fmax((begin - span->time) * span->rate, 0), count);
    const size_t last = (size_t)fmin(fmax((end - span->time) * span->rate, (double)first), count);
    return (tk_span){span->samples + first, last - first, span->rate,
                     span->time + (double)first / span->rate};
}

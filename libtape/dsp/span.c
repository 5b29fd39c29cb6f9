#include "dsp/span.h"

#include <math.h>

tk_stretch tk_stretch_between(const tk_stretch *stretch, double begin, double end)
{
    const double count = (double)stretch->count;
    const size_t first = (size_t)fmin(fmax((begin - stretch->time) * stretch->rate, 0), count);
    const size_t last = (size_t)fmin(fmax((end - stretch->time) * stretch->rate, (double)first), count);
    return (tk_stretch){stretch->samples + first, last - first, stretch->rate,
                        stretch->time + (double)first / stretch->rate};
}

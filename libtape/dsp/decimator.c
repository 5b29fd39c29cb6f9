#include "dsp/decimator.h"

#include "core/base.h"
#include "dsp/vector.h"
#include "platform/libc.h"

#include <math.h>
#include <string.h>

/* Above any scale that audio is kept in, and low enough that no power overflows. */
#define LOUDEST 1e10F

void tk_decimator_start(tk_decimator *decimator, size_t wanted_factor)
{
    const size_t factor = tk_min_size(tk_max_size(wanted_factor, 1), TK_MOST_DECIMATION);
    const size_t half = TK_TAPS_PER_DECIMATION * factor / 2;
    memset(decimator, 0, sizeof *decimator);
    decimator->factor = factor;
    decimator->tap_count = 2 * half;
    decimator->waiting_count = half;
    for (size_t i = 0; i < decimator->tap_count; i++) {
        const double away = (double)i - (double)half;
        const double angle = M_PI * away / (double)factor;
        const double hann = (1 + cos(M_PI * away / (double)half)) / 2;
        decimator->taps[i] = (float)((i == half ? 1 : sin(angle) / angle) * hann / (double)factor);
    }
}

/* Not-a-number fails the comparison too. */
static inline float sane(float sample)
{
    return fabsf(sample) <= LOUDEST ? sample : 0;
}

TK_HOT static void pick(const float *restrict samples, size_t stride, size_t frames, float *restrict out)
{
    if (stride == 1) {
        for (size_t i = 0; i < frames; i++) {
            out[i] = sane(samples[i]);
        }
    } else {
        for (size_t i = 0; i < frames; i++) {
            out[i] = sane(samples[i * stride]);
        }
    }
}

size_t tk_decimator_run(tk_decimator *decimator, const float *samples, size_t stride, size_t frames,
                        float *out)
{
    if (decimator->factor == 1) {
        pick(samples, stride, frames, out);
        return frames;
    }
    pick(samples, stride, frames, decimator->waiting + decimator->waiting_count);
    decimator->waiting_count += frames;
    size_t count = 0;
    size_t first = 0;
    for (; first + decimator->tap_count <= decimator->waiting_count; first += decimator->factor) {
        out[count++] = tk_dot(decimator->waiting + first, decimator->taps, decimator->tap_count);
    }
    decimator->waiting_count -= first;
    memmove(decimator->waiting, decimator->waiting + first,
            decimator->waiting_count * sizeof *decimator->waiting);
    return count;
}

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
    decimator->waiting_count = half;
    for (size_t i = 0; i < 2 * half; i++) {
        const double away = (double)i - (double)half;
        const double angle = M_PI * away / (double)factor;
        const double hann = (1 + cos(M_PI * away / (double)half)) / 2;
        decimator->taps[i % factor][i / factor] =
            (float)((i == half ? 1 : sin(angle) / angle) * hann / (double)factor);
    }
}

/* Not-a-number fails the comparison too. */
static inline float sane(float sample)
{
    return fabsf(sample) <= LOUDEST ? sample : 0;
}

static inline void pick_every(const float *restrict samples, size_t stride, size_t count, float *restrict out)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = sane(samples[i * stride]);
    }
}

/* Every second sample, made sane, a vector at a time, which not every compiler finds by itself. Without their
 * signs, floats are in the order of their bits. Returns how many. */
static inline size_t pick_from_pairs(const float *restrict samples, size_t count, float *restrict out)
{
    typedef int32_t bits __attribute__((vector_size(sizeof(tk_vector))));
    const bits loudest = (bits)((tk_vector){0} + LOUDEST);
    size_t i = 0;
    for (; i + TK_LANES < count; i += TK_LANES) { /* the last pair may be cut short */
        const tk_vector *pairs = &TK_VECTOR_AT(samples + 2 * i);
        const bits picked = (bits)__builtin_shufflevector(pairs[0], pairs[1], 0, 2, 4, 6, 8, 10, 12, 14);
        TK_VECTOR_AT(out + i) = (tk_vector)(picked & ~((loudest - (picked & INT32_MAX)) >> 31));
    }
    return i;
}

/* A stride must be a constant for the loop to be vectorised. */
TK_HOT static void pick(const float *restrict samples, size_t stride, size_t count, float *restrict out)
{
    if (stride == 1) {
        pick_every(samples, 1, count, out);
        return;
    }
    const size_t done = stride == 2 ? pick_from_pairs(samples, count, out) : 0;
    pick_every(samples + done * stride, stride, count - done, out + done);
}

/* One branch of the polyphase filter. */
TK_HOT static void add_branch(const float *restrict samples, const float *restrict taps, size_t count,
                              float *restrict out)
{
    for (size_t i = 0; i < count; i++) {
        float sum = out[i];
        for (size_t k = 0; k < TK_TAPS_PER_DECIMATION; k++) {
            sum += taps[k] * samples[i + k];
        }
        out[i] = sum;
    }
}

size_t tk_decimator_run(tk_decimator *decimator, const float *samples, size_t stride, size_t frames,
                        float *out)
{
    const size_t factor = decimator->factor;
    if (factor == 1) {
        pick(samples, stride, frames, out);
        return frames;
    }
    pick(samples, stride, frames, decimator->waiting + decimator->waiting_count);
    decimator->waiting_count += frames;
    const size_t rows = decimator->waiting_count / factor;
    if (rows < TK_TAPS_PER_DECIMATION) {
        return 0;
    }
    const size_t count = rows - (TK_TAPS_PER_DECIMATION - 1);
    memset(out, 0, count * sizeof *out);
    for (size_t phase = 0; phase < factor; phase++) {
        float branch[TK_COUNT_OF(decimator->waiting) / 2];
        pick(decimator->waiting + phase, factor, rows, branch);
        add_branch(branch, decimator->taps[phase], count, out);
    }
    decimator->waiting_count -= count * factor;
    memmove(decimator->waiting, decimator->waiting + count * factor,
            decimator->waiting_count * sizeof *decimator->waiting);
    return count;
}

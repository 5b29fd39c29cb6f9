#include "receiver/clicks/declick.h"

#include "core/base.h"
#include "dsp/vector.h"
#include "receiver/clicks/tuning.h"

#include <math.h>
#include <string.h>

#define KEPT_BLOCKS (2 * NEIGHBOUR_BLOCKS + 1)

/* A straight line takes hum and offset out. */
typedef struct block {
    float first;
    float slope;
    float peak;
} block;

static float baseline(block own, ptrdiff_t index)
{
    return own.first + own.slope * (float)index;
}

static block measure(const float *samples, size_t count)
{
    const size_t half = count / 2;
    const float early = tk_sum(samples, half) / (float)half;
    const float late = tk_sum(samples + half, half) / (float)half;
    block result = {.first = early - (late - early) / 2, .slope = (late - early) / (float)half};
    float peak = 0;
#pragma omp simd reduction(max : peak)
    for (int32_t i = 0; i < (int32_t)count; i++) {
        peak = tk_max(fabsf(samples[i] - (result.first + result.slope * (float)i)), peak);
    }
    result.peak = peak;
    return result;
}

static float typical_peak(const block blocks[KEPT_BLOCKS], size_t own)
{
    float highest = 0;
    float second = 0;
    for (size_t i = 0; i < KEPT_BLOCKS; i++) {
        const float peak = i == own ? 0 : blocks[i].peak;
        second = tk_max(tk_min(peak, highest), second);
        highest = tk_max(peak, highest);
    }
    return second;
}

/* The sample within `reach` of `from`, going `way`, after which the signal falls back most steeply. */
static ptrdiff_t flank(const float *samples, ptrdiff_t from, ptrdiff_t way, ptrdiff_t reach, float sign)
{
    ptrdiff_t steepest = from;
    for (ptrdiff_t i = from; i != from + way * reach; i += way) {
        const bool steeper =
            sign * (samples[i] - samples[i + way]) > sign * (samples[steepest] - samples[steepest + way]);
        steepest = steeper ? i : steepest;
    }
    return steepest;
}

/* Silences the click that begins to peak at `peak` in a block of `size` samples. Returns its last sample. */
static ptrdiff_t silence(const float *samples, float *out, block own, ptrdiff_t peak, ptrdiff_t size,
                         float limit, ptrdiff_t reach)
{
    const float sign = copysignf(1, samples[peak] - baseline(own, peak));
    ptrdiff_t last = peak;
    while (last < peak + size && sign * (samples[last + 1] - baseline(own, last + 1)) > limit) {
        last++;
    }
    last = flank(samples, last, 1, reach, sign);
    const ptrdiff_t first = flank(samples, peak, -1, reach, sign);
    /* The click has pulled the block's line towards itself. */
    const float pull = (tk_sum(samples + first, (size_t)(last - first + 1)) -
                        baseline(own, peak) * (float)(last - first + 1)) *
                       2 / (float)size;
    for (ptrdiff_t i = first; i <= last; i++) {
        out[i] = baseline(own, i) - pull;
    }
    return last;
}

size_t tk_declick(const tk_span *span, tk_click_test *is_click, const void *context, float *out)
{
    const float *samples = span->samples;
    const size_t size = (size_t)(PEAK_BLOCK_SECONDS * span->rate);
    const ptrdiff_t reach = (ptrdiff_t)ceil(HIDDEN_CLICK_SECONDS * span->rate);
    memcpy(out, samples, span->count * sizeof *out);
    block blocks[KEPT_BLOCKS] = {{0}};
    size_t clicks = 0;
    for (size_t newest = 0; (newest + 1) * size <= span->count; newest++) {
        blocks[newest % KEPT_BLOCKS] = measure(samples + newest * size, size);
        if (newest + 1 < KEPT_BLOCKS) {
            continue;
        }
        const size_t index = newest - NEIGHBOUR_BLOCKS;
        const block own = blocks[index % KEPT_BLOCKS];
        const float limit = CLICK_PEAK_RATIO * typical_peak(blocks, index % KEPT_BLOCKS);
        const ptrdiff_t first = (ptrdiff_t)(index * size);
        for (ptrdiff_t i = 0; own.peak > limit && i < (ptrdiff_t)size; i++) {
            const float excess = samples[first + i] - baseline(own, i);
            if (fabsf(excess) > limit && is_click(context, span->time + (double)(first + i) / span->rate)) {
                i = silence(samples + first, out + first, own, i, (ptrdiff_t)size, limit, reach);
                clicks++;
            }
        }
    }
    return clicks;
}

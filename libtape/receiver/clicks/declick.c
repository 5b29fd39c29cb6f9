#include "receiver/clicks/declick.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>
#include <string.h>

/* Seconds per block: long enough for a peak of the slowest data, short enough that hum is a slope. */
#define BLOCK_TIME 0.0015

/* A click exceeds by this ratio the peaks of the blocks around it, all but the highest. Weaker ones cannot
 * turn a cell over, and do less harm than a hole would. */
#define CLICK_RATIO 2.0F
#define NEIGHBOURS ((size_t)4)
#define KEPT_BLOCKS (2 * NEIGHBOURS + 1)

/* Seconds that a click may reach beyond its peak, hidden by signal of the other sign. */
#define HIDDEN_TIME 0.1e-3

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

static float usual_peak(const block blocks[KEPT_BLOCKS], size_t own)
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

size_t tk_declick(const tk_stretch *stretch, tk_click_witness *witness, const void *context, float *out)
{
    const float *samples = stretch->samples;
    const size_t size = (size_t)(BLOCK_TIME * stretch->rate);
    const ptrdiff_t reach = (ptrdiff_t)ceil(HIDDEN_TIME * stretch->rate);
    memcpy(out, samples, stretch->count * sizeof *out);
    block blocks[KEPT_BLOCKS] = {{0}};
    size_t clicks = 0;
    for (size_t newest = 0; (newest + 1) * size <= stretch->count; newest++) {
        blocks[newest % KEPT_BLOCKS] = measure(samples + newest * size, size);
        if (newest + 1 < KEPT_BLOCKS) {
            continue;
        }
        const size_t index = newest - NEIGHBOURS;
        const block own = blocks[index % KEPT_BLOCKS];
        const float limit = CLICK_RATIO * usual_peak(blocks, index % KEPT_BLOCKS);
        const ptrdiff_t first = (ptrdiff_t)(index * size);
        for (ptrdiff_t i = 0; own.peak > limit && i < (ptrdiff_t)size; i++) {
            const float excess = samples[first + i] - baseline(own, i);
            if (fabsf(excess) > limit &&
                witness(context, stretch->time + (double)(first + i) / stretch->rate)) {
                i = silence(samples + first, out + first, own, i, (ptrdiff_t)size, limit, reach);
                clicks++;
            }
        }
    }
    return clicks;
}

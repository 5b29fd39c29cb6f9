#include "receiver/slice/slicer.h"

#include "core/base.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#define WORD_BITS ((size_t)64)

/* Bit i tells whether sample i is above the level. */
static uint64_t above(const float *samples, size_t count, float level)
{
    uint64_t bits = 0;
    size_t i = 0;
#if defined(__SSE2__)
    const __m128 levels = _mm_set1_ps(level);
    for (; i + 16 <= count; i += 16) {
        __m128i parts[4];
        for (size_t k = 0; k < 4; k++) {
            parts[k] = _mm_castps_si128(_mm_cmpgt_ps(_mm_loadu_ps(samples + i + 4 * k), levels));
        }
        const __m128i bytes =
            _mm_packs_epi16(_mm_packs_epi32(parts[0], parts[1]), _mm_packs_epi32(parts[2], parts[3]));
        bits |= (uint64_t)_mm_movemask_epi8(bytes) << i;
    }
#endif
    for (; i < count; i++) {
        bits |= (uint64_t)(samples[i] > level) << i;
    }
    return bits;
}

bool tk_find_crossings(const tk_span *span, tk_crossings *edges)
{
    const float *samples = span->samples;
    if (!tk_floats_fit(&edges->positions, span->count)) {
        return false;
    }
    const float mean = tk_sum(samples, span->count) / (float)span->count;
    float *positions = edges->positions.at;
    size_t count = 0;
    uint64_t before = samples[0] > mean;
    edges->mean = mean;
    edges->first_rising = before == 0;
    for (size_t first = 0; first < span->count; first += WORD_BITS) {
        const size_t size = tk_min_size(WORD_BITS, span->count - first);
        const uint64_t bits = above(samples + first, size, mean);
        uint64_t changes = (bits ^ (bits << 1 | before)) & UINT64_MAX >> (WORD_BITS - size);
        before = bits >> (WORD_BITS - 1);
        for (; changes != 0; changes &= changes - 1) {
            const int32_t at = (int32_t)first + __builtin_ctzll(changes);
            positions[count++] = (float)at - (samples[at] - mean) / (samples[at] - samples[at - 1]);
        }
    }
    edges->count = count;
    return true;
}

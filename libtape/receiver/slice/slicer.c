#include "receiver/slice/slicer.h"

#include "core/base.h"
#include "receiver/slice/tuning.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define WORD_BITS ((size_t)64)

/* Bit i tells whether sample i is positive. */
static uint64_t signs_of(const float *samples, size_t count)
{
    uint64_t bits = 0;
    size_t i = 0;
#if defined(__SSE2__)
    for (; i + 16 <= count; i += 16) {
        __m128i parts[4];
        for (size_t k = 0; k < 4; k++) {
            parts[k] = _mm_castps_si128(_mm_cmpgt_ps(_mm_loadu_ps(samples + i + 4 * k), _mm_setzero_ps()));
        }
        const __m128i bytes =
            _mm_packs_epi16(_mm_packs_epi32(parts[0], parts[1]), _mm_packs_epi32(parts[2], parts[3]));
        bits |= (uint64_t)_mm_movemask_epi8(bytes) << i;
    }
#elif defined(__aarch64__)
    for (; i + 16 <= count; i += 16) {
        uint32x4_t weights = {1, 2, 4, 8};
        uint32x4_t sum = vdupq_n_u32(0);
        for (size_t k = 0; k < 4; k++) {
            sum |= vcgtzq_f32(vld1q_f32(samples + i + 4 * k)) & weights;
            weights <<= 4;
        }
        bits |= (uint64_t)vaddvq_u32(sum) << i;
    }
#endif
    for (; i < count; i++) {
        bits |= (uint64_t)(samples[i] > 0) << i;
    }
    return bits;
}

bool tk_find_crossings(const tk_span *signal, tk_crossings *edges)
{
    const float *samples = signal->samples;
    if (!tk_floats_fit(&edges->positions, signal->count)) {
        return false;
    }
    float *positions = edges->positions.at;
    size_t count = 0;
    uint64_t before = samples[0] > 0;
    edges->signal = *signal;
    edges->first_rising = before == 0;
    for (size_t first = 0; first < signal->count; first += WORD_BITS) {
        const size_t size = tk_min_size(WORD_BITS, signal->count - first);
        const uint64_t bits = signs_of(samples + first, size);
        uint64_t changes = (bits ^ (bits << 1 | before)) & UINT64_MAX >> (WORD_BITS - size);
        before = bits >> (WORD_BITS - 1);
        for (; changes != 0; changes &= changes - 1) {
            const int32_t at = (int32_t)first + __builtin_ctzll(changes);
            positions[count++] = (float)at - samples[at] / (samples[at] - samples[at - 1]);
        }
    }
    edges->count = count;
    return true;
}

ptrdiff_t tk_end_of_tone(const tk_crossings *edges, ptrdiff_t edge, ptrdiff_t limit)
{
    float usual = tk_interval(edges, edge);
    for (edge++; edge < limit; edge++) {
        const float length = tk_interval(edges, edge);
        if (length > STEADY_RATIO * usual || length * STEADY_RATIO < usual) {
            break;
        }
        usual += TONE_TRACKING_GAIN * (length - usual);
    }
    return edge;
}

#include "receiver/condition/limiter.h"

#include "dsp/vector.h"
#include "receiver/condition/tuning.h"

void tk_limit(const tk_span *span, float *samples)
{
    const float mean = tk_sum(span->samples, span->count) / (float)span->count;
    for (size_t i = 0; i < span->count; i++) {
        samples[i] = span->samples[i] - mean;
    }
    float loudest = 0;
    for (size_t first = 0; first + LIMITER_BLOCK_SAMPLES <= span->count; first += LIMITER_BLOCK_SAMPLES) {
        loudest = tk_max(tk_dot(samples + first, samples + first, LIMITER_BLOCK_SAMPLES), loudest);
    }
    const float limit = LIMIT_SHARE * sqrtf(loudest / LIMITER_BLOCK_SAMPLES);
    for (size_t i = 0; i < span->count; i++) {
        samples[i] = tk_clamp(samples[i], -limit, limit);
    }
}

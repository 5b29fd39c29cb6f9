#include "receiver/stereo.h"

#include "dsp/vector.h"
#include "receiver/tuning.h"

#include <string.h>

static float power_of(const float *samples)
{
    const float sum = tk_sum(samples, STEREO_PROBE_SAMPLES);
    return tk_dot(samples, samples, STEREO_PROBE_SAMPLES) - sum * sum / STEREO_PROBE_SAMPLES;
}

/* At any small delay, and in either polarity. */
static bool is_coherent(const float *other, const float *first)
{
    const float offset =
        tk_sum(other, STEREO_PROBE_SAMPLES) * tk_sum(first, STEREO_PROBE_SAMPLES) / STEREO_PROBE_SAMPLES;
    const float least =
        sqrtf(STEREO_COHERENCE * tk_max(power_of(other), 0)) * sqrtf(tk_max(power_of(first), TK_TINY));
    for (size_t lag = 0; lag <= STEREO_LAGS; lag++) {
        if (fabsf(tk_dot(other, first + lag, STEREO_PROBE_SAMPLES) - offset) > least ||
            fabsf(tk_dot(other, first - lag, STEREO_PROBE_SAMPLES) - offset) > least) {
            return true;
        }
    }
    return false;
}

bool tk_channel_adds_nothing(const tk_span *other, const tk_span *first, bool first_is_sure)
{
    if (memcmp((const void *)other->samples, first->samples, first->count * sizeof(float)) == 0) {
        return true;
    }
    const size_t spacing = (size_t)(STEREO_PROBE_SPACING_SECONDS * first->rate);
    float loudest_shared = 0;
    float loudest_own = 0;
    for (size_t at = STEREO_LAGS; first_is_sure && at + STEREO_PROBE_SAMPLES + STEREO_LAGS <= first->count;
         at += spacing) {
        float *loudest =
            is_coherent(other->samples + at, first->samples + at) ? &loudest_shared : &loudest_own;
        *loudest = tk_max(power_of(other->samples + at), *loudest);
    }
    return loudest_own < STEREO_PAUSE_POWER_SHARE * loudest_shared;
}

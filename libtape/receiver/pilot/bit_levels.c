#include "receiver/pilot/bit_levels.h"

#include "core/symbol.h"
#include "receiver/pilot/tuning.h"

#include <math.h>

bool tk_bit_levels_prepare(tk_bit_levels *levels, size_t count)
{
    levels->count = count;
    return tk_floats_fit(&levels->levels[0], count) && tk_floats_fit(&levels->levels[1], count) &&
           tk_floats_fit(&levels->work, count) &&
           tk_floats_fit(&levels->scratch, count + 2 * CLASS_RADIUS_TICKS);
}

void tk_bit_levels_clear(tk_bit_levels *levels)
{
    tk_floats_clear(&levels->levels[0]);
    tk_floats_clear(&levels->levels[1]);
    tk_floats_clear(&levels->work);
    tk_floats_clear(&levels->scratch);
}

/* Each bit is left out of its own level, or it would confirm itself. Returns the typical level. */
static float follow_level(tk_bit_levels *levels, const float *values, const float *weight, const float *llr,
                          bool bit)
{
    const size_t count = levels->count;
    float *level = levels->levels[bit].at;
    float *share = levels->work.at;
    for (size_t i = 0; i < count; i++) {
        share[i] = (float)((llr[i] > 0) == bit);
        level[i] = share[i] * values[i];
    }
    const float typical = tk_dot(level, weight, count) / (tk_dot(share, weight, count) + TK_TINY);
    tk_smooth(share, share, count, CLASS_RADIUS_TICKS, levels->scratch.at);
    tk_smooth(level, level, count, CLASS_RADIUS_TICKS, levels->scratch.at);
    for (size_t i = 0; i < count; i++) {
        const float own = (float)((llr[i] > 0) == bit) / (float)CLASS_RADIUS_TICKS;
        level[i] =
            (level[i] - own * values[i] + CLASS_PRIOR_SHARE * typical) / (share[i] - own + CLASS_PRIOR_SHARE);
    }
    return typical;
}

float tk_bit_levels_decide(tk_bit_levels *levels, const float *values, const float *weight, float *llr)
{
    const size_t count = levels->count;
    const float *zeros = levels->levels[0].at;
    const float *ones = levels->levels[1].at;
    float *noise = levels->work.at;
    float snr = 0;
    for (size_t pass = 0; pass < LEVEL_PASSES; pass++) {
        const float swing = follow_level(levels, values, weight, llr, true) -
                            follow_level(levels, values, weight, llr, false);
        for (size_t i = 0; i < count; i++) {
            const float off = tk_min(fabsf(values[i] - zeros[i]), fabsf(values[i] - ones[i]));
            noise[i] = off * off;
        }
        const float typical = tk_dot(noise, weight, count) / (tk_sum(weight, count) + TK_TINY) + TK_TINY;
        snr = swing * swing / (4 * typical);
        tk_smooth(noise, noise, count, NOISE_RADIUS_TICKS, levels->scratch.at);
        for (size_t i = 0; i < count; i++) {
            const float distance =
                tk_max(ones[i] - zeros[i], TK_TINY) * (values[i] - (ones[i] + zeros[i]) / 2);
            llr[i] = tk_clamp(distance / (NOISE_MARGIN * tk_max(noise[i], typical)), -TK_LLR_MAX, TK_LLR_MAX);
        }
    }
    return snr;
}

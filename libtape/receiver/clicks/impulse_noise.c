#include "receiver/clicks/impulse_noise.h"

#include "platform/libc.h"
#include "receiver/clicks/tuning.h"

#include <math.h>

tk_impulse_noise tk_impulse_noise_model(double sample_time, const double onsets[TK_CLICK_KINDS],
                                        double correlation)
{
    return (tk_impulse_noise){.onsets = {onsets[TK_CLICK_FAINT], onsets[TK_CLICK_TALL]},
                              .stay = fmax(exp(-sample_time / CLICK_SECONDS), LEAST_STAY_CHANCE),
                              .memory = exp(-sample_time / CLICK_MEMORY_SECONDS),
                              .correlation = correlation};
}

static double noise_density(double value, double deviation)
{
    const double spread = STUDENT_FREEDOM * deviation * deviation;
    double power = spread / (spread + value * value);
    for (int32_t exponent = 1; exponent < (STUDENT_FREEDOM + 1) / 2; exponent *= 2) {
        power *= power;
    }
    return STUDENT_PEAK_DENSITY / deviation * power;
}

static double click_density(double value, double scale)
{
    return scale / (M_PI * (scale * scale + value * value));
}

tk_likelihood tk_impulse_noise_likelihood(const tk_impulse_noise *impulse_noise, const float *samples,
                                          const float *deviations, size_t count)
{
    const double unforeseen = sqrt(1 - impulse_noise->correlation * impulse_noise->correlation);
    const double change_share = CLICK_CHANGE_SHARE * sqrt(1 - impulse_noise->memory * impulse_noise->memory);
    double quiet = 1;
    double between = 1;
    double within[TK_CLICK_KINDS];
    for (size_t kind = 0; kind < TK_CLICK_KINDS; kind++) {
        within[kind] = impulse_noise->onsets[kind] / (1 - impulse_noise->stay);
    }
    for (size_t i = 1; i < count; i++) {
        const double sample = samples[i];
        const double change = sample - impulse_noise->memory * samples[i - 1];
        const double ending = (within[TK_CLICK_FAINT] + within[TK_CLICK_TALL]) * (1 - impulse_noise->stay);
        for (size_t kind = 0; kind < TK_CLICK_KINDS; kind++) {
            const double size = click_sizes[kind];
            within[kind] = between * impulse_noise->onsets[kind] * click_density(sample, size) +
                           within[kind] * impulse_noise->stay *
                               click_density(change, change_share * size + deviations[i] / 2);
        }
        const double noise =
            noise_density(sample - impulse_noise->correlation * samples[i - 1], unforeseen * deviations[i]);
        between = between * noise + ending * noise_density(sample, deviations[i]);
        quiet *= noise;
    }
    return (tk_likelihood){quiet, between + within[TK_CLICK_FAINT] + within[TK_CLICK_TALL]};
}

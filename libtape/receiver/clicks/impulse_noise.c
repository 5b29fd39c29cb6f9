#include "receiver/clicks/impulse_noise.h"

#include "platform/libc.h"

#include <math.h>

/* Seconds in which a click loses its likeness to itself, and that it lasts on average with the
 * ringing of a cassette deck. The band limit makes it last two samples at least. */
#define MEMORY_TIME 100e-6
#define CLICK_TIME 250e-6
#define LEAST_STAY 0.5

/* The scales of Cauchy's distribution for a click's size, in rms signals, and the share of them for changes.
 */
static const double click_sizes[TK_CLICK_KINDS] = {0.4, 2.5};
#define CHANGE_SHARE 0.6

/* The noise follows Student's distribution with these degrees of freedom, which needs no exponential
 * function and forgives an inexact response. The second is its density at 0. */
#define FREEDOM 31.0
#define PEAK_DENSITY 0.396

tk_crackle tk_crackle_model(double sample_time, const double onsets[TK_CLICK_KINDS], double colour)
{
    return (tk_crackle){.onsets = {onsets[TK_CLICK_FAINT], onsets[TK_CLICK_TALL]},
                        .stay = fmax(exp(-sample_time / CLICK_TIME), LEAST_STAY),
                        .memory = exp(-sample_time / MEMORY_TIME),
                        .colour = colour};
}

static double noise_density(double value, double deviation)
{
    const double spread = FREEDOM * deviation * deviation;
    double power = spread / (spread + value * value);
    for (int32_t exponent = 1; exponent < (FREEDOM + 1) / 2; exponent *= 2) {
        power *= power;
    }
    return PEAK_DENSITY / deviation * power;
}

static double click_density(double value, double scale)
{
    return scale / (M_PI * (scale * scale + value * value));
}

tk_likelihood tk_crackle_weigh(const tk_crackle *crackle, const float *samples, const float *deviations,
                               size_t count)
{
    const double unforeseen = sqrt(1 - crackle->colour * crackle->colour);
    const double change_share = CHANGE_SHARE * sqrt(1 - crackle->memory * crackle->memory);
    double quiet = 1;
    double between = 1;
    double within[TK_CLICK_KINDS];
    for (size_t kind = 0; kind < TK_CLICK_KINDS; kind++) {
        within[kind] = crackle->onsets[kind] / (1 - crackle->stay);
    }
    for (size_t i = 1; i < count; i++) {
        const double sample = samples[i];
        const double change = sample - crackle->memory * samples[i - 1];
        const double ending = (within[TK_CLICK_FAINT] + within[TK_CLICK_TALL]) * (1 - crackle->stay);
        for (size_t kind = 0; kind < TK_CLICK_KINDS; kind++) {
            const double size = click_sizes[kind];
            within[kind] =
                between * crackle->onsets[kind] * click_density(sample, size) +
                within[kind] * crackle->stay * click_density(change, change_share * size + deviations[i] / 2);
        }
        const double noise =
            noise_density(sample - crackle->colour * samples[i - 1], unforeseen * deviations[i]);
        between = between * noise + ending * noise_density(sample, deviations[i]);
        quiet *= noise;
    }
    return (tk_likelihood){quiet, between + within[TK_CLICK_FAINT] + within[TK_CLICK_TALL]};
}

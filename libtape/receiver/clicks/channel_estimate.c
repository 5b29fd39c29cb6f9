#include "receiver/clicks/channel_estimate.h"

#include "core/base.h"
#include "receiver/clicks/tuning.h"
#include "receiver/demodulate/equaliser.h"
#include "receiver/demodulate/training.h"

#include <math.h>
#include <string.h>

static void fit_taps(tk_channel_estimate *channel, const tk_demodulator *demodulator, const float *weights)
{
    const size_t ticks = demodulator->clock.ticks;
    const size_t count = ticks * TK_TICK_SAMPLES;
    float *reference = channel->spare + TK_TAP_REACH;
    float weight = 0;
    for (size_t tick = 0; tick < ticks; tick++) {
        const float counts = weights[tick];
        const float gain = counts * demodulator->agc_gain.at[tick];
        for (size_t i = tick * TK_TICK_SAMPLES; i < (tick + 1) * TK_TICK_SAMPLES; i++) {
            reference[i] = counts * demodulator->reference.at[i];
            channel->expected[i] = gain * channel->residual[i];
        }
        weight += counts * counts * TK_TICK_SAMPLES;
    }
    memset(channel->spare, 0, TK_TAP_REACH * sizeof *reference);
    memset(reference + count, 0, 2 * (size_t)TK_TAP_REACH * sizeof *reference);
    tk_equaliser_fit(reference, channel->expected, count, weight, channel->taps);
    memcpy(reference, demodulator->reference.at, count * sizeof *reference);
    tk_correlate(channel->spare, channel->taps, TK_TAPS, channel->expected, count);
}

/* Takes the expected signal, at the level that it has, out of the residual. */
static void subtract_expected(const tk_channel_estimate *channel, size_t ticks, float *powers)
{
    float *levels = channel->levels;
    for (size_t tick = 0; tick < ticks; tick++) {
        levels[tick] = tk_tick_dot(channel->expected, channel->residual, tick);
        powers[tick] = tk_tick_dot(channel->expected, channel->expected, tick);
    }
    tk_smooth(levels, levels, ticks, LEVEL_RADIUS_TICKS, channel->spare);
    tk_smooth(powers, powers, ticks, LEVEL_RADIUS_TICKS, channel->spare);
    for (size_t tick = 0; tick < ticks; tick++) {
        levels[tick] /= powers[tick] + TK_TINY;
        for (size_t i = tick * TK_TICK_SAMPLES; i < (tick + 1) * TK_TICK_SAMPLES; i++) {
            channel->residual[i] -= levels[tick] * channel->expected[i];
        }
    }
}

/* Medians, so that clicks do not count. */
static void measure_noise(tk_channel_estimate *channel, const tk_demodulator *demodulator)
{
    const size_t ticks = demodulator->clock.ticks;
    float *sizes = channel->spare;
    float *changes = channel->spare + ticks;
    size_t count = 0;
    float power = 0;
    float level = 0;
    for (size_t tick = 1; tick < ticks; tick++) {
        if (tk_demodulator_fits_well(demodulator, tick)) {
            const float *sample = channel->residual + tick * TK_TICK_SAMPLES + tick % TK_TICK_SAMPLES;
            sizes[count] = fabsf(sample[0]);
            changes[count++] = fabsf(sample[0] - sample[-1]);
            power += tk_tick_dot(channel->expected, channel->expected, tick);
            level += fabsf(channel->levels[tick]);
        }
    }
    if (count == 0) {
        return;
    }
    const float median = tk_quantile(sizes, count, 0.5F);
    const float change = tk_quantile(changes, count, 0.5F) / (median + TK_TINY);
    channel->rms = sqrtf(power / (float)(count * TK_TICK_SAMPLES));
    channel->size = channel->rms * level / (float)count;
    channel->deviation = MEDIAN_TO_DEVIATION * median;
    channel->correlation = tk_clamp(1 - change * change / 2, 0, MOST_NOISE_CORRELATION);
}

tk_channel_estimate tk_channel_estimate_make(tk_demodulator *demodulator, const float *signal)
{
    tk_channel_estimate channel = {.count = demodulator->clock.ticks * TK_TICK_SAMPLES,
                                   .expected = demodulator->equalised.at,
                                   .residual = demodulator->scratch.at,
                                   .levels = demodulator->work[0].at,
                                   .spare = demodulator->resampled.at};
    float *weights = demodulator->work[1].at;
    tk_demodulator_weigh_ticks(demodulator, weights);
    tk_clock_resample(&demodulator->clock, signal, channel.residual);
    fit_taps(&channel, demodulator, weights);
    subtract_expected(&channel, demodulator->clock.ticks, demodulator->work[1].at);
    measure_noise(&channel, demodulator);
    return channel;
}

/* Where a long lead-in has set the typical deviation, the prediction of the data is less exact than that. */
float tk_channel_deviation_near(const tk_channel_estimate *channel, const tk_node *node)
{
    const size_t extent = LOCAL_NOISE_SAMPLES * LOCAL_NOISE_SPACING;
    if (channel->count < extent) {
        return channel->deviation;
    }
    const size_t middle = tk_max_size((size_t)tk_sample_of(node), extent / 2);
    const float *residual = channel->residual + tk_min_size(middle - extent / 2, channel->count - extent);
    float sizes[LOCAL_NOISE_SAMPLES];
    for (size_t i = 0; i < LOCAL_NOISE_SAMPLES; i++) {
        sizes[i] = fabsf(residual[i * LOCAL_NOISE_SPACING]);
    }
    return tk_max(QUANTILE_TO_DEVIATION * tk_quantile(sizes, LOCAL_NOISE_SAMPLES, LOCAL_NOISE_QUANTILE),
                  channel->deviation);
}

float tk_channel_disturbance(const tk_channel_estimate *channel, const tk_node *node)
{
    const float *residual = channel->residual + tk_sample_of(node);
    const float *expected = channel->expected + tk_sample_of(node);
    const float level = fabsf(channel->levels[tk_tick_of(node)]);
    float worst = 0;
#pragma omp simd reduction(max : worst)
    for (ptrdiff_t i = 1 - CLICK_REACH_SAMPLES; i <= CLICK_REACH_SAMPLES; i++) {
        const float slope = level * fabsf(expected[i + 1] - expected[i - 1]) / 2;
        worst = tk_max(fabsf(residual[i]) - TIMING_SLACK_SAMPLES * slope, worst);
    }
    if (worst < LEAST_CLICK_SHARE * level * channel->rms ||
        worst < HARMLESS_DEVIATIONS * channel->deviation) {
        return 0;
    }
    return worst / (tk_channel_deviation_near(channel, node) + TK_TINY);
}

float tk_channel_height(const tk_channel_estimate *channel, const tk_node *node)
{
    const float *near = channel->residual + tk_sample_of(node) + 1 - CLICK_REACH_SAMPLES;
    return tk_peak(near, 2 * TK_TICK_SAMPLES, 0) / channel->size;
}

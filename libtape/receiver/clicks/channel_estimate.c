#include "receiver/clicks/channel_estimate.h"

#include "core/base.h"
#include "receiver/demodulate/equaliser.h"

#include <math.h>
#include <string.h>

/* Knots over which the level is followed. */
#define LEVEL_RADIUS ((size_t)12)

/* The standard deviation of normal noise over its median size. */
#define MEDIAN_TO_DEVIATION 1.48F

/* A higher correlation is the model's own error, and cannot be relied on to predict a sample. */
#define MOST_COLOUR 0.8F

/* The noise at one place is taken from so many samples, this far apart. This share of them lies below
 * 1.65 deviations: high enough to take in the replica's errors at edges, but not a click. The ratio allows
 * for its scatter. */
#define NEAR_SAMPLES ((size_t)96)
#define NEAR_SPACING ((size_t)5)
#define NEAR_SHARE 0.9F
#define NEAR_TO_DEVIATION 0.55F

/* Samples to each side of a node within which a click may have changed its reading. */
#define CLICK_REACH 8

/* A click must be this share of the rms signal to matter. */
#define CLICK_SHARE 0.4F

/* Samples by which an edge may be off without that being a click. */
#define TIMING_SLACK 0.4F

/* Standard deviations up to which it does not matter how the noise varies. */
#define HARMLESS_DEVIATIONS 3.0F

static void fit_taps(tk_replica *replica, const tk_demodulator *demodulator)
{
    const size_t knots = demodulator->clock.knots;
    const size_t count = knots * TK_KNOT_SAMPLES;
    float *ideal = replica->spare + TK_TAP_REACH;
    float weight = 0;
    for (size_t knot = 0; knot < knots; knot++) {
        const float counts = tk_demodulator_fits_well(demodulator, knot);
        const float gain = counts * demodulator->gain.at[knot];
        for (size_t i = knot * TK_KNOT_SAMPLES; i < (knot + 1) * TK_KNOT_SAMPLES; i++) {
            ideal[i] = counts * demodulator->ideal.at[i];
            replica->expected[i] = gain * replica->residual[i];
        }
        weight += counts * TK_KNOT_SAMPLES;
    }
    memset(replica->spare, 0, TK_TAP_REACH * sizeof *ideal);
    memset(ideal + count, 0, 2 * (size_t)TK_TAP_REACH * sizeof *ideal);
    tk_equaliser_fit(ideal, replica->expected, count, weight, replica->taps);
    memcpy(ideal, demodulator->ideal.at, count * sizeof *ideal);
    tk_correlate(replica->spare, replica->taps, TK_TAPS, replica->expected, count);
}

/* Takes the expected signal, at the level that it has, out of the residual. */
static void subtract_expected(const tk_replica *replica, size_t knots, float *powers)
{
    float *levels = replica->levels;
    for (size_t knot = 0; knot < knots; knot++) {
        levels[knot] = tk_knot_dot(replica->expected, replica->residual, knot);
        powers[knot] = tk_knot_dot(replica->expected, replica->expected, knot);
    }
    tk_smooth(levels, levels, knots, LEVEL_RADIUS, replica->spare);
    tk_smooth(powers, powers, knots, LEVEL_RADIUS, replica->spare);
    for (size_t knot = 0; knot < knots; knot++) {
        levels[knot] /= powers[knot] + TK_TINY;
        for (size_t i = knot * TK_KNOT_SAMPLES; i < (knot + 1) * TK_KNOT_SAMPLES; i++) {
            replica->residual[i] -= levels[knot] * replica->expected[i];
        }
    }
}

/* Medians, so that clicks do not count. */
static void measure_noise(tk_replica *replica, const tk_demodulator *demodulator)
{
    const size_t knots = demodulator->clock.knots;
    float *sizes = replica->spare;
    float *changes = replica->spare + knots;
    size_t count = 0;
    float power = 0;
    float level = 0;
    for (size_t knot = 1; knot < knots; knot++) {
        if (tk_demodulator_fits_well(demodulator, knot)) {
            const float *sample = replica->residual + knot * TK_KNOT_SAMPLES + knot % TK_KNOT_SAMPLES;
            sizes[count] = fabsf(sample[0]);
            changes[count++] = fabsf(sample[0] - sample[-1]);
            power += tk_knot_dot(replica->expected, replica->expected, knot);
            level += fabsf(replica->levels[knot]);
        }
    }
    if (count == 0) {
        return;
    }
    const float median = tk_quantile(sizes, count, 0.5F);
    const float change = tk_quantile(changes, count, 0.5F) / (median + TK_TINY);
    replica->rms = sqrtf(power / (float)(count * TK_KNOT_SAMPLES));
    replica->size = replica->rms * level / (float)count;
    replica->deviation = MEDIAN_TO_DEVIATION * median;
    replica->colour = tk_clamp(1 - change * change / 2, 0, MOST_COLOUR);
}

tk_replica tk_replica_make(tk_demodulator *demodulator, const float *signal)
{
    tk_replica replica = {.count = demodulator->clock.knots * TK_KNOT_SAMPLES,
                          .expected = demodulator->equalised.at,
                          .residual = demodulator->scratch.at,
                          .levels = demodulator->work[0].at,
                          .spare = demodulator->steady.at};
    tk_clock_resample(&demodulator->clock, signal, replica.residual);
    fit_taps(&replica, demodulator);
    subtract_expected(&replica, demodulator->clock.knots, demodulator->work[1].at);
    measure_noise(&replica, demodulator);
    return replica;
}

/* Where a long lead-in has set the usual deviation, the replica of the data is less exact than that. */
float tk_replica_deviation_near(const tk_replica *replica, const tk_node *node)
{
    const size_t span = NEAR_SAMPLES * NEAR_SPACING;
    if (replica->count < span) {
        return replica->deviation;
    }
    const size_t middle = tk_max_size((size_t)tk_sample_of(node), span / 2);
    const float *residual = replica->residual + tk_min_size(middle - span / 2, replica->count - span);
    float sizes[NEAR_SAMPLES];
    for (size_t i = 0; i < NEAR_SAMPLES; i++) {
        sizes[i] = fabsf(residual[i * NEAR_SPACING]);
    }
    return tk_max(NEAR_TO_DEVIATION * tk_quantile(sizes, NEAR_SAMPLES, NEAR_SHARE), replica->deviation);
}

float tk_replica_disturbance(const tk_replica *replica, const tk_node *node)
{
    const float *residual = replica->residual + tk_sample_of(node);
    const float *expected = replica->expected + tk_sample_of(node);
    const float level = fabsf(replica->levels[tk_knot_of(node)]);
    float worst = 0;
#pragma omp simd reduction(max : worst)
    for (ptrdiff_t i = 1 - CLICK_REACH; i <= CLICK_REACH; i++) {
        const float slope = level * fabsf(expected[i + 1] - expected[i - 1]) / 2;
        worst = tk_max(fabsf(residual[i]) - TIMING_SLACK * slope, worst);
    }
    if (worst < CLICK_SHARE * level * replica->rms || worst < HARMLESS_DEVIATIONS * replica->deviation) {
        return 0;
    }
    return worst / (tk_replica_deviation_near(replica, node) + TK_TINY);
}

float tk_replica_height(const tk_replica *replica, const tk_node *node)
{
    const float *near = replica->residual + tk_sample_of(node) + 1 - CLICK_REACH;
    return tk_peak(near, 2 * (size_t)CLICK_REACH, 0) / replica->size;
}

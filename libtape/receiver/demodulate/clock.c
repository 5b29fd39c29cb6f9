#include "receiver/demodulate/clock.h"

#include "core/base.h"

#include <math.h>
#include <string.h>

/* Wow and flutter together stay within these, even if the nominal rate was taken at an extreme of them. */
#define LEAST_PACE 0.68F
#define MOST_PACE 1.45F

/* The pace is fitted from coarse to fine, over these radii in bins. Multiples of eight do not see the pattern
 * of writers that stretch one cell in each byte. */
static const size_t radii[] = {512, 128, 32, 16, 8, 8, 4};
#define WIDEST_RADIUS ((size_t)512)
#define LEAST_WOW_RADIUS 32

/* Where less than this weight was observed, as in a dropout, the coarser fit stands. */
#define LEAST_WEIGHT 0.1F

bool tk_clock_start(tk_clock *clock, size_t signal_count, float knot_samples)
{
    const size_t bins = (size_t)((float)signal_count / knot_samples) + 2;
    clock->signal_count = signal_count;
    clock->bin_samples = knot_samples;
    clock->bins = bins;
    clock->mean_pace = 1;
    clock->wow = clock->flutter = 0;
    if (!tk_floats_fit(&clock->positions, (size_t)((float)bins / LEAST_PACE) + 2) ||
        !tk_floats_fit(&clock->pace, bins) || !tk_floats_fit(&clock->trust, bins) ||
        !tk_floats_fit(&clock->seen, bins) || !tk_floats_fit(&clock->expected, bins) ||
        !tk_floats_fit(&clock->work, 3 * bins + 2 * WIDEST_RADIUS)) {
        return false;
    }
    for (size_t bin = 0; bin < bins; bin++) {
        clock->pace.at[bin] = clock->trust.at[bin] = 1;
        clock->seen.at[bin] = clock->expected.at[bin] = 0;
    }
    return true;
}

void tk_clock_clear(tk_clock *clock)
{
    tk_floats_clear(&clock->positions);
    tk_floats_clear(&clock->pace);
    tk_floats_clear(&clock->trust);
    tk_floats_clear(&clock->seen);
    tk_floats_clear(&clock->expected);
    tk_floats_clear(&clock->work);
}

static size_t bin_of(const tk_clock *clock, float position)
{
    return tk_min_size((size_t)(int32_t)(position / clock->bin_samples), clock->bins - 1);
}

void tk_clock_lay_knots(tk_clock *clock)
{
    /* Counted in bins. Interpolation needs one sample before a position and two behind it. */
    const double end = ((double)clock->signal_count - 3) / clock->bin_samples;
    double at = 1.0 / clock->bin_samples;
    size_t count = 0;
    while (at < end) {
        clock->positions.at[count++] = (float)(at * clock->bin_samples);
        at += clock->pace.at[(int32_t)(at + 0.5)];
    }
    clock->knots = count - 1;
}

TK_HOT static void resample(const float *restrict positions, size_t knots, const float *restrict signal,
                            float *restrict out)
{
    for (size_t knot = 0; knot < knots; knot++) {
        const int32_t base = (int32_t)positions[knot];
        const float first = positions[knot] - (float)base;
        const float step = (positions[knot + 1] - positions[knot]) / TK_KNOT_SAMPLES;
        const float *near = signal + base - 1;
#pragma omp simd
        for (int32_t i = 0; i < (int32_t)TK_KNOT_SAMPLES; i++) {
            const float position = first + step * (float)i;
            const int32_t whole = (int32_t)position;
            const float part = position - (float)whole;
            const float a = near[whole];
            const float b = near[whole + 1];
            const float c = near[whole + 2];
            const float d = near[whole + 3];
            out[knot * TK_KNOT_SAMPLES + (size_t)i] =
                b + 0.5F * part * (c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a)));
        }
    }
}

void tk_clock_resample(const tk_clock *clock, const float *signal, float *out)
{
    resample(clock->positions.at, clock->knots, signal, out);
}

float tk_clock_position(const tk_clock *clock, float knot)
{
    const size_t whole = tk_min_size((size_t)(int32_t)knot, clock->knots - 1);
    const float *at = clock->positions.at + whole;
    return at[0] + (knot - (float)whole) * (at[1] - at[0]);
}

float tk_clock_knot_at(const tk_clock *clock, float position)
{
    const float *positions = clock->positions.at;
    size_t knot = 0;
    for (size_t end = clock->knots; end - knot > 1;) {
        const size_t middle = knot + (end - knot) / 2;
        *(positions[middle] <= position ? &knot : &end) = middle;
    }
    return (float)knot + (position - positions[knot]) / (positions[knot + 1] - positions[knot]);
}

float tk_clock_trust(const tk_clock *clock, size_t knot)
{
    return clock->trust.at[bin_of(clock, (clock->positions.at[knot] + clock->positions.at[knot + 1]) / 2)];
}

void tk_clock_set_trust(tk_clock *clock, const float *trust)
{
    size_t knot = 0;
    for (size_t bin = 0; bin < clock->bins; bin++) {
        const float middle = ((float)bin + 0.5F) * clock->bin_samples;
        while (knot + 1 < clock->knots && clock->positions.at[knot + 1] <= middle) {
            knot++;
        }
        clock->trust.at[bin] = trust[knot];
    }
}

/* Spread over the bins that the symbol covers, so that the errors of neighbours cancel as they do in time. */
void tk_clock_observe(tk_clock *clock, float begin, float end, float length, float weight)
{
    const float from = begin / clock->bin_samples;
    const float to = end / clock->bin_samples;
    const float speed = length / (to - from);
    for (int32_t bin = (int32_t)from; bin <= (int32_t)to; bin++) {
        const float covered = weight * (tk_min(to, (float)bin + 1) - tk_max(from, (float)bin));
        clock->seen.at[bin] += covered;
        clock->expected.at[bin] += covered * speed;
    }
}

/* Adds the detail that shows at one radius, as far as it stands out from what jitter alone would show.
 * Returns its power. */
static float refine(tk_clock *clock, size_t radius, float jitter)
{
    const size_t bins = clock->bins;
    float *detail = clock->work.at;
    float *weight = detail + bins;
    for (size_t bin = 0; bin < bins; bin++) {
        detail[bin] = clock->seen.at[bin] - clock->pace.at[bin] * clock->expected.at[bin];
    }
    tk_smooth(detail, detail, bins, radius, weight + bins);
    tk_smooth(clock->expected.at, weight, bins, radius, weight + bins);
    for (size_t bin = 0; bin < bins; bin++) {
        detail[bin] /= tk_max(weight[bin], LEAST_WEIGHT);
        weight[bin] = clock->expected.at[bin] * detail[bin];
    }
    const float power = tk_dot(weight, detail, bins) / tk_sum(clock->expected.at, bins);
    const float noise = jitter * jitter * powf((float)radius, -2.5F);
    const float gain = power > noise ? 1 - noise / power : 0;
    for (size_t bin = 0; bin < bins; bin++) {
        clock->pace.at[bin] = tk_clamp(clock->pace.at[bin] + gain * detail[bin], LEAST_PACE, MOST_PACE);
    }
    return gain * power;
}

void tk_clock_fit(tk_clock *clock, float jitter, bool flutter)
{
    const float expected = tk_sum(clock->expected.at, clock->bins);
    if (expected > 1) {
        clock->mean_pace = tk_clamp(tk_sum(clock->seen.at, clock->bins) / expected, LEAST_PACE, MOST_PACE);
        for (size_t bin = 0; bin < clock->bins; bin++) {
            clock->pace.at[bin] = clock->mean_pace;
        }
        float powers[2] = {0};
        for (size_t i = 0; i < TK_COUNT_OF(radii); i++) {
            const bool fast = radii[i] < LEAST_WOW_RADIUS;
            if (radii[i] < clock->bins && (flutter || !fast)) {
                powers[fast] += refine(clock, radii[i], jitter);
            }
        }
        clock->wow = sqrtf(powers[0]);
        clock->flutter = sqrtf(powers[1]);
    }
    memset(clock->seen.at, 0, clock->bins * sizeof(float));
    memset(clock->expected.at, 0, clock->bins * sizeof(float));
}

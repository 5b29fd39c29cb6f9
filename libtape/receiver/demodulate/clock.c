#include "receiver/demodulate/clock.h"

#include "core/base.h"
#include "receiver/demodulate/tuning.h"

#include <math.h>
#include <string.h>

bool tk_clock_start(tk_clock *clock, size_t signal_count, float tick_samples)
{
    const size_t bins = (size_t)((float)signal_count / tick_samples) + 2;
    clock->signal_count = signal_count;
    clock->bin_samples = tick_samples;
    clock->bins = bins;
    clock->mean_time_scale = 1;
    clock->wow = clock->flutter = 0;
    clock->steered = false;
    if (!tk_floats_fit(&clock->positions, (size_t)((float)bins / LEAST_TIME_SCALE) + 2) ||
        !tk_floats_fit(&clock->time_scale, bins) || !tk_floats_fit(&clock->reliability, bins) ||
        !tk_floats_fit(&clock->course, bins) || !tk_floats_fit(&clock->seen, bins) ||
        !tk_floats_fit(&clock->expected, bins) ||
        !tk_floats_fit(&clock->work, 3 * bins + 2 * WIDEST_RADIUS_BINS)) {
        return false;
    }
    for (size_t bin = 0; bin < bins; bin++) {
        clock->time_scale.at[bin] = clock->course.at[bin] = clock->reliability.at[bin] = 1;
        clock->seen.at[bin] = clock->expected.at[bin] = 0;
    }
    return true;
}

void tk_clock_clear(tk_clock *clock)
{
    tk_floats_clear(&clock->positions);
    tk_floats_clear(&clock->time_scale);
    tk_floats_clear(&clock->reliability);
    tk_floats_clear(&clock->course);
    tk_floats_clear(&clock->seen);
    tk_floats_clear(&clock->expected);
    tk_floats_clear(&clock->work);
}

static size_t bin_of(const tk_clock *clock, float position)
{
    return tk_min_size((size_t)(int32_t)(position / clock->bin_samples), clock->bins - 1);
}

void tk_clock_lay_ticks(tk_clock *clock)
{
    /* Counted in bins. Interpolation needs one sample before a position and two behind it. */
    const double end = ((double)clock->signal_count - 3) / clock->bin_samples;
    double at = 1.0 / clock->bin_samples;
    size_t count = 0;
    while (at < end) {
        clock->positions.at[count++] = (float)(at * clock->bin_samples);
        at += clock->time_scale.at[(int32_t)(at + 0.5)];
    }
    clock->ticks = count - 1;
}

TK_HOT static void resample(const float *restrict positions, size_t ticks, const float *restrict signal,
                            float *restrict out)
{
    for (size_t tick = 0; tick < ticks; tick++) {
        const int32_t base = (int32_t)positions[tick];
        const float first = positions[tick] - (float)base;
        const float step = (positions[tick + 1] - positions[tick]) / TK_TICK_SAMPLES;
        const float *near = signal + base - 1;
#pragma omp simd
        for (int32_t i = 0; i < (int32_t)TK_TICK_SAMPLES; i++) {
            const float position = first + step * (float)i;
            const int32_t whole = (int32_t)position;
            const float part = position - (float)whole;
            const float a = near[whole];
            const float b = near[whole + 1];
            const float c = near[whole + 2];
            const float d = near[whole + 3];
            out[tick * TK_TICK_SAMPLES + (size_t)i] =
                b + 0.5F * part * (c - a + part * (2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a)));
        }
    }
}

void tk_clock_resample(const tk_clock *clock, const float *signal, float *out)
{
    resample(clock->positions.at, clock->ticks, signal, out);
}

float tk_clock_position(const tk_clock *clock, float tick)
{
    const size_t whole = tk_min_size((size_t)(int32_t)tick, clock->ticks - 1);
    const float *at = clock->positions.at + whole;
    return at[0] + (tick - (float)whole) * (at[1] - at[0]);
}

void tk_clock_shift(tk_clock *clock, const float *shifts)
{
    float *moved = clock->work.at;
    for (size_t tick = 0; tick <= clock->ticks; tick++) {
        const float place = (float)tick + shifts[tk_min_size(tick, clock->ticks - 1)];
        moved[tick] = tk_clock_position(clock, tk_clamp(place, 0, (float)clock->ticks));
    }
    memcpy(clock->positions.at, moved, (clock->ticks + 1) * sizeof *moved);
}

float tk_clock_tick_at(const tk_clock *clock, float position)
{
    const float *positions = clock->positions.at;
    size_t tick = 0;
    for (size_t end = clock->ticks; end - tick > 1;) {
        const size_t middle = tick + (end - tick) / 2;
        *(positions[middle] <= position ? &tick : &end) = middle;
    }
    return (float)tick + (position - positions[tick]) / (positions[tick + 1] - positions[tick]);
}

float tk_clock_reliability(const tk_clock *clock, size_t tick)
{
    return clock->reliability
        .at[bin_of(clock, (clock->positions.at[tick] + clock->positions.at[tick + 1]) / 2)];
}

void tk_clock_set_reliability(tk_clock *clock, const float *reliability)
{
    size_t tick = 0;
    for (size_t bin = 0; bin < clock->bins; bin++) {
        const float middle = ((float)bin + 0.5F) * clock->bin_samples;
        while (tick + 1 < clock->ticks && clock->positions.at[tick + 1] <= middle) {
            tick++;
        }
        clock->reliability.at[bin] = reliability[tick];
    }
}

float tk_clock_time_scale(const tk_clock *clock, float position)
{
    return clock->time_scale.at[bin_of(clock, position)];
}

void tk_clock_steer(tk_clock *clock, float begin, float end, float time_scale)
{
    if (!clock->steered) {
        memcpy(clock->course.at, clock->time_scale.at, clock->bins * sizeof(float));
        clock->steered = true;
    }
    for (size_t bin = bin_of(clock, begin + clock->bin_samples / 2);
         bin < bin_of(clock, end + clock->bin_samples / 2); bin++) {
        clock->time_scale.at[bin] = clock->course.at[bin] =
            tk_clamp(time_scale, LEAST_TIME_SCALE, MOST_TIME_SCALE);
        clock->reliability.at[bin] = 1;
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
        detail[bin] = clock->seen.at[bin] - clock->time_scale.at[bin] * clock->expected.at[bin];
    }
    tk_smooth(detail, detail, bins, radius, weight + bins);
    tk_smooth(clock->expected.at, weight, bins, radius, weight + bins);
    for (size_t bin = 0; bin < bins; bin++) {
        detail[bin] /= tk_max(weight[bin], LEAST_OBSERVED_WEIGHT);
        weight[bin] = clock->expected.at[bin] * detail[bin];
    }
    const float power = tk_dot(weight, detail, bins) / tk_sum(clock->expected.at, bins);
    const float noise = jitter * jitter * powf((float)radius, JITTER_RADIUS_EXPONENT);
    const float gain = power > noise ? 1 - noise / power : 0;
    for (size_t bin = 0; bin < bins; bin++) {
        clock->time_scale.at[bin] =
            tk_clamp(clock->time_scale.at[bin] + gain * detail[bin], LEAST_TIME_SCALE, MOST_TIME_SCALE);
    }
    return gain * power;
}

void tk_clock_fit(tk_clock *clock, float jitter, bool flutter)
{
    const float expected = tk_sum(clock->expected.at, clock->bins);
    if (expected > 1) {
        clock->mean_time_scale =
            tk_clamp(tk_sum(clock->seen.at, clock->bins) / expected, LEAST_TIME_SCALE, MOST_TIME_SCALE);
        const float factor =
            clock->mean_time_scale * expected / tk_dot(clock->expected.at, clock->course.at, clock->bins);
        for (size_t bin = 0; bin < clock->bins; bin++) {
            clock->time_scale.at[bin] =
                tk_clamp(factor * clock->course.at[bin], LEAST_TIME_SCALE, MOST_TIME_SCALE);
        }
        float powers[2] = {0};
        for (size_t i = 0; i < TK_COUNT_OF(clock_radii); i++) {
            const bool fast = clock_radii[i] < LEAST_WOW_RADIUS_BINS;
            if (clock_radii[i] < clock->bins && (flutter || !fast)) {
                powers[fast] += refine(clock, clock_radii[i], jitter);
            }
        }
        clock->wow = sqrtf(powers[0]);
        clock->flutter = sqrtf(powers[1]);
    }
    memset(clock->seen.at, 0, clock->bins * sizeof(float));
    memset(clock->expected.at, 0, clock->bins * sizeof(float));
}

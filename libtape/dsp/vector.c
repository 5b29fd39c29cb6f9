#include "dsp/vector.h"

#include "core/base.h"

#include <math.h>
#include <stdlib.h>

/* Four vectors at a time hide the latency of an addition. */
#define SUMS ((size_t)4)
#define STRIDE (SUMS * TK_LANES)

bool tk_floats_fit(tk_floats *floats, size_t count)
{
    return tk_reserve(&floats->at, &floats->capacity, count, sizeof *floats->at);
}

void tk_floats_clear(tk_floats *floats)
{
    free(floats->at);
    *floats = (tk_floats){0};
}

static inline float total(const tk_vector sums[SUMS])
{
    const tk_vector lanes = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    return ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) + ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]));
}

TK_HOT static float dot(const float *a, const float *b, size_t count)
{
    tk_vector sums[SUMS] = {{0}};
    size_t i = 0;
    for (; i + STRIDE <= count; i += STRIDE) {
        for (size_t k = 0; k < SUMS; k++) {
            sums[k] += TK_VECTOR_AT(a + i + k * TK_LANES) * TK_VECTOR_AT(b + i + k * TK_LANES);
        }
    }
    float sum = total(sums);
    for (; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

float tk_dot(const float *a, const float *b, size_t count)
{
    return dot(a, b, count);
}

TK_HOT static float sum_of(const float *values, size_t count)
{
    tk_vector sums[SUMS] = {{0}};
    size_t i = 0;
    for (; i + STRIDE <= count; i += STRIDE) {
        for (size_t k = 0; k < SUMS; k++) {
            sums[k] += TK_VECTOR_AT(values + i + k * TK_LANES);
        }
    }
    float sum = total(sums);
    for (; i < count; i++) {
        sum += values[i];
    }
    return sum;
}

float tk_sum(const float *values, size_t count)
{
    return sum_of(values, count);
}

TK_HOT static float peak_of(const float *values, size_t count, float centre)
{
    float peak = 0;
#pragma omp simd reduction(max : peak)
    for (size_t i = 0; i < count; i++) {
        peak = tk_max(fabsf(values[i] - centre), peak);
    }
    return peak;
}

float tk_peak(const float *values, size_t count, float centre)
{
    return peak_of(values, count, centre);
}

TK_HOT static void correlate(const float *in, const float *taps, size_t tap_count, float *out, size_t count)
{
    size_t i = 0;
    for (; i + STRIDE <= count; i += STRIDE) {
        float sums[STRIDE] = {0};
        for (size_t k = 0; k < tap_count; k++) {
#pragma omp simd
            for (size_t lane = 0; lane < STRIDE; lane++) {
                sums[lane] += taps[k] * in[i + k + lane];
            }
        }
        for (size_t lane = 0; lane < STRIDE; lane++) {
            out[i + lane] = sums[lane];
        }
    }
    for (; i < count; i++) {
        out[i] = dot(in + i, taps, tap_count);
    }
}

void tk_correlate(const float *in, const float *taps, size_t tap_count, float *out, size_t count)
{
    correlate(in, taps, tap_count, out, count);
}

/* Two running sums in a row. They are doubles so that a quiet part after a loud one stays exact. */
void tk_smooth(const float *in, float *out, size_t count, size_t radius, float *scratch)
{
    const size_t boxed = count + radius - 1;
    double sum = 0;
    for (size_t i = 0; i < boxed; i++) {
        sum += (double)(i < count ? in[i] : 0) - (double)(i >= radius ? in[i - radius] : 0);
        scratch[i] = (float)sum;
    }
    const double scale = 1 / ((double)radius * (double)radius);
    sum = 0;
    for (size_t i = 0; i + 1 < radius; i++) {
        sum += scratch[i];
    }
    double leaving = 0;
    for (size_t i = 0; i < count; i++) {
        sum += scratch[i + radius - 1] - leaving;
        leaving = scratch[i];
        out[i] = (float)(sum * scale);
    }
}

/* Hoare's selection. */
float tk_quantile(float *values, size_t count, float share)
{
    const ptrdiff_t rank = (ptrdiff_t)tk_min_size((size_t)(share * (float)count), count - 1);
    ptrdiff_t low = 0;
    ptrdiff_t high = (ptrdiff_t)count - 1;
    while (low < high) {
        const float pivot = values[rank];
        ptrdiff_t up = low;
        ptrdiff_t down = high;
        while (up <= down) {
            while (values[up] < pivot) {
                up++;
            }
            while (values[down] > pivot) {
                down--;
            }
            if (up <= down) {
                const float swapped = values[up];
                values[up++] = values[down];
                values[down--] = swapped;
            }
        }
        low = down < rank ? up : low;
        high = up > rank ? down : high;
    }
    return values[rank];
}

#include "analyze/window.h"

#include "core/base.h"
#include "dsp/vector.h"
#include "platform/libc.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Seconds. A window holds hundreds of edges at the lowest rate, and tells 50 Hz from 60. */
#define WINDOW_TIME 0.33
#define MARGIN_TIME 0.03
#define FADE_TIME 0.018
#define QUIET_TIME 0.06 /* long enough for a steady reading of hiss */

/* Hz. Hum lies below the first, and little of any signal below the second. */
#define STOP_EDGE 190.0
#define PASS_EDGE 300.0

#define HUM_HARMONICS 3
#define CLIPPING_LEVEL 0.985F /* takes in 127 of 128 in an 8-bit recording */
#define HANN_POWER 0.375F

static float rise(double share)
{
    return (float)(0.5 - 0.5 * cos(M_PI * fmin(fmax(share, 0), 1)));
}

bool tk_window_init(tk_window *window, uint32_t sample_rate)
{
    const size_t size = tk_fft_size((size_t)(WINDOW_TIME * sample_rate));
    *window = (tk_window){.rate = sample_rate,
                          .size = size,
                          .margin = (size_t)(MARGIN_TIME * sample_rate),
                          .clean = malloc(4 * size * sizeof(float)),
                          .fft = tk_fft_create()};
    if (window->clean == NULL || window->fft == NULL || !tk_fft_fit(window->fft, 2 * size)) {
        return false;
    }
    window->passband = window->clean + size;
    window->hann = window->passband + size;
    window->power = window->hann + size;
    for (size_t i = 0; i < size; i++) {
        const double share = (double)i / (double)size;
        window->passband[i] = rise((share * sample_rate - STOP_EDGE) / (PASS_EDGE - STOP_EDGE));
        window->hann[i] = rise(2 * fmin(share, 1 - share));
    }
    return true;
}

void tk_window_clear(tk_window *window)
{
    free(window->clean);
    tk_fft_destroy(window->fft);
}

float tk_sample_at(const float *samples, double position)
{
    const size_t whole = (size_t)position;
    float taps[4];
    tk_cubic_taps((float)(position - (double)whole), taps);
    const float *near = samples + whole - 1;
    return taps[0] * near[0] + taps[1] * near[1] + taps[2] * near[2] + taps[3] * near[3];
}

bool tk_window_spectrum(const tk_window *window, const float *signal, float *power)
{
    float *samples = tk_fft_samples(window->fft);
    for (size_t i = 0; i < window->size; i++) {
        samples[i] = signal[i] * window->hann[i];
    }
    if (!tk_fft_forward(window->fft, window->size)) {
        return false;
    }
    const float complex *bins = tk_window_bins(window);
    const float scale = 2 / HANN_POWER / (float)window->size / (float)window->size;
    for (size_t i = 0; i <= window->size / 2; i++) {
        power[i] = scale * tk_norm(bins[i]);
    }
    return true;
}

static bool remove_hum(tk_window *window)
{
    float *samples = tk_fft_samples(window->fft);
    memcpy(samples, window->raw, window->size * sizeof *samples);
    const size_t fade = (size_t)(FADE_TIME * window->rate);
    for (size_t i = 0; i < fade; i++) {
        const float gain = window->hann[i * window->size / (2 * fade)];
        samples[i] *= gain;
        samples[window->size - 1 - i] *= gain;
    }
    if (!tk_fft_forward(window->fft, window->size)) {
        return false;
    }
    float complex *bins = tk_window_bins(window);
    for (size_t i = 0; i <= window->size / 2; i++) {
        bins[i] *= window->passband[i] / (float)window->size;
    }
    if (!tk_fft_inverse(window->fft, window->size)) {
        return false;
    }
    memcpy(window->clean, samples, window->size * sizeof *samples);
    return true;
}

/* Three bins hold nearly all of a steady tone. */
static float power_near(const tk_window *window, double hz)
{
    return tk_sum(window->power + lround(hz * (double)window->size / window->rate) - 1, 3);
}

static float power_beside(const tk_window *window, double hz, double mains)
{
    return (power_near(window, hz - mains / 3) + power_near(window, hz + mains / 3)) / 2;
}

static tk_hum measure_hum(const tk_window *window, double mains)
{
    tk_hum hum = {power_near(window, mains), power_beside(window, mains, mains), 0};
    for (int harmonic = 2; harmonic <= HUM_HARMONICS; harmonic++) {
        hum.buzz += power_near(window, harmonic * mains) - power_beside(window, harmonic * mains, mains);
    }
    return hum;
}

static float mean_square(const float *samples, size_t count)
{
    return tk_dot(samples, samples, count) / (float)count;
}

static void measure_levels(const tk_window *window, tk_levels *levels)
{
    const size_t count = window->end - window->margin;
    size_t clipped = 0;
    for (size_t i = window->margin; i < window->end; i++) {
        levels->peak = tk_max(levels->peak, fabsf(window->raw[i]));
        clipped += fabsf(window->raw[i]) >= CLIPPING_LEVEL;
    }
    levels->clipped = (float)clipped / (float)count;
    levels->power = mean_square(window->clean + window->margin, count);
    levels->quietest = INFINITY;
    const size_t span = (size_t)(QUIET_TIME * window->rate);
    for (size_t i = window->margin; i + span <= window->end; i += span) {
        levels->quietest = tk_min(levels->quietest, mean_square(window->clean + i, span));
    }
}

bool tk_window_prepare(tk_window *window, tk_levels *levels)
{
    if (!tk_window_spectrum(window, window->raw, window->power) || !remove_hum(window)) {
        return false;
    }
    *levels = (tk_levels){0};
    measure_levels(window, levels);
    for (size_t kind = 0; kind < TK_MAINS_KINDS; kind++) {
        levels->hum[kind] = measure_hum(window, tk_mains_hz(kind));
    }
    return true;
}
